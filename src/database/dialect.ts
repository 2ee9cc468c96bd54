import type { Logger } from '../core/log/logger';
import type { Column } from '../core/values/column';
import type { Field } from '../core/values/layout';
import type { Row, Value } from '../core/values/value';
import type { Connection } from './connections/connection';
import type { Database } from './database';
import type { DriverConnection, Rows } from './driver';
import type { Lexis } from './sql/script';

/** How a technical key gets its values: from us, or from the database. */
export type KeyKind = 'given' | 'generated';

/** A field of the stream and the table's column that it belongs to. */
export interface Mapped {
  readonly column: string;
  readonly field: Field;
}

/** A WHERE clause. `sql` is given the text that stands for each parameter. */
export interface Filter {
  readonly parameters: readonly Mapped[];
  sql(parameter: (index: number) => string): string;
}

export interface Search {
  /** The select list. */
  readonly columns: string;
  readonly filter: Filter;
  readonly orderBy?: string;
  /** No more rows than these are needed for each key. */
  readonly limit: number;
}

export interface Inserter {
  many(rows: readonly Row[]): Promise<unknown>;
  /** Hears of the rows that `many` will be given next. */
  readonly expect?: (rows: readonly Row[]) => void;
}

/**
 * What decides whether many rows may be sent to a table at once, and the quickest ways to do so.
 */
export interface TableTraits {
  /** Rolling back to a savepoint undoes a write. */
  readonly undoable: boolean;
  /**
   * A table without triggers, rules or references to itself: a row's fate does not depend on how
   * rows are grouped.
   */
  readonly plain: boolean;
  /** Columns that number themselves, in lower case. An undone write would leave gaps in them. */
  readonly numbered: readonly string[];
  /**
   * Each of these gives undefined where the general way must serve. The writers are only for plain
   * tables.
   */
  inserter?(values: readonly Mapped[]): Inserter | undefined;
  /** For rows that all match different rows of the table, by equality. */
  updater?(
    values: readonly Mapped[],
    filter: Filter,
  ): ((rows: readonly Row[]) => Promise<void>) | undefined;
  finder?(search: Search): ((rows: readonly Row[]) => Promise<Rows[]>) | undefined;
}

export type ObjectKind = 'catalog' | 'schema' | 'table' | 'view' | 'procedure' | 'synonym';

export interface CallArgument {
  readonly column: Column;
  readonly direction: 'IN' | 'OUT' | 'INOUT';
}

/** A stored procedure, or with a `result` a function. */
export interface Call {
  readonly name: string;
  readonly arguments: readonly CallArgument[];
  readonly result?: Column;
}

/**
 * Takes a value for each argument; gives the result, if any, and the values of the OUT and INOUT
 * arguments.
 */
export type Caller = (values: readonly Value[]) => Promise<Rows>;

/**
 * All that differs between kinds of database. Names of tables and columns arrive quoted. `STANDARD`
 * has the usual answers.
 */
export interface Dialect {
  readonly family: string;
  open(connection: Connection, log: Logger): Promise<DriverConnection>;
  /**
   * What must still be installed for `open` to work, if its driver is not built in. It starts
   * nothing.
   */
  missingDependency?(): string | undefined;

  readonly lexis: Lexis;
  readonly quote: string;
  /** In capitals, with spaces between. */
  readonly reservedWords: string;
  readonly foldsToLowerCase: boolean;
  /**
   * A text as an SQL literal. With `keepsBackslashes` they are escaped only if one could end it.
   */
  literal(text: string, keepsBackslashes?: boolean): string;

  /**
   * After a failed statement nothing works until the transaction is rolled back, at least to a
   * savepoint.
   */
  readonly failureSpoilsTransaction: boolean;
  readonly savepoint?: { readonly set: string; readonly undo: string; readonly release?: string };
  /** Bounds on an INSERT of several rows, if there is such a thing. */
  readonly multiRow?: { readonly rows: number; readonly parameters: number };
  /** A query of ours, cut off after so many rows. */
  limit?(query: string, rows: number): string;
  truncate(table: string): string;
  /** The query for the next value of a sequence, if there are sequences. */
  nextValue?(sequence: string): string;
  /**
   * The key of a dimension's "unknown" row where keys are generated; undefined if they cannot be.
   */
  readonly firstGeneratedKey?: number;
  /** The statement that calls a procedure with a list of arguments. */
  call(name: string, list: string): string;
  caller?(database: Database, call: Call): Caller;

  columnType(column: Column, connection: Connection, key?: KeyKind): string;
  addColumn(table: string, column: string, type: string): string;
  /** Undefined where a column's type need not or cannot be changed. */
  changeColumn(table: string, column: string, type: string): string | undefined;

  /** The query for the schema and name of each object of a kind, if the database has that kind. */
  readonly objects: Readonly<Partial<Record<ObjectKind, string>>>;
  /** In the place of `objects`, where the driver is asked instead of the database. */
  findObjects?(database: Database, kind: ObjectKind): Promise<Row[]>;
  /**
   * For each indexed column of a table: the index, the column, and 1 if the index is the primary
   * key.
   */
  indexes?(database: Database, table: string): Promise<Row[]>;
  traits?(database: Database, table: string): Promise<TableTraits>;
}
