import type { Row, Value } from '../../../core/values/value';
import { DatabaseError } from '../../../database/connections/shared-connection';
import type { Database } from '../../../database/database';
import type { Filter, Inserter, Search, TableTraits } from '../../../database/dialect';
import type { Mapped } from '../../../core/model/table-use';
import type { Bound, Outcome, Prepared, Rows, Statement } from '../../../database/driver';

/** One operation on a table, for a row or for many with the same effect. */
export interface Operation {
  one(row: Row): Promise<Outcome>;
  bind(row: Row): Bound;
  /** Where the table has something quicker than a statement for each row. */
  readonly many?: (rows: readonly Row[]) => Promise<unknown>;
  /** A statement for each row, with few round trips. It stops at the first failure. */
  each(rows: readonly Row[]): Promise<Outcome[]>;
}

export function operationOf(single: Prepared, many?: Operation['many']): Operation {
  return { one: single.run, bind: single.bind, each: single.runMany, many };
}

type Columns = readonly { readonly column: string }[];

export interface Finder {
  one(row: Row): Promise<Rows>;
  many(rows: readonly Row[]): Promise<Rows[]>;
}

const UNKNOWN: TableTraits = { undoable: false, plain: false, numbered: [] };
/** An INSERT of several rows stays below what a server takes in one packet. */
const MOST_LETTERS = 256 * 1024;

const lettersOf = (row: Row): number =>
  row.reduce<number>(
    (sum, value) => sum + (typeof value === 'string' || Buffer.isBuffer(value) ? value.length : 0),
    0,
  );

function byName(parts: readonly [Value, string | null][]): (string | null)[][] {
  const names = new Set(parts.map(([name]) => name));
  return [...names].map((name) => parts.filter(([own]) => own === name).map(([, part]) => part));
}

/**
 * The statements that steps run against one table, each in the quickest form that the table allows.
 */
export class Table {
  private ties: (string | null)[][] | undefined;

  private constructor(
    readonly database: Database,
    readonly name: string,
    readonly traits: TableTraits,
  ) {}

  static async open(database: Database, schema: string, name: string): Promise<Table> {
    const quoted = database.connection.table(schema, name);
    // A server that only speaks the protocol may lack the catalog; its tables get their rows one by
    // one.
    const traits = await database
      .guard(async () => database.dialect.traits?.(database, quoted))
      .catch((error: unknown) =>
        error instanceof DatabaseError && !error.fatal ? undefined : Promise.reject(error),
      );
    return new Table(database, quoted, traits ?? UNKNOWN);
  }

  /** Gives the test whether inserting some rows can be undone and tried again without a trace. */
  retryTest(inserted: readonly Mapped[]): (rows: readonly Row[]) => boolean {
    const { undoable, plain, numbered } = this.traits;
    const given = (inserted.length > 0 ? numbered : []).map(
      (name) => inserted.find(({ column }) => column.toLowerCase() === name)?.field.index ?? -1,
    );
    if (!undoable || !plain || given.includes(-1)) {
      return () => false;
    }
    // MySQL also numbers a row that brings a null or a zero.
    const doubtful = this.database.dialect.family === 'mysql' ? given : [];
    return (rows) => doubtful.every((at) => rows.every((row) => Math.abs(Number(row[at])) >= 1));
  }

