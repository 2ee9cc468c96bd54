/** Looks into databases without changing them. */
import fs from 'node:fs';
import { type Connection, Database, sqlFamilyOf } from '../database';
import type { Rows } from '../database/driver';
import type { Logger } from '../core/log/logger';
import { Layout } from '../core/values/layout';
import type { Row } from '../core/values/value';
import { cannotOpen } from '../database/connections/shared-connection';

/** Whether it leads to a SQLite file that opening would create. */
export function isUnborn({ dialect, settings }: Connection): boolean {
  const name = settings.database.replace(/^file:(\/\/)?/, '');
  return dialect.family === 'sqlite' && name !== '' && name !== ':memory:' && !fs.existsSync(name);
}

/** The caller must close it. */
export async function openToRead(
  connection: Connection,
  log: Logger,
  signal?: AbortSignal,
): Promise<Database> {
  if (!isUnborn(connection)) {
    return Database.open(connection, { log, signal, isReadOnly: true });
  }
  throw cannotOpen(connection, 'there is no such file');
}

export async function firstRows(parts: AsyncIterable<Rows>): Promise<Rows> {
  let layout = Layout.EMPTY;
  const rows: Row[] = [];
  for await (const part of parts) {
    ({ layout } = part);
    for (const row of part.rows) {
      rows.push(row);
    }
  }
  return { layout, rows };
}

/** By the dialect's family. */
const VERSION_QUERIES: Readonly<Record<string, string | undefined>> = {
  mssql: "SELECT 'SQL Server ' + CAST(SERVERPROPERTY('ProductVersion') AS VARCHAR(128))",
  mysql:
    "SELECT CONCAT(IF(VERSION() LIKE '%MariaDB%', 'MariaDB ', 'MySQL '), " +
    "SUBSTRING_INDEX(VERSION(), '-', 1))",
  oracle: "SELECT product || version FROM product_component_version WHERE product LIKE 'Oracle%'",
  postgres: "SELECT split_part(version(), ' ', 1) || ' ' || split_part(version(), ' ', 2)",
  sqlite: "SELECT 'SQLite ' || sqlite_version()",
};

export async function serverOf(database: Database): Promise<string> {
  const sql = VERSION_QUERIES[sqlFamilyOf(database.dialect)];
  return String((sql && (await database.value(sql))) ?? database.connection.settings.type);
}
