/** Reads the tables of a database repository. It only ever selects. */
import { type Connection, Database, DatabaseError, tableExists } from '../../database';
import type { Logger } from '../../core/log/logger';
import { formatDate } from '../../core/values/date-format';
import type { Field } from '../../core/values/layout';
import { DATE_MASK } from '../../core/values/standard-masks';
import type { Timestamp, Value } from '../../core/values/value';
import { sqlBuilder, verbatim } from '../../database/sql/builder';

/**
 * A row by its columns' names in lower case. Null is an empty text; a column that this version
 * lacks is undefined.
 */
export type StoredRow = Readonly<Record<string, string>>;

function textOf(value: Value, { type }: Field): string {
  if (value === null) {
    return '';
  }
  if (typeof value === 'boolean') {
    return value ? 'Y' : 'N';
  }
  if (type === 'Date' || type === 'Timestamp') {
    return formatDate(value as Timestamp, DATE_MASK);
  }
  return type === 'String' || type === 'Binary'
    ? String(value)
    : String(value).replace(/\.0+$/, '');
}

/**
 * Flags are booleans, numbers or letters, depending on the connection that created the repository.
 */
export function yesOrNo(stored: string | undefined, fallback = 'N'): string {
  if (!stored) {
    return fallback;
  }
  return /^(y|1|true)/i.test(stored) ? 'Y' : 'N';
}

export class Tables {
  private database: Database | undefined;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    readonly connection: Connection,
    private readonly log: Logger,
  ) {}

  /**
   * The rows of a table, in the order of its first column; with `where`, those that have that id in
   * that column.
   */
  rows(table: string, where?: readonly [column: string, id: string]): Promise<StoredRow[]> {
    const { connection } = this;
    return this.inTurn(async (database) => {
      const knex = await sqlBuilder();
      const query = knex(verbatim(connection.table('', table))).orderByRaw('1');
      if (where) {
        query.where(verbatim(connection.quote(where[0])), where[1]);
      }
      const { sql } = query.toSQL();
      const { layout, rows } = await database.run(sql, ...(where ? [BigInt(where[1])] : []));
      return rows.map((row) =>
        Object.fromEntries(
          layout.fields.map((field) => [field.name.toLowerCase(), textOf(row[field.index], field)]),
        ),
      );
    });
  }

  has(table: string): Promise<boolean> {
    return this.inTurn((database) => tableExists(database, this.connection.table('', table)));
  }

  async close(): Promise<void> {
    await this.last;
    await this.database?.close();
    this.database = undefined;
  }

  /**
   * Parallel entries share the session. One that the server has dropped during a long run is opened
   * again.
   */
  private inTurn<T>(work: (database: Database) => Promise<T>): Promise<T> {
    const done = this.last.then(async () => {
      try {
        if (this.database) {
          return await work(this.database);
        }
      } catch (error) {
        if (!(error instanceof DatabaseError && error.fatal)) {
          throw error;
        }
        await this.database?.close();
        this.database = undefined;
      }
      this.database = await Database.open(this.connection, { log: this.log });
      return work(this.database);
    });
    this.last = done.catch(() => undefined);
    return done;
  }
}

export function groupBy(
  rows: readonly StoredRow[],
  column: string,
): (value: string) => readonly StoredRow[] {
  const groups = new Map<string, StoredRow[]>();
  for (const row of rows) {
    const group = groups.get(row[column]);
    if (group) {
      group.push(row);
    } else {
      groups.set(row[column], [row]);
    }
  }
  return (value) => groups.get(value) ?? [];
}

/** Gives one column's text by that of another; empty where there is no such row. */
export function lookUp(
  rows: readonly StoredRow[],
  key: string,
  column: string,
): (value: string) => string {
  const texts = new Map(rows.map((row) => [row[key], row[column]]));
  return (value) => texts.get(value) ?? '';
}
