import { TransformationRun } from '../../core/engine/transformation-run';
import type { Logger } from '../../core/log/logger';
import type { Session } from '../../core/run/session';
import type { ClusterKey } from '../key';
import { InvitationQueue } from '../queue';
import { CallSeries } from './calls';
import { placeLanes } from './lanes';
import { type Address, WorkerListener } from './worker-listener';
import { RemoteWorkerPool } from './remote-worker-pool';

export interface Membership {
  /** Makes the runs of a session send out work. */
  readonly session: Pick<Session, 'cluster' | 'onBuilt'>;
  close(): Promise<void>;
}

export async function joinCluster(
  url: string,
  key: ClusterKey,
  address: Address,
  log: Logger,
): Promise<Membership> {
  const listener = new WorkerListener(await InvitationQueue.open(url, key), key, address, log);
  await listener.listen().catch(async (error: unknown) => {
    await listener.close();
    throw error;
  });
  return {
    session: {
      onBuilt: (run) =>
        run instanceof TransformationRun && !run.isStopped ? placeLanes(listener, run) : undefined,
      cluster: {
        takeCalls(entry, calls) {
          const series = new CallSeries(listener, entry, calls);
          return (call) => series.take(call);
        },
        createPool: (plan, stepLog, threads) =>
          new RemoteWorkerPool(listener, plan, stepLog, threads),
      },
    },
    close: () => listener.close(),
  };
}
