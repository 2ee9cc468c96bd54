import { KettleError } from '../../core/errors';
import { Logger } from '../../core/log/logger';
import { XmlNode } from '../../core/model/xml';
import { sameName } from '../../core/names';
import { Variables } from '../../core/variables/variables';
import { type Database, layoutOf, listObjects, resolveConnection } from '../../database';
import { movedTo } from '../../database/connections/resolve-connection';
import { readConnection } from '../../database/connections/settings';
import { parseConnectionUrl } from '../../database/connections/url';
import { openToRead } from '../../inspect/databases';
import { bareReport, partOf, type Report, reportOf } from '../report';
import { type Cell, cellsOf } from '../rows/cell-text';
import type { Table } from '../rows/compare-rows';
import type { DiffRules } from './diff-rules';

interface Listed {
  readonly schema: string;
  readonly name: string;
}

async function open(url: string, name: string, signal?: AbortSignal): Promise<Database> {
  const variables = new Variables();
  const blank = { ...readConnection(new XmlNode('connection'), variables), name };
  const connection = await resolveConnection(movedTo(blank, parseConnectionUrl(url)), variables);
  return openToRead(connection, new Logger('', 'Nothing'), signal);
}

/** The usual schemas go without saying, so that databases of two kinds can be compared. */
async function tablesOf(database: Database): Promise<Map<string, Listed>> {
  const { dialect, connection } = database;
  const own = dialect.family === 'oracle' ? connection.settings.user : '';
  const labelOf = ({ schema, name }: Listed): string =>
    own || /^(public|dbo|)$/.test(schema) ? name : `${schema}.${name}`;
  const tables = await listObjects(database, 'table', own);
  return new Map(tables.map((table) => [labelOf(table), table]));
}

async function read(database: Database, { schema, name }: Listed): Promise<Table> {
  const { quote } = database.dialect;
  const table = [schema, name]
    .filter(Boolean)
    .map((part) => quote + part.replaceAll(quote, quote + quote) + quote)
    .join('.');
  const { names } = await database.guard(() => layoutOf(database, table));
  async function* rows(): AsyncIterable<Cell[][]> {
    for await (const part of database.prepare(`SELECT * FROM ${table}`).stream([], 0)) {
      yield part.rows.map(cellsOf(part.layout));
    }
  }
  return { columns: names, rows: rows() };
}

function find(tables: ReadonlyMap<string, Listed>, wanted: string): Listed | undefined {
  const plain = wanted.replace(/["`[\]]/g, '');
  const all = [...tables];
  const found =
    all.find(([label]) => label === wanted) ??
    all.find(([label]) => sameName(label, plain)) ??
    all.find(([, { schema, name }]) => sameName(`${schema}.${name}`, plain));
  return found?.[1];
}

/** Without `only`, all tables of both. */
export async function* diffDatabases(
  urls: readonly string[],
  only: readonly string[] | undefined,
  rules: DiffRules,
  signal?: AbortSignal,
): AsyncIterable<Report> {
  const databases: Database[] = [];
  try {
    for (const [at, url] of urls.entries()) {
      databases.push(await open(url, 'AB'[at], signal));
    }
    const listed = [await tablesOf(databases[0]), await tablesOf(databases[1])];
    const onlyInB = [...listed[1].keys()].filter((name) => !find(listed[0], name));
    const names = only ?? [...listed[0].keys(), ...onlyInB];
    if (names.length === 0) {
      throw new KettleError(only ? 'no table is written' : 'neither database has a table');
    }
    for (const name of names) {
      const [a, b] = listed.map((tables) => find(tables, name));
      if (a && b) {
        const comparing = async (): Promise<Report> => {
          const tables = [await read(databases[0], a), await read(databases[1], b)] as const;
          return reportOf(name, [partOf(name, await rules.compare(...tables))]);
        };
        yield await comparing().catch((error: unknown) => bareReport(name, 'not compared', error));
      } else if (a || b) {
        yield bareReport(name, 'different', `it is only in ${a ? 'A' : 'B'}`);
      } else {
        yield bareReport(name, 'not compared', 'neither database has this table');
      }
    }
  } finally {
    await Promise.all(databases.map((database) => database.close()));
  }
}
