import { KettleError } from '../../core/errors';
import { printers } from '../../core/log/console';
import { limit } from '../../core/limits';
import type { Logger } from '../../core/log/logger';
import { maskSecrets } from '../../core/log/secrets';
import type { Loader } from '../../core/model/loader';
import { Variables } from '../../core/variables/variables';
import { packDefinition, unpackOrigin } from '../definitions';
import { LostError } from '../rpc-peer';
import type { CallerService, Effect, WorkerPeer } from '../protocol';
import type { LeasedWorker, WorkerListener } from './worker-listener';

const MOST_ATTEMPTS = 3;

/** One piece of work for a worker. */
export interface RemoteTask<T> {
  /** Names it in messages. */
  readonly label: string;
  readonly signal: AbortSignal;
  readonly loader: Loader;
  /** Gets the worker's log too. */
  readonly log: Logger;
  /** May put off what the work logs and prints. */
  show?(output: () => void): void;
  /** All effects are allowed unless this says no. */
  permit?(effect: Effect): boolean;
  /**
   * Called again if the worker is lost and nothing may have been written. It may add to the peer's
   * service.
   */
  attempt(peer: WorkerPeer): Promise<T>;
}

function definitionService(loader: Loader): Partial<CallerService> {
  const { repository } = loader;
  return {
    load: async ({ reference, from, variables }) =>
      packDefinition(
        await loader.load(reference.kind, reference, unpackOrigin(from), new Variables(variables)),
      ),
    async stored(wanted) {
      const found = await ('id' in wanted
        ? repository?.loadById(wanted.kind, wanted.id)
        : repository?.load(wanted.kind, wanted.directory, wanted.name));
      return found && packDefinition(found);
    },
    list: async ({ what, directory }) => repository?.list(what, directory),
    objects: async ({ kind, directory }) => repository?.objects(kind, directory) ?? [],
  };
}

/**
 * A stop leaves the worker time to close what it has open. After that, hanging up makes it end its
 * process.
 */
async function attemptOn<T>(worker: LeasedWorker, task: RemoteTask<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const stop = (): void => {
    worker.peer.tell('stop', undefined);
    timer = setTimeout(worker.release, (limit('PAN_STOP_SECONDS') * 1000) / 2);
  };
  task.signal.addEventListener('abort', stop);
  try {
    task.signal.throwIfAborted();
    return await task.attempt(worker.peer);
  } finally {
    task.signal.removeEventListener('abort', stop);
    clearTimeout(timer);
    worker.release();
  }
}

export async function runRemotely<T>(listener: WorkerListener, task: RemoteTask<T>): Promise<T> {
  const { label, signal, log } = task;
  const show = (output: () => void): void => (task.show ? task.show(output) : output());
  let written: string | undefined;
  const service: Partial<CallerService> = {
    ...definitionService(task.loader),
    // The worker does not know the secrets that were given here by other means than their names.
    log: (record) =>
      show(() => {
        const { subject, warning } = record;
        if (warning === undefined) {
          log.publish({ ...record, message: maskSecrets(record.message) });
        } else {
          log.child(subject).warn(warning);
        }
      }),
    print: ({ stream, text }) => show(() => printers[stream](text)),
    permit(effect) {
      if (task.permit?.(effect) === false) {
        return false;
      }
      if (effect.writes) {
        written ??= effect.place;
      }
      return true;
    },
  };
  for (let attempts = 1; ; attempts++) {
    const worker = await listener.lease(signal);
    worker.peer.service = { ...service };
    show(() => log.basic(`Running ${label} on the worker ${worker.name}`));
    try {
      return await attemptOn(worker, task);
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof KettleError)) {
        throw error;
      }
      if (!(error instanceof LostError)) {
        throw new KettleError(`on the worker ${worker.name}: ${error.message}`, { cause: error });
      }
      const loss = `the worker ${worker.name} was lost while it ran ${label} (${error.message})`;
      if (written) {
        throw new KettleError(
          `${loss}. It is not run again, because ${written} may already have written; ` +
            'check what that has left before you repeat it',
          { cause: error },
        );
      }
      if (attempts === MOST_ATTEMPTS) {
        throw new KettleError(`${loss}, as were ${attempts - 1} before it`, { cause: error });
      }
      show(() => log.warn(`${loss}; it had written nothing, so it runs again`));
    }
  }
}
