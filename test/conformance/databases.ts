/**
 * Scratch databases for the cases. Their SQL runs through the bare drivers, and prints as each
 * database's own client would.
 */
import Sqlite from 'libsql';
import mysql from 'mysql2/promise';
import path from 'node:path';
import pg from 'pg';
import { type FurtherServer, portOf } from '../support/further-servers';

export type DatabaseKind = 'postgres' | 'mysql' | 'sqlite';

export interface ScratchDatabase {
  /** DB_NAME, DB_HOST, DB_PORT and DB_USER. */
  properties: Record<string, string>;
  sql(script: string): Promise<string>;
  drop(): Promise<void>;
}

const { env } = process;
const POSTGRES = {
  host: env.PGHOST ?? '127.0.0.1',
  port: Number(env.PGPORT ?? 5432),
  user: env.PGUSER ?? 'postgres',
};
const MYSQL = {
  host: env.MYSQL_HOST ?? '127.0.0.1',
  port: Number(env.MYSQL_TCP_PORT ?? 3306),
  user: env.MYSQL_USER ?? 'root',
};

const lines = (rows: any[][], separator: string, show: (value: any) => string) =>
  rows
    .map(
      (row) => `${row.map((value) => (value === null ? 'NULL' : show(value))).join(separator)}\n`,
    )
    .join('');

async function onPostgres(database: string, script: string): Promise<string> {
  const types = { getTypeParser: () => (text: string) => text } as any;
  const client = new pg.Client({ ...POSTGRES, database, types, options: '-c TimeZone=UTC' });
  // These are variables of the command-line client.
  const known: Record<string, unknown> = {
    HOST: POSTGRES.host,
    PORT: POSTGRES.port,
    USER: POSTGRES.user,
    DBNAME: database,
  };
  const text = script.replace(
    /(?<!:):('?)(HOST|PORT|USER|DBNAME)\b\1/g,
    (_, quote, name) => `${quote}${known[name]}${quote}`,
  );
  await client.connect();
  try {
    const results = [await client.query({ text, rowMode: 'array' })].flat();
    return lines(
      results.flatMap(({ rows }) => rows),
      '|',
      String,
    );
  } finally {
    await client.end();
  }
}

async function onMysql(
  database: string | undefined,
  script: string,
  server = MYSQL,
): Promise<string> {
  const client = await mysql.createConnection({
    ...server,
    database,
    charset: 'utf8mb4_general_ci',
    multipleStatements: true,
  });
  // DELIMITER is a word of the command-line client; the server needs none.
  const delimiter = /^delimiter (\S+)/im.exec(script)?.[1] ?? ';';
  const sql = script.replace(/^delimiter .*$/gim, '').replaceAll(delimiter, ';');
  const escapes: Record<string, string> = { '\n': '\\n', '\t': '\\t', '\\': '\\\\', '\0': '\\0' };
  try {
    const [results] = await client.query<any>({
      sql: `do 0; ${sql}`,
      rowsAsArray: true,
      typeCast: (field) => field.string('utf8'),
    });
    return lines(results.filter(Array.isArray).flat(), '\t', (text) =>
      text.replace(/[\n\t\\\0]/g, (sign: string) => escapes[sign]),
    );
  } finally {
    await client.end();
  }
}

function onSqlite(file: string, script: string): string {
  const database = new Sqlite(file);
  const isQuery = (statement: string) => /^\s*(select|with)\b/i.test(statement);
  const rows = script.split(';\n').flatMap((statement) => {
    if (isQuery(statement)) {
      return database.prepare(statement).safeIntegers().raw().all() as any[][];
    }
    database.exec(statement);
    return [];
  });
  database.close();
  return lines(rows, '|', (value) => (Number.isInteger(value) ? value.toFixed(1) : String(value)));
}

export async function answers(kind: DatabaseKind): Promise<boolean> {
  if (kind === 'sqlite') {
    return true;
  }
  const asked =
    kind === 'postgres' ? onPostgres('postgres', 'select 1') : onMysql(undefined, 'select 1');
  return asked.then(
    () => true,
    () => false,
  );
}

let serial = 0;

export async function createDatabase(
  kind: DatabaseKind,
  folder: string,
  further?: FurtherServer,
): Promise<ScratchDatabase> {
  if (kind === 'sqlite') {
    const file = path.join(folder, 'case.db');
    const properties = { DB_NAME: file, DB_HOST: '', DB_PORT: '', DB_USER: '' };
    return {
      properties,
      sql: async (script) => onSqlite(file, script),
      drop: async () => undefined,
    };
  }
  const name = `case_${process.pid}_${serial++}`;
  const usual = kind === 'postgres' ? POSTGRES : MYSQL;
  const server = further
    ? {
        host: '127.0.0.1',
        port: await portOf(further),
        user: kind === 'mysql' ? 'root' : usual.user,
      }
    : usual;
  const { host, port, user } = server;
  const properties = { DB_NAME: name, DB_HOST: host, DB_PORT: String(port), DB_USER: user };
  if (kind === 'mysql') {
    const collation = further ? 'utf8mb4_0900_ai_ci' : 'utf8mb4_general_ci';
    await onMysql(
      undefined,
      `create database ${name} character set utf8mb4 collate ${collation}`,
      server,
    );
    return {
      properties,
      sql: (script) => onMysql(name, script, server),
      drop: async () => void (await onMysql(undefined, `drop database ${name}`, server)),
    };
  }
  const create = (locale: string) =>
    onPostgres(
      'postgres',
      `create database ${name} template template0 encoding 'UTF8' locale '${locale}'`,
    );
  await create('C.UTF-8').catch(() => create('C'));
  return {
    properties,
    sql: (script) => onPostgres(name, script),
    drop: async () => void (await onPostgres('postgres', `drop database ${name} with (force)`)),
  };
}
