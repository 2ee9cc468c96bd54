/** How a chain of stateless steps is handed to other threads or machines. */
import type { Column } from '../values/column';
import type { Row } from '../values/value';
import type { Flaw } from '../variables/settings-file';

/** All that is needed to build a chain again elsewhere, as plain data. */
export interface ChainPlan {
  /** A transformation of just these steps. */
  readonly xml: string;
  readonly file: string | undefined;
  readonly repositoryDirectory: string | undefined;
  /** The layout of its first step's input, if that has one. */
  readonly input: readonly Column[] | undefined;
  /** Which fields of that are sent, if it is handed rows and not blocks. */
  readonly sent: readonly boolean[];
  /** The run has -allow. */
  readonly allowsSome: boolean;
  /** For each step, which of its fields are wanted. */
  readonly wanted: readonly (readonly boolean[])[];
  /** For each step whose body `learns`, its first row, encoded. */
  readonly firstRows: readonly (Uint8Array | null)[];
  readonly variables: readonly (readonly [string, string])[];
  readonly flaws: readonly (readonly [string, Flaw])[];
  readonly properties: readonly (readonly [string, string])[];
}

export interface ChainResult {
  /** The lines of the block. */
  readonly lines: number;
  /** The rows that each step gave. */
  readonly counts: readonly number[];
  /** What the last step would write, or else its rows: packed, unless they were made here. */
  readonly output: Uint8Array | Row[][];
}

/** A part of the work. */
export interface PendingBlock {
  isDone: boolean;
  /** None if the part must be done again the ordinary way. */
  result?: ChainResult;
}

/** Others who apply one chain to parts of the rows: threads here, or workers on other machines. */
export interface WorkerPool {
  /** Hands over a part, unless all are busy or not yet ready. */
  offer(input: Buffer): PendingBlock | undefined;
  /** Takes in what has been finished, without waiting. */
  poll(): void;
  /** Settles once the block is done. */
  finished(pending: PendingBlock): Promise<void>;
  close(): Promise<void>;
}
