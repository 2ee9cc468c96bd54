/** What the engine asks of threads. The code behind it loads only for work that pays for them. */
import { limit } from '../limits';
import type { Row } from '../values/value';
import { chainFrom, isMapping, neededBy, wantedOf, writerAtEnd } from './chains';
import type { Blocks, SpreadBlock } from './step';
import type { StepRun } from './step-run';

/** Ties the time that slow steps wait to the limit for files: 100 ms by default. */
const BYTES_PER_MILLI = 320_000;
/** What it costs this thread to send one value to another, or to receive one. */
const MILLIS_PER_VALUE = 0.00003;
/** Any row that is written or stored saves about so much when another thread makes its bytes. */
const MILLIS_PER_WRITTEN_ROW = 0.0005;

/** Applies a step to some rows here, and sends them on. `first` is the number of the first. */
export type ApplyHere = (rows: Row[], first: number) => Promise<void>;

/** A chain that has proved slow. */
export interface SlowChain {
  readonly steps: readonly StepRun[];
  readonly millisPerRow: number;
  /** As many as this thread can keep busy. */
  readonly threads: number;
}

export interface Threads {
  /** The script that worker threads run. */
  readonly workerFile: string;
  /** Lets up to `wanted` threads work ahead on the blocks of a step. */
  spreadBlocks(source: StepRun, blocks: Blocks, wanted: number): AsyncIterable<SpreadBlock>;
  /** Takes the rest of the input of the chain's first step, unless no thread can be had. */
  spreadRows(chain: SlowChain, applyHere: ApplyHere): Promise<void>;
}

/** How long steps work alone before they get threads. A tiny limit makes it 0, and forces threads. */
export const millisPerThread = (): number =>
  Math.floor(limit('PAN_BYTES_PER_THREAD') / BYTES_PER_MILLI);

const countOf = (flags: readonly boolean[]): number => flags.filter(Boolean).length;

/** The chain that starts at a step, if it has taken long enough and its rows are worth sending. */
export function slowChainFrom(head: StepRun): SlowChain | undefined {
  const patience = millisPerThread();
  const isEarly = Date.now() - (head.startedAt ?? 0) < patience;
  if (isEarly || head.link.head || !isMapping(head) || head.log.shows('Rowlevel')) {
    return undefined;
  }
  const steps = chainFrom(head);
  const millis = steps.reduce((sum, { link }) => sum + link.millis, 0);
  if (millis < patience) {
    return undefined;
  }
  const writes = writerAtEnd(steps) !== undefined;
  const millisPerRow = millis / (head.link.rows || 1) + (writes ? MILLIS_PER_WRITTEN_ROW : 0);
  const back = writes ? 0 : countOf(wantedOf(steps[steps.length - 1]));
  const passage = (1 + countOf(neededBy(head)) + back) * MILLIS_PER_VALUE;
  const threads = patience === 0 ? 1 : Math.floor(millisPerRow / (2 * passage));
  return threads > 0 ? { steps, millisPerRow, threads } : undefined;
}
