import { KettleError } from '../../core/errors';
import { converter } from '../../core/values/convert';
import type { Integer } from '../../core/values/value';
import type { Database } from '../database';
import type { Rows } from '../driver';

export function firstInteger({ layout, rows }: Rows): Integer | null {
  const value = rows[0]?.[0] ?? null;
  return value === null || Number.isSafeInteger(value)
    ? (value as number | null)
    : converter(layout.at(0), 'Integer')(value);
}

export function nextValueQuery(database: Database, schema: string, name: string): string {
  const { connection, dialect } = database;
  const sequence = name.includes('.') && !schema ? name : connection.table(schema, name);
  const sql = dialect.nextValue?.(sequence);
  if (!sql) {
    throw new KettleError(`a database of type ${connection.settings.type} has no sequences`);
  }
  return sql;
}

/** Gives a function that takes the next so many values of a sequence. */
export function sequenceReader(
  database: Database,
  schema: string,
  name: string,
): (count: number) => Promise<Integer[]> {
  const query = database.prepare(nextValueQuery(database, schema, name));
  return async (count) =>
    (await query.runMany(Array.from({ length: count }, () => []))).map(
      (next) => firstInteger(next) ?? 0,
    );
}
