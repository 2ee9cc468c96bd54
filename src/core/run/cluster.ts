/** What a run asks of a cluster. The code behind it loads only with -cluster. */
import type { Entry } from '../job/entry';
import type { Logger } from '../log/logger';
import type { Definition } from '../model/definition';
import type { ChainPlan, WorkerPool } from './chain-plan';
import type { Result, ResultRow } from './result';
import type { RunOptions } from './run';

/** What an entry needs of a run that it has called, here or elsewhere. */
export interface CalledRun {
  execute(): Promise<Result>;
  readonly variables: Iterable<readonly [string, string]>;
  readonly resultRows?: readonly ResultRow[];
}

/** The calls that one entry is about to make. */
export interface Calls {
  readonly definition: Definition;
  readonly count: number;
  /** The entry names a slave server, a run configuration or a cluster. */
  readonly isRemote: boolean;
  /** Kettle would let each call end before it begins the next. */
  readonly waits: boolean;
  /** What a call would be if it were the next. It changes nothing. */
  foresee(at: number): RunOptions;
}

/**
 * Takes an entry's calls in their order. Gives one that has ended elsewhere, or nothing if it is to
 * run here.
 */
export type CallTaker = (call: RunOptions) => Promise<CalledRun | undefined>;

export interface Cluster {
  takeCalls(entry: Entry, calls: Calls): CallTaker;
  /** Workers for a chain, who are helped by `threads`. */
  createPool(plan: ChainPlan, log: Logger, threads: WorkerPool | undefined): WorkerPool;
}
