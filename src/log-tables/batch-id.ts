import { sqlFamilyOf } from '../database/connections/connection';
import { DriverOptions } from '../database/connections/driver-options';
import { firstInteger, sequenceReader } from '../database/sql/sequence';
import { KettleError } from '../core/errors';
import { verbatim } from '../database/sql/builder';
import type { OpenTable } from './open-table';

const exclusively = (table: string): string => `LOCK TABLE ${table} IN EXCLUSIVE MODE`;

/**
 * By the type of database, or else the dialect's family. A transaction in SQLite is a lock by
 * itself.
 */
const LOCKS: Readonly<Record<string, ((table: string) => string) | undefined>> = {
  mssql: (table) => `SELECT COUNT(*) FROM ${table} WITH (TABLOCKX, HOLDLOCK)`,
  mysql: (table) => `LOCK TABLES ${table} WRITE`,
  oracle: exclusively,
  postgres: exclusively,
  'AS/400': exclusively,
  DB2: exclusively,
  DERBY: exclusively,
  INFORMIX: exclusively,
  REDSHIFT: (table) => `LOCK TABLE ${table}`,
};

/** The id from the sequence or the statement that the connection's options name, if they do. */
async function generatedId({ table, database }: OpenTable): Promise<number | undefined> {
  const options = new DriverOptions(table.connection);
  const sequence = options.get('SEQUENCE_FOR_BATCH_ID');
  const sql = options.get('AUTOINCREMENT_SQL_FOR_BATCH_ID');
  if (sequence && database.dialect.nextValue) {
    return Number((await sequenceReader(database, table.saved.schema, sequence)(1))[0]);
  }
  if (!sql) {
    return undefined;
  }
  const { key } = await database.prepare(sql, [], { returnsKey: true }).run([]);
  if (key === undefined) {
    throw new KettleError('the statement in AUTOINCREMENT_SQL_FOR_BATCH_ID has generated no key');
  }
  return Number(key);
}

export async function highestId(open: OpenTable): Promise<number> {
  const { id, name } = open.table.columns[0];
  const key = open.column(id) ?? verbatim(open.table.connection.quote(name));
  return Number(firstInteger(await open.database.run(open.query().max(key).toSQL().sql)) ?? -1);
}

async function claim(open: OpenTable, write: (id: number) => Promise<void>): Promise<void> {
  const { table, database } = open;
  await database.begin();
  let id = await generatedId(open);
  if (id === undefined) {
    const lock = LOCKS[table.connection.settings.type] ?? LOCKS[sqlFamilyOf(database.dialect)];
    if (lock) {
      await database.run(lock(table.name));
    }
    id = (await highestId(open)) + 1;
  }
  await write(id);
  await database.commit();
}

/**
 * Lets `write` store the next batch id while no other run can take it. MySQL's lock lasts until the
 * database is closed. The runs of one process also take turns, which serves databases that we
 * cannot lock.
 */
export function withBatchId(open: OpenTable, write: (id: number) => Promise<void>): Promise<void> {
  const { run, connection, name } = open.table;
  const queue = run.root.shared(`batch ids of ${name} in ${connection.place}`, () => ({
    last: Promise.resolve(),
  }));
  const claimed = queue.last.then(() => claim(open, write));
  queue.last = claimed.catch(() => undefined);
  return claimed;
}
