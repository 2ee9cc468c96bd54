import { type Database, DatabaseError, layoutOf } from '../database';
import { derived } from '../database/bind';
import type { Rows } from '../database/driver';
import { KettleError } from '../core/errors';
import { column, type Column } from '../core/values/column';
import { type Field, Layout } from '../core/values/layout';
import type { Row, Value } from '../core/values/value';
import type { LogColumn } from './columns';
import type { LogTable } from './log-table';

/** Values by the ids of their columns. What it lacks is null. */
export type LogRow = Readonly<Record<string, Value | undefined>>;

const DAY = 86_400_000;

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
  ) {}

  static async of(table: LogTable, database: Database): Promise<OpenTable> {
    try {
      return new OpenTable(table, database, await layoutOf(database, table.name));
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

  /** A column's name for SQL, if the table has it. */
  column(id: string): string | undefined {
    const name = this.table.columns.find((known) => known.id === id)?.name;
    return name && this.layout.find(name) ? this.table.connection.quote(name) : undefined;
  }

  async insert(records: readonly LogRow[]): Promise<void> {
    const columns = this.written;
    const names = columns.map(({ id }) => this.column(id));
    const marks = columns.map(() => '?');
    const sql = `INSERT INTO ${this.table.name} (${names.join(', ')}) VALUES (${marks.join(', ')})`;
    const rows = records.map((record) => this.rowOf(columns, record));
    if (rows.length > 0) {
      await this.database.prepare(sql, this.fieldsOf(columns)).runMany(rows);
    }
  }

  /** The column by which a run finds its record again. */
  get key(): LogColumn | undefined {
    return this.written.find(({ id }) => id === this.table.columns[0].id || id === 'CHANNEL_ID');
  }

  async update(key: LogColumn, record: LogRow): Promise<void> {
    const others = this.written.filter((one) => one !== key);
    const settings = others.map(({ id }) => `${this.column(id)} = ?`).join(', ');
    const sql = `UPDATE ${this.table.name} SET ${settings} WHERE ${this.column(key.id)} = ?`;
    await this.database
      .prepare(sql, this.fieldsOf([...others, key]))
      .run(this.rowOf([...others, key], record));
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
    const name =
      table.enabled(table.nameId) &&
      table.connection.quote(table.enabled(table.nameId)?.name ?? '');
    await this.database.run(
      `DELETE FROM ${table.name} WHERE ${date} < ?${name ? ` AND ${name} = ?` : ''}`,
      new Date(Date.now() - Math.round(days * DAY)),
      ...(name ? [table.run.definition.name] : []),
    );
  }

  /**
   * The latest records of this transformation or job, with those of the wanted columns that the
   * table has.
   */
  async latest(ids: readonly string[], most: number, condition?: string): Promise<Rows> {
    const { table, database } = this;
    const present = ids.filter((id) => this.column(id));
    const name = this.column(table.nameId);
    const conditions = [name && `${name} = ?`, condition].filter(Boolean).join(' AND ');
    const order = ['LOGDATE', 'ENDDATE', table.columns[0].id].flatMap(
      (id) => this.column(id) ?? [],
    );
    const sql = [
      `SELECT ${present.map((id) => this.column(id)).join(', ')} FROM ${table.name}`,
      conditions && ` WHERE ${conditions}`,
      order.length > 0 ? ` ORDER BY ${order.map((one) => `${one} DESC`).join(', ')}` : '',
    ].join('');
    const fields = name ? [{ ...column('name', 'String'), index: 0 }] : [];
    const query = database.prepare(database.dialect.limit?.(sql, most) ?? sql, fields);
    let layout = Layout.EMPTY;
    const rows: Row[] = [];
    for await (const part of query.stream([table.run.definition.name], most)) {
      layout = Layout.of(part.layout.columns.map((found, at) => ({ ...found, name: present[at] })));
      for (const row of part.rows) {
        rows.push(row);
      }
    }
    return { layout, rows };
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
