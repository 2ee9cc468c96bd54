/** The contract that every step type is written against. */
import type { TableUse } from '../model/table-use';
import type { DataErrorDetails } from '../errors';
import type { Injection } from '../model/injection';
import type { VirtualFile } from '../files/virtual-file';
import type { Spec, Values } from '../model/options';
import type { TypeFacts } from '../model/traits';
import type { Activity } from '../run/activity';
import type { Counters } from '../run/result';
import type { Layout } from '../values/layout';
import type { Row } from '../values/value';
import type { Batches, Body } from './body';
import type { TransformationRun } from './transformation-run';

/**
 * Rows from one or more other steps. If the run is stopped, reading throws; it never just ends
 * early.
 */
export interface RowStream extends Batches {
  readonly layout: Layout;
  /** The next batch, never an empty one; undefined at the end. */
  next(): Promise<Row[] | undefined>;
  /** The same rows as one stream for each sending copy, with this layout. */
  lanes(): RowStream[];
}

/** The hop to one chosen step. */
export interface Target {
  /** Only where it is not the body's layout; before the first row. */
  setLayout(layout: Layout): void;
  /** The engine sends it on when the body next reads or yields, an empty batch included. */
  push(row: Row): void;
}

export type Blocks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** A block of a file or store, with its outcome if other threads have dealt with it. */
export interface SpreadBlock {
  readonly block: Buffer;
  /** Either `commit` it, or parse the block as if this were not there. */
  readonly done?: { readonly rows: number; readonly lines: number; commit(): Promise<void> };
}

export type EmptySideHarm = 'always' | 'if rows are deleted';

/** One running copy of a step, as its type sees it. */
export interface Step extends Activity<TransformationRun> {
  /** From 0. */
  readonly copy: number;
  readonly copies: number;
  readonly partition: string | undefined;
  /** The step counts `input`, `output`, `updated` and `deleted`. */
  readonly counters: Counters;
  readonly batchSize: number;
  /** Whether any hop brings rows, other than those from info steps. */
  readonly hasInput: boolean;
  readonly hasErrorHop: boolean;
  /** How many times each of its rows counts as written. */
  readonly fanOut: number;
  /** The number of the input row in hand. The engine sets it while a row function runs. */
  rowNumber: number | undefined;
  /** Settles when this copy has ended and closed what it opened. */
  readonly finished: Promise<void>;
  /**
   * Sends what is pending, and waits until the next steps have room. Call it in long work that
   * neither reads nor yields: it throws if the run is stopped.
   */
  flush(): Promise<void>;
  /** As `file`, for one that it replaces. A local one appears only when the run has succeeded. */
  outputFile(name: string): VirtualFile;
  /** The rows of one of `infoSteps`. Throws if no enabled hop comes from there. */
  info(stepName: string): RowStream;
  /** Says that one of `infoSteps` gave no rows to compare with, maybe for a missing file. */
  comparesWithNothing(stepName: string, harmful: EmptySideHarm): void;
  /** The hop to one of `targetSteps`; undefined if no enabled hop leads there. */
  target(stepName: string): Target | undefined;
  /**
   * Sends a row to the error hop, or throws if there is none. Several faults of one row can be told
   * in `details`.
   */
  reject(row: Row, error: unknown, details?: DataErrorDetails): void;
  /**
   * For rejected rows that do not have the layout of the input, or in a source that of the output.
   * Call it in `prepare`.
   */
  rejectsAs(layout: Layout): void;
  /**
   * Waits for other steps, so that the engine knows of it and can spill a hop that would otherwise
   * block them.
   */
  waitFor<T>(what: string, done: Promise<T>): Promise<T>;
  /**
   * From now on its rows go to disk when the next step is slow, so that it never holds a lock for
   * that step's sake.
   */
  neverBlock(): void;
  /**
   * False for a field of its output that no step after it looks at, and that it may therefore leave
   * null. Ask in the body. With `besidesStoring`, steps that only hand it to a database do not count.
   */
  isWanted(index: number, besidesStoring?: boolean): boolean;
  /**
   * Lets threads work ahead on blocks of `size` bytes in all, with the body's `parseBlock`, if that
   * is large enough to pay.
   */
  spread(blocks: Blocks, size: number): AsyncIterable<SpreadBlock>;
}

export interface StepContext<S extends Spec> {
  readonly options: Values<S>;
  readonly step: Step;
}

export interface PrepareContext<S extends Spec, Opened> extends StepContext<S> {
  /** Empty for a step without input. */
  readonly input: Layout;
  /**
   * What `open` gave. Nothing is opened under -check, so call this in the body unless the layout
   * depends on it.
   */
  readonly opened: () => Opened;
}

export interface StepType<S extends Spec = Spec, Opened = unknown> extends TypeFacts<Values<S>> {
  readonly options: S;
  /** The keys by which Metadata injection fills its options, if Kettle has any. */
  readonly injection?: Injection;
  /** The code of its error rows. Only a type that has one can have an error hop. */
  readonly errorCode?: string;
  /**
   * It deals with `lazy` columns itself. Other types get the fields that they look at already
   * parsed.
   */
  readonly keepsLazy?: boolean;
  /** The tables that it reads or writes, and what it needs of them. */
  tables?(options: Values<S>, input: Layout): readonly TableUse[];
  /**
   * For -fields and -sql, the layout that `prepare` cannot state before a run, found without
   * running or writing anything.
   */
  describe?(context: StepContext<S>): Promise<Layout | undefined>;
  /** The steps whose rows it reads apart from its input. `previous` names all that send it rows. */
  infoSteps?(options: Values<S>, previous: readonly string[]): readonly string[];
  /** The steps that it picks rows for. They get none of the body's own. */
  targetSteps?(options: Values<S>): readonly string[];
  /** The steps whose end it waits for. */
  awaitedSteps?(options: Values<S>): readonly string[];
  /** What the user must still install for it, such as a jar. -check warns of that. */
  missingDependency?(): string | undefined;
  /**
   * Refuses what we lack and what can never work, without touching anything. Runs for all steps
   * before the first `open`.
   */
  validate?(context: StepContext<S>): void | Promise<void>;
  /**
   * Connects or creates files before any row moves, and registers `step.onClose`. A failure gives
   * pan's exit code 3.
   */
  open?(context: StepContext<S>): Opened | Promise<Opened>;
  /**
   * In the place of `open`, once another step has failed to. Kettle opens all steps at once, and so
   * leaves empty files.
   */
  openAfterFailure?(context: StepContext<S>): Promise<unknown>;
  /**
   * Does all that does not depend on a row, without effects: it may be called again, and by -check.
   * As in Kettle, what it throws counts only once a row arrives, unless it is a StartupError.
   */
  prepare(context: PrepareContext<S, Opened>): Body | Promise<Body>;
}

export function defineStep<S extends Spec, Opened = undefined>(
  type: StepType<S, Opened>,
): StepType<S, Opened> {
  return type;
}
