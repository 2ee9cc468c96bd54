import { TransformationRun } from '../../core/engine/transformation-run';
import type { Logger } from '../../core/log/logger';
import type { Session } from '../../core/run/session';
import type { ClusterKey } from '../key';
import { InvitationQueue } from '../queue';
import { CallSeries } from './calls';
import { placeLanes } from './lanes';
import { type Address, Reception } from './reception';
import { WorkerCrew } from './worker-crew';

export interface Membership {
  /** Makes the runs of a session send out work. */
  readonly session: Pick<Session, 'cluster' | 'onBuilt'>;
  close(): Promise<void>;
}

export async function joinCluster(url: string, key: ClusterKey, address: Address, log: Logger): Promise<Membership> {
  const reception = new Reception(await InvitationQueue.open(url, key), key, address, log);
  await reception.listen().catch(async (error: unknown) => {
    await reception.close();
    throw error;
  });
  return {
    session: {
      onBuilt: (run) => (run instanceof TransformationRun && !run.isStopped ? placeLanes(reception, run) : undefined),
      cluster: {
        takeCalls(entry, calls) {
          const series = new CallSeries(reception, entry, calls);
          return (call) => series.take(call);
        },
        hire: (plan, stepLog, threads) => new WorkerCrew(reception, plan, stepLog, threads),
      },
    },
    close: () => reception.close(),
  };
}
