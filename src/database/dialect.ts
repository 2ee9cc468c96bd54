import type { Logger } from '../core/log/logger';
import type { KeyKind, Mapped } from '../core/model/table-use';
import type { Column } from '../core/values/column';
import type { Field } from '../core/values/layout';
import type { Row, Value } from '../core/values/value';
import type { ConnectionSettings } from './connections/settings';
import type { DriverConnection, Outcome, Plain, Prepared, Rows, Statement } from './driver';
import type { Lexis } from './sql/script';

/** A database that is known but not opened. */
export interface Connection {
  readonly name: string;
  readonly settings: ConnectionSettings;
  readonly dialect: Dialect;
  /** Otherwise a Boolean is stored as Y or N. */
  readonly hasBooleans: boolean;
  /** Says where it leads, for messages. */
  readonly place: string;
  isOn(attribute: string, fallback?: boolean): boolean;
  /**
   * A name for SQL. As in Kettle, only reserved words and names with signs are quoted, so the
   * database folds the case of others.
   */
  quote(name: string): string;
  /** A table or sequence for SQL, in the preferred schema if none is given. */
  table(schema: string, name: string): string;
}

/** What a dialect can ask of an open database. */
export interface Queryable {
  readonly connection: Connection;
  run(sql: string, ...values: Plain[]): Promise<Outcome>;
  value(sql: string, ...values: Plain[]): Promise<Value>;
  prepare(
    sql: string,
    fields?: readonly Field[],
    flags?: Pick<Statement, 'returnsKey' | 'wantsLast'>,
  ): Prepared;
  use<T>(call: (driver: DriverConnection) => Promise<T>): Promise<T>;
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

/** A kind of column of which it is known which values it gives back unchanged. */
export interface Storage {
  readonly kind: 'whole' | 'decimal' | 'double' | 'text' | 'boolean' | 'day' | 'time';
  /** The decimals of a number or of a second. */
  readonly scale?: number;
  /** Texts are equal only if their letters are. */
  readonly isExact?: boolean;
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
  storage?(column: string): Storage | undefined;
  /**
   * What makes one row's fate depend on another's, such as a unique index. For each of its columns:
   * its name, and the column in lower case, or null for something that any column may change.
   */
  ties?(): Promise<[Value, string | null][]>;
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
  /** Whose driver it has. */
  readonly family: string;
  /** The family whose SQL it writes, where another driver serves it. */
  readonly sqlFamily?: string;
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
  /** Starts a transaction that refuses to write. */
  readonly beginReading?: string;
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
  caller?(database: Queryable, call: Call): Caller;

  columnType(column: Column, connection: Connection, key?: KeyKind): string;
  addColumn(table: string, column: string, type: string): string;
  /** Undefined where a column's type need not or cannot be changed. */
  changeColumn(table: string, column: string, type: string): string | undefined;

  /** The query for the schema and name of each object of a kind, if the database has that kind. */
  readonly objects: Readonly<Partial<Record<ObjectKind, string>>>;
  /** In the place of `objects`, where the driver is asked instead of the database. */
  findObjects?(database: Queryable, kind: ObjectKind): Promise<Row[]>;
  /**
   * For each indexed column of a table: the index, the column, and 1 if the index is the primary
   * key.
   */
  indexes?(database: Queryable, table: string): Promise<Row[]>;
  traits?(database: Queryable, table: string): Promise<TableTraits>;
}
