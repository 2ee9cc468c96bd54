import type { Knex } from 'knex';
import { type Database, DatabaseError, layoutOf } from '../database';
import { derived } from '../database/bind';
import type { Rows } from '../database/driver';
import { KettleError } from '../core/errors';
import { DAY } from '../core/values/calendar';
import { column, type Column } from '../core/values/column';
import { type Field, Layout } from '../core/values/layout';
import type { Row, Value } from '../core/values/value';
import { sqlBuilder, verbatim } from '../database/sql/builder';
import type { LogColumn } from './columns';
import type { LogTable } from './log-table';

/** Values by the ids of their columns. What it lacks is null. */
export type LogRow = Readonly<Record<string, Value | undefined>>;

/** Which records to read. */
export interface Filter {
  /** Of transformations or jobs: the table's own unless given. */
  readonly names?: readonly string[] | 'all';
  /** Troubles are the runs that have failed or have not ended. */
  readonly only?: 'successes' | 'troubles';
}

/** A log that is too long for its column keeps its end. Some databases count bytes, so these do. */
function fitted(text: string, { id }: LogColumn, { length }: Column): string {
  const clean = text.replaceAll('\0', '');
  if (length <= 0 || id !== 'LOG_FIELD' || Buffer.byteLength(clean) <= length) {
    return clean;
  }
  return Buffer.from(clean)
    .subarray(-length)
    .toString()
    .replace(/^\ufffd+/, '');
}

/** A log table as the database has it. */
export class OpenTable {
  private constructor(
    readonly table: LogTable,
    readonly database: Database,
    private readonly layout: Layout,
    private readonly knex: Knex,
  ) {}

  static async of(table: LogTable, database: Database): Promise<OpenTable> {
    try {
      return new OpenTable(
        table,
        database,
        await layoutOf(database, table.name),
        await sqlBuilder(),
      );
    } catch (error) {
      if (!(error instanceof DatabaseError) || error.fatal) {
        throw error;
      }
      throw new DatabaseError(
        `${error.message}; -sql prints the statements that create the table`,
        false,
        { cause: error },
      );
    }
  }

  /** The names of the enabled columns that the table lacks. */
  get missing(): string[] {
    return this.table.columns
      .filter(({ enabled, name }) => enabled && !this.layout.find(name))
      .map(({ name }) => name);
  }

  query(): Knex.QueryBuilder {
    return this.knex(verbatim(this.table.name));
  }

  /** A column's name for a query, in the letter case that the table has, if it has it. */
  column(id: string): string | undefined {
    const { columns, connection } = this.table;
    const wanted = columns.find((known) => known.id === id)?.name;
    const name = wanted && this.layout.find(wanted)?.name;
    if (!name) {
      return undefined;
    }
    const { quote, foldsToLowerCase } = connection.dialect;
    const isPlain =
      connection.quote(name) === name && !(foldsToLowerCase && name !== name.toLowerCase());
    return verbatim(isPlain ? name : quote + name.replaceAll(quote, quote + quote) + quote);
  }

  async insert(records: readonly LogRow[]): Promise<void> {
    if (records.length > 0) {
      const { sql, columns } = this.compile(this.query().insert(this.marksFor(this.written)));
      const rows = records.map((record) => this.rowOf(columns, record));
      await this.database.prepare(sql, this.fieldsOf(columns)).runMany(rows);
    }
  }

  /** The column by which a run finds its record again. */
  get key(): LogColumn | undefined {
    return this.written.find(({ id }) => id === this.table.columns[0].id || id === 'CHANNEL_ID');
  }

  async update(key: LogColumn, record: LogRow): Promise<void> {
    const others = this.written.filter((one) => one !== key);
    const { sql, columns } = this.compile(
      this.query()
        .update(this.marksFor(others))
        .where(this.marksFor([key])),
    );
    await this.database.prepare(sql, this.fieldsOf(columns)).run(this.rowOf(columns, record));
  }

  /**
   * Deletes the records that have timed out: those of this transformation or job, where the table
   * names it.
   */
  async prune(): Promise<void> {
    const { table } = this;
    const days = table.number('timeout_days');
    if (days < 1e-6) {
      return;
    }
    const date = this.column('LOGDATE') ?? this.column('LOG_DATE');
    if (!date) {
      throw new KettleError('its records have a time-out, but it has no column for their date');
    }
    const query = this.query()
      .delete()
      .where(date, '<', new Date(Date.now() - Math.round(days * DAY)));
    const name = table.enabled(table.nameId);
    if (name) {
      // Without that column the statement is to fail, and not to delete the records of others.
      const column = this.column(name.id) ?? verbatim(table.connection.quote(name.name));
      query.where(column, table.run.definition.name);
    }
    const { sql, bindings } = query.toSQL();
    await this.database.run(sql, ...(bindings as (Date | string)[]));
  }

