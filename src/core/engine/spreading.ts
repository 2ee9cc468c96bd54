/** What the engine asks of threads. The code behind it loads only for work that pays for them. */
import type { Row } from '../values/value';
import type { SpreadBlock } from './step';
import type { StepRun } from './step-run';

/** Applies the step to some rows here, and sends them on; `offset` is their place in the batch. */
export type ApplyHere = (rows: Row[], offset: number) => void;

/** Shares a batch among threads, and sends the results on in their order. */
export type BatchSpreader = (batch: Row[], applyHere: ApplyHere) => Promise<void>;

export interface Threads {
  /** The script that worker threads run. */
  readonly workerFile: string;
  /** Lets up to `wanted` threads work ahead on the blocks of a source's file. */
  spreadBlocks(
    source: StepRun,
    blocks: AsyncIterable<Buffer>,
    wanted: number,
  ): AsyncIterable<SpreadBlock>;
  /** For a stateless step that has proved slow. Undefined if no thread can be had. */
  batchSpreader(step: StepRun): Promise<BatchSpreader | undefined>;
}
