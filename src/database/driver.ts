/** What a driver provides. Steps and entries use `Database`, which wraps it. */
import type { Column } from '../core/values/column';
import type { Decimal } from '../core/values/decimal';
import type { Layout } from '../core/values/layout';
import type { Integer, Row } from '../core/values/value';
import type { Lexis } from './sql/script';

/**
 * SQL with a `?` for each parameter. A driver may keep what it has prepared for the same object.
 */
export interface Statement {
  readonly sql: string;
  readonly parameters: readonly Column[];
  /**
   * An INSERT whose outcome must have the generated `key`, from the column of that name if one is
   * given.
   */
  readonly returnsKey?: boolean | string;
  /** Of several results, the last counts instead of the first. */
  readonly wantsLast?: boolean;
}

/** Rows of a query, as Kettle values. */
export interface Rows {
  readonly layout: Layout;
  readonly rows: Row[];
  /** The texts among them that had bad bytes, each with the number of its column. */
  readonly garbled?: readonly { readonly at: number; readonly text: string }[];
}

/** For a statement that is no query, the layout is empty. */
export interface Outcome extends Rows {
  /** The rows that were changed. */
  readonly count: number;
  readonly key?: Integer;
}

/** A statement with the values of its parameters. */
export interface Bound {
  readonly statement: Statement;
  readonly values: Row;
}

/** One session with a database. It gets one call at a time, except for `cancel`. */
export interface DriverConnection {
  /** How this session reads SQL, where its settings make that differ from the dialect's way. */
  readonly syntax?: { readonly lexis: Lexis; literal(text: string): string };
  run(statement: Statement, values: Row): Promise<Outcome>;
  /** As `run` for each in turn, with fewer round trips. It stops at the first failure. */
  runMany?(statement: Statement, rows: readonly Row[]): Promise<Outcome[]>;
  /**
   * As `runMany`, for a mix of statements of which only one with `returnsKey` may give rows. With a `limit` above
   * 0 each query may stop there.
   */
  runAll?(calls: readonly Bound[], limit: number): Promise<Outcome[]>;
  /**
   * A query's rows in bounded memory: at least one part, even an empty one. With a `limit` above 0
   * it may stop there.
   */
  stream(statement: Statement, values: Row, limit: number): AsyncIterable<Rows>;
  /** A query's layout, without running it. */
  describe?(statement: Statement): Promise<Layout>;
  /** Until `commit` or `rollback`, statements no longer commit by themselves. */
  begin(): Promise<void>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
  /** Makes all later transactions read-only, where no statement can do that safely. */
  refuseWrites?(): Promise<void>;
  /** Sends a statement along with the next call, which saves a round trip. */
  defer?(sql: string): void;
  /**
   * Whether the failure took the session or its transaction with it, and so is not just one row's
   * fault.
   */
  isFatal(error: unknown): boolean;
  /** Makes the call that is under way fail soon. */
  cancel(): Promise<void>;
  close(): Promise<void>;
}

/** A parameter whose type shows in its value. */
export type Plain = string | number | bigint | boolean | Date | Buffer | Decimal | null;

/** A statement whose parameters are fields of a row. */
export interface Prepared {
  run(row: Row): Promise<Outcome>;
  /**
   * With few round trips. After a failure it is not known how far it came, so use it within
   * `attempt`.
   */
  runMany(rows: readonly Row[]): Promise<Outcome[]>;
  /** For `Database.runAll`. */
  bind(row: Row): Bound;
  /** At least one part, even an empty one. A `limit` of 0 is none. */
  stream(row: Row, limit?: number): AsyncIterable<Rows>;
  describe(): Promise<Layout>;
}