  /** The latest records, with those of the wanted columns that the table has. */
  async latest(ids: readonly string[], most: number, filter: Filter = {}): Promise<Rows> {
    const { table, database } = this;
    const present = ids.filter((id) => this.column(id));
    const select = this.filtered(filter).select(this.columns(present));
    for (const name of this.columns(['LOGDATE', 'ENDDATE', table.columns[0].id])) {
      select.orderBy(name, 'desc');
    }
    const { sql, bindings } = select.toSQL();
    const fields = bindings.map((_, index) => ({ ...column('name', 'String'), index }));
    const query = database.prepare(database.dialect.limit?.(sql, most) ?? sql, fields);
    let layout = Layout.EMPTY;
    const rows: Row[] = [];
    for await (const part of query.stream([...bindings] as string[], most)) {
      layout = Layout.of(part.layout.columns.map((found, at) => ({ ...found, name: present[at] })));
      for (const row of part.rows) {
        rows.push(row);
      }
    }
    return { layout, rows };
  }

  private filtered({ names = [this.table.run.definition.name], only }: Filter): Knex.QueryBuilder {
    const query = this.query();
    const name = this.column(this.table.nameId);
    if (name && names !== 'all') {
      query.whereIn(name, [...names]);
    }
    const succeeded = (inner: Knex.QueryBuilder): void => {
      for (const [id, literal] of Object.entries({ ERRORS: '0', STATUS: "'end'" })) {
        this.columns([id]).forEach((column) => void inner.where(column, this.knex.raw(literal)));
      }
    };
    if (only === 'successes') {
      query.where(succeeded);
    } else if (only === 'troubles') {
      query.whereNot(succeeded);
      this.skipEndedStarts(query);
    }
    return query;
  }

  /** Without a key, a run's first record stays at `start` although a second one tells its end. */
  private skipEndedStarts(query: Knex.QueryBuilder): void {
    const [name, started, status] = [this.table.nameId, 'REPLAYDATE', 'STATUS'].map((id) =>
      this.column(id),
    );
    if (this.key || !name || !started || !status) {
      return;
    }
    const table = verbatim(this.table.name);
    const start = this.knex.raw("'start'");
    // Oracle takes no AS before the alias of a table.
    const ends = this.knex(verbatim(`${this.table.name} later`))
      .where(`later.${name}`, this.knex.ref(`${table}.${name}`))
      .where(`later.${started}`, this.knex.ref(`${table}.${started}`))
      .whereNot(`later.${status}`, start);
    query.where((inner) => void inner.whereNot(status, start).orWhereNotExists(ends));
  }

  private columns(ids: readonly string[]): string[] {
    return ids.flatMap((id) => this.column(id) ?? []);
  }

  /** Each column is bound to its own id, so that `compile` learns the order of the marks. */
  private marksFor(columns: readonly LogColumn[]): Record<string, string> {
    return Object.fromEntries(columns.map(({ id }) => [this.column(id) ?? id, id]));
  }

  private compile(query: Knex.QueryBuilder): { sql: string; columns: LogColumn[] } {
    const { sql, bindings } = query.toSQL();
    return { sql, columns: bindings.flatMap((id) => this.written.filter((one) => one.id === id)) };
  }

  private get written(): LogColumn[] {
    return this.table.columns.filter(({ enabled, name }) => enabled && this.layout.find(name));
  }

  /** Kettle 4 made a Boolean column for an entry's result, and later versions a text. */
  private fieldsOf(columns: readonly LogColumn[]): Field[] {
    return columns.map((one, index) =>
      this.layout.require(one.name).type === 'Boolean'
        ? derived(column(one.name, 'Boolean'), (row) => row[index])
        : { ...one, index },
    );
  }

  private rowOf(columns: readonly LogColumn[], record: LogRow): Row {
    return columns.map((one) => {
      const value = record[one.id] ?? null;
      const present = this.layout.require(one.name);
      if (typeof value === 'string') {
        return fitted(value, one, present);
      }
      if (typeof value !== 'boolean' || present.type === 'Boolean') {
        return value;
      }
      if (present.length === 1) {
        return value ? 'Y' : 'N';
      }
      return String(value);
    });
  }
}
