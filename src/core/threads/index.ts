import type { Threads } from '../engine/spreading';

export function workerThreads(workerFile: string): Threads {
  return {
    workerFile,
    async *spreadBlocks(source, blocks, wanted) {
      yield* (await import('./spread-blocks')).spreadBlocks(source, blocks, wanted);
    },
    spreadRows: async (chain, applyHere) =>
      (await import('./spread-rows')).spreadRows(chain, applyHere),
  };
}
