/** Writes edge values to a table of its own as Table output does, and reads them back. */
import { randomBytes } from 'node:crypto';
import { KettleError, reasonOf } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import { column, type Column } from '../../core/values/column';
import { converter } from '../../core/values/convert';
import type { Decimal } from '../../core/values/decimal';
import { Layout } from '../../core/values/layout';
import { isTemporal, type Row, type Timestamp, type Value } from '../../core/values/value';
import { type Connection, connectionOf, Database, DatabaseError } from '../../database';
import { sqlTimeWriter } from '../../database/sql/sql-time';
import { firstRows } from '../../inspect/databases';
import { Table } from '../../steps/database/shared/table';
import { type Sampled, samplesFor } from './samples';

export interface Difference {
  readonly way: 'single' | 'batch';
  /** Null where the whole batch was refused. */
  readonly type: string | null;
  readonly written: string | null;
  readonly read: string | null;
  readonly error: string | null;
}

export interface RoundTrip {
  /** How many were written, in both ways together. */
  readonly values: number;
  readonly differences: readonly Difference[];
}

const ID = column('id', 'Integer', { length: 9, precision: 0 });
const MOST_SHOWN = 60;

/** Equal values have the same text. */
function textOf(field: Column, value: Value): string | null {
  if (value === null) {
    return null;
  }
  if (isTemporal(field.type)) {
    return sqlTimeWriter(field)(value as Timestamp);
  }
  if (field.type === 'BigNumber') {
    return (value as Decimal).toPlainString().replace(/\.0*$|(?<=\.\d*[1-9])0+$/, '');
  }
  return Buffer.isBuffer(value) ? value.toString('hex') : String(value);
}

function shown(text: string | null): string | null {
  const isLong = text !== null && text.length > MOST_SHOWN;
  return isLong ? `${text.slice(0, MOST_SHOWN)}… (${text.length} characters)` : text;
}

class Trial {
  readonly differences: Difference[] = [];
  /** Each has its number and one value, among nulls. */
  readonly rows: Row[];
  private readonly layout: Layout;

  constructor(
    private readonly table: Table,
    samples: readonly Sampled[],
    private readonly signal: AbortSignal,
  ) {
    this.layout = Layout.of([ID, ...samples.map((sampled) => sampled.column)]);
    this.rows = samples
      .flatMap((own) => own.values.map((value) => samples.map((at) => (at === own ? value : null))))
      .map((row, at) => [at + 1, ...row]);
  }

  async run(): Promise<void> {
    const { database, name } = this.table;
    const inserter = this.table.inserter(
      this.layout.fields.map((field) => ({ column: field.name, field })),
    );
    const taken: Row[] = [];
    for (const row of this.rows) {
      if (await this.succeeds('single', row, () => inserter.one(row))) {
        taken.push(row);
      }
    }
    await this.readBack('single', taken);
    await database.run(`DELETE FROM ${name}`);
    const load = async (): Promise<void> => {
      await database.begin();
      await (inserter.many ?? inserter.each)(taken);
      await database.commit();
    };
    if (await this.succeeds('batch', undefined, load)) {
      await this.readBack('batch', taken);
    }
  }

  /** A refusal is a difference, unless the session is lost. */
  private async succeeds(
    way: Difference['way'],
    row: Row | undefined,
    work: () => Promise<unknown>,
  ): Promise<boolean> {
    this.signal.throwIfAborted();
    try {
      await work();
      return true;
    } catch (error) {
      if (error instanceof DatabaseError && error.fatal) {
        throw error;
      }
      await this.table.database.rollback();
      const field = this.layout.fields.find(({ index }) => row && index > 0 && row[index] !== null);
      const written = field && row ? shown(textOf(field, row[field.index])) : null;
      const type = field?.type ?? null;
      this.differences.push({ way, type, written, read: null, error: reasonOf(error) });
      return false;
    }
  }

  private async readBack(way: Difference['way'], rows: readonly Row[]): Promise<void> {
    const { database, name } = this.table;
    const { fields } = this.layout;
    const list = this.table.list(fields.map((field) => ({ column: field.name })));
    const sql = `SELECT ${list} FROM ${name} WHERE ${database.connection.quote(ID.name)} = ?`;
    const query = database.prepare(sql, [fields[0]]);
    for (const row of rows) {
      await this.succeeds(way, row, async () => {
        const { layout, rows: found } = await firstRows(query.stream(row));
        if (found.length !== 1) {
          throw new KettleError(`its row came back ${found.length} times`);
        }
        for (const field of fields) {
          const { index, type } = field;
          const written = textOf(field, row[index]);
          const read = textOf(field, converter(layout.at(index), type)(found[0][index]));
          if (read !== written) {
            const texts = { written: shown(written), read: shown(read) };
            this.differences.push({ way, type, ...texts, error: null });
          }
        }
      });
    }
  }
}

/** If the session is lost, another drops the table. */
async function drop(database: Database, table: string, log: Logger): Promise<void> {
  const sql = `DROP TABLE ${table}`;
  try {
    await database.rollback();
    await database.run(sql);
  } catch {
    await database.close();
    try {
      const other = await Database.open(database.connection, { log });
      await other.run(sql).finally(() => other.close());
    } catch (error) {
      throw new KettleError(`the table ${table} is left behind: ${reasonOf(error)}`);
    }
  }
}

export async function roundTrip(
  { settings, dialect }: Connection,
  log: Logger,
  signal: AbortSignal,
): Promise<RoundTrip> {
  const attributes = { ...settings.attributes, SUPPORTS_TIMESTAMP_DATA_TYPE: 'Y' };
  const connection = connectionOf({ ...settings, attributes }, dialect);
  const samples = samplesFor(connection);
  const name = `pan_roundtrip_${randomBytes(4).toString('hex')}`;
  const quoted = connection.table('', name);
  const columns = [{ column: ID, sqlType: dialect.columnType(ID, connection) }, ...samples].map(
    (one) => `${connection.quote(one.column.name)} ${one.sqlType}`,
  );
  // The session does not hear the signal, as it must still drop the table.
  const database = await Database.open(connection, { log });
  try {
    await database.run(`CREATE TABLE ${quoted} (${columns.join(', ')})`);
    try {
      const trial = new Trial(await Table.open(database, '', name), samples, signal);
      await trial.run();
      return { values: trial.rows.length * 2, differences: trial.differences };
    } finally {
      await drop(database, quoted, log);
    }
  } finally {
    await database.close();
  }
}