  /**
   * Whether the writes for different entries may change places, without one passing that a unique
   * index would have refused in its turn. Each of `identities` has columns that tell the entries
   * apart. Without `changed`, the writes may change any column or delete rows.
   */
  async mayReorder(changed: Columns | undefined, identities: readonly Columns[]): Promise<boolean> {
    if (!this.traits.plain || !this.traits.ties) {
      return false;
    }
    this.ties ??= byName(await this.traits.ties());
    return this.ties.every((tie) => {
      const has = ({ column }: Columns[number]): boolean =>
        tie.includes(column.replace(/^["`]|["`]$/g, '').toLowerCase());
      const isUntouched = changed !== undefined && !tie.includes(null) && !changed.some(has);
      return isUntouched || identities.some((identity) => identity.every(has));
    });
  }

  list(columns: Columns): string {
    return columns.map(({ column }) => this.database.connection.quote(column)).join(', ');
  }

  insertion(
    values: readonly Mapped[],
    { rows = 1, returnsKey }: { rows?: number; returnsKey?: Statement['returnsKey'] } = {},
  ): Prepared {
    const tuples = Array.from({ length: rows }, () => `(${values.map(() => '?').join(', ')})`);
    const fields = values.map(({ field }) => field);
    const all =
      rows === 1
        ? fields
        : tuples.flatMap((_, row) =>
            fields.map((field, at) => ({ ...field, index: row * fields.length + at })),
          );
    return this.database.prepare(
      `INSERT INTO ${this.name} (${this.list(values)}) VALUES ${tuples.join(', ')}`,
      all,
      {
        returnsKey,
      },
    );
  }

  inserter(values: readonly Mapped[]): Operation & Pick<Inserter, 'expect'> {
    const single = this.insertion(values);
    if (!this.traits.plain) {
      return operationOf(single);
    }
    const own = this.traits.inserter?.(values);
    return own
      ? { ...operationOf(single), ...own }
      : operationOf(single, this.multiRow(values, single));
  }

  /** With `distinct`, no two of the rows given to `many` match the same row of the table. */
  updater(values: readonly Mapped[], filter: Filter, { distinct = false } = {}): Operation {
    const changes = values.map((value) => `${this.list([value])} = ?`).join(', ');
    const fields = [...values, ...filter.parameters].map(({ field }) => field);
    const single = this.database.prepare(
      `UPDATE ${this.name} SET ${changes} WHERE ${filter.sql(() => '?')}`,
      fields,
    );
    const isSet = distinct && this.traits.plain;
    return operationOf(single, isSet ? this.traits.updater?.(values, filter) : undefined);
  }

  deleter(filter: Filter): Operation {
    const fields = filter.parameters.map(({ field }) => field);
    const single = this.database.prepare(
      `DELETE FROM ${this.name} WHERE ${filter.sql(() => '?')}`,
      fields,
    );
    return operationOf(single);
  }

  finder(search: Search): Finder {
    const { columns, filter, orderBy, limit } = search;
    const order = orderBy ? ` ORDER BY ${orderBy}` : '';
    const sql = `SELECT ${columns} FROM ${this.name} WHERE ${filter.sql(() => '?')}${order}`;
    const single = this.database.prepare(
      this.database.dialect.limit?.(sql, limit) ?? sql,
      filter.parameters.map(({ field }) => field),
    );
    const quick = this.traits.finder?.(search);
    return {
      one: single.run,
      many: (rows) => (quick && rows.length > 1 ? quick(rows) : single.runMany(rows)),
    };
  }

  private multiRow(values: readonly Mapped[], single: Prepared): Operation['many'] {
    const { multiRow } = this.database.dialect;
    if (!multiRow || values.length === 0) {
      return undefined;
    }
    const most = Math.max(
      1,
      Math.min(multiRow.rows, Math.floor(multiRow.parameters / values.length)),
    );
    const statements = new Map<number, Prepared>();
    const send = (cells: Row): Promise<unknown> => {
      const rows = cells.length / values.length;
      const statement = statements.get(rows) ?? this.insertion(values, { rows });
      if (statements.size < 8) {
        statements.set(rows, statement);
      }
      return statement.run(cells);
    };
    return async (rows) => {
      for (let at = 0; at < rows.length;) {
        const first = at;
        const cells: Row = [];
        for (
          let letters = 0;
          at < rows.length && at - first < most && letters < MOST_LETTERS;
          at++
        ) {
          for (const { field } of values) {
            cells.push(rows[at][field.index]);
          }
          letters += lettersOf(rows[at]);
        }
        await (at - first === 1 ? single.run(rows[first]) : send(cells));
      }
    };
  }
}

/** The stretches of rows that have the same name, such as that of their table. */
export function* runsOf<T, R>(rows: readonly R[], nameOf: (row: R) => T): Iterable<[T, R[]]> {
  const names = rows.map(nameOf);
  let at = 0;
  while (at < rows.length) {
    let end = at + 1;
    while (end < rows.length && names[end] === names[at]) {
      end++;
    }
    yield [names[at], rows.slice(at, end)];
    at = end;
  }
}
