import { SocketWatchdog } from '../socket-watchdog';
import type { FileSystem } from '../../core/files/mounted-file';

/**
 * Lets a stop end the wait for what only reads. Writing goes on, since steps close their files
 * after a stop, and so does reading that starts later, such as that of a failed run's result files.
 */
export function stoppable(system: FileSystem, host: string, signal?: AbortSignal): FileSystem {
  if (!signal || signal.aborted) {
    return system;
  }
  // The file system has its own time-outs.
  const line = new SocketWatchdog(host, signal, Infinity);
  const list = system.list?.bind(system);
  return {
    ...system,
    stat: (path) => line.wait(system.stat(path)),
    list: list && ((path) => line.wait(list(path))),
    async *read(path, range) {
      const chunks = system.read(path, range)[Symbol.asyncIterator]();
      try {
        yield* line.each({ [Symbol.asyncIterator]: () => chunks });
      } finally {
        const closing = chunks.return?.().catch(() => undefined);
        if (!line.isCut) {
          await closing;
        }
      }
    },
  };
}
