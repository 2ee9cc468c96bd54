/** The parts of LOAD DATA INFILE and SELECT INTO OUTFILE. */
import { KettleError } from '../../../core/errors';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { requireTable } from '../../../database/catalog';
import type { Database } from '../../../database/database';

/**
 * Such as `FIELDS TERMINATED BY ';'`, without the parts that are empty. The server reads `\t` in
 * them as a tab.
 */
export function formatClause(
  { dialect }: Database,
  start: string,
  parts: Readonly<Record<string, string>>,
): string {
  const given = Object.entries(parts).filter(([, text]) => text);
  if (given.length === 0) {
    return '';
  }
  return [
    start,
    ...given.map(([words, text]) => `${words} BY ${dialect.literal(text, true)}`),
  ].join(' ');
}

export function columnList(names: string): string {
  const columns = names.split(',').filter((name) => name.trim());
  return columns.map((name) => `\`${name.trim().replaceAll('`', '``')}\``).join(', ');
}

export function fileLiteral({ dialect }: Database, file: VirtualFile): string {
  if (!file.localPath) {
    throw new KettleError(`${file} is not a local file`);
  }
  return dialect.literal(file.localPath.replaceAll('\\', '/'));
}

export async function existingTable(
  database: Database,
  schema: string,
  name: string,
): Promise<string> {
  const { connection, dialect } = database;
  if (dialect.family !== 'mysql') {
    throw new KettleError(`the connection "${connection.name}" is not one to MySQL`);
  }
  const table = connection.table(schema, name);
  await requireTable(database, table);
  return table;
}
