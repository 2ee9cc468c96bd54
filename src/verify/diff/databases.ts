import { KettleError } from '../../core/errors';
import { Logger } from '../../core/log/logger';
import { XmlNode } from '../../core/model/xml';
import { sameName } from '../../core/names';
import { Variables } from '../../core/variables/variables';
import {
  type Database,
  layoutOf,
  listObjects,
  resolveConnection,
  sqlFamilyOf,
} from '../../database';
import { movedTo } from '../../database/connections/resolve-connection';
import { readConnection } from '../../database/connections/settings';
import { parseConnectionUrl } from '../../database/connections/url';
import { flawsIn } from '../../database/flaws';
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
  const own = sqlFamilyOf(dialect) === 'oracle' ? connection.settings.user : '';
  const labelOf = ({ schema, name }: Listed): string =>
    own || /^(public|dbo|)$/.test(schema) ? name : `${schema}.${name}`;
  const tables = await listObjects(database, 'table', own);
  return new Map(tables.map((table) => [labelOf(table), table]));
}

/** By family, for those whose Boolean is a number or a text, of which 1 and 2 would read alike. */
const AS_STORED: Readonly<Record<string, ((column: string) => string) | undefined>> = {
  mysql: (column) => `${column} + 0`,
  sqlite: (column) => `CAST(${column} AS TEXT)`,
};
const TRUTH = new Map<Cell, Cell>([
  ['1', 'true'],
  ['0', 'false'],
]);

async function read(database: Database, { schema, name }: Listed): Promise<Table> {
  const { quote, family } = database.dialect;
  const quoted = (part: string): string => quote + part.replaceAll(quote, quote + quote) + quote;
  const table = [schema, name].filter(Boolean).map(quoted).join('.');
  const { names, fields } = await database.guard(() => layoutOf(database, table));
  const asStored = AS_STORED[family];
  const flags = fields
    .filter(({ type }) => asStored && type === 'Boolean')
    .map(({ index }) => index);
  const list = names.map((own, at) => (flags.includes(at) ? asStored?.(quoted(own)) : quoted(own)));
  const query = `SELECT ${flags.length > 0 ? list.join(', ') : '*'} FROM ${table}`;
  async function* rows(): AsyncIterable<Cell[][]> {
    for await (const part of database.prepare(query).stream([], 0)) {
      // A value that cannot be read as it is must not pass for another.
      for (const flaw of flawsIn(part)) {
        flaw.settle();
      }
      const batch = part.rows.map(cellsOf(part.layout));
      for (const at of flags) {
        batch.forEach((cells) => (cells[at] = TRUTH.get(cells[at]) ?? cells[at]));
      }
      yield batch;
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
