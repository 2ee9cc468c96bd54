import { type Database, findLayout, listObjects } from '../../database';
import { several } from '../../core/errors';
import { writeOut } from '../../core/log/console';
import { suggest } from '../../core/suggest';
import { sameName } from '../../core/names';
import { firstRows } from '../../inspect/databases';
import type { CommandLine } from '../command-line';
import { askerOf, chosenConnection, reading } from '../connections';
import { printRecords, toJson } from '../display';
import { EXIT, ExitError } from '../exit-codes';
import { jsonRecords } from '../json-rows';
import { printRows } from '../print-rows';
import type { CommandContext } from '../tool';

interface Listed {
  readonly kind: string;
  readonly schema: string | null;
  readonly name: string;
}

async function objectsOf(database: Database): Promise<Listed[]> {
  const found: Listed[] = [];
  for (const kind of ['schema', 'table', 'view', 'synonym'] as const) {
    for (const { schema, name } of await listObjects(database, kind)) {
      found.push({ kind, schema: (kind !== 'schema' && schema) || null, name });
    }
  }
  return found;
}

/**
 * The name for SQL. It is tried as a step would write it, and then looked for in any schema and
 * letter case.
 */
async function tableNamed(database: Database, wanted: string): Promise<string> {
  const { connection, dialect } = database;
  const [, schema = '', name = wanted] = /^([^.]+)\.(.+)$/.exec(wanted) ?? [];
  if (await findLayout(database, connection.table(schema, name))) {
    return connection.table(schema, name);
  }
  const tables = (await objectsOf(database)).filter(({ kind }) => kind !== 'schema');
  const namesOf = (table: Listed): string[] => [table.name, `${table.schema}.${table.name}`];
  const found = tables.find((table) => namesOf(table).some((known) => sameName(known, wanted)));
  const { quote } = dialect;
  if (found) {
    return [found.schema, found.name]
      .flatMap((part) => (part ? [quote + part.replaceAll(quote, quote + quote) + quote] : []))
      .join('.');
  }
  const likely = suggest(wanted, tables.flatMap(namesOf));
  const hint = likely ? `did you mean "${likely}"?` : '-explore alone lists the tables';
  throw new ExitError(
    `connection "${connection.name}" has no table "${wanted}"; ${hint}`,
    EXIT.failed,
  );
}

async function showTable(
  line: CommandLine,
  database: Database,
  wanted: string,
  most: number,
): Promise<void> {
  const table = await tableNamed(database, wanted);
  const query = `SELECT * FROM ${table}`;
  const first = database.prepare(database.dialect.limit?.(query, most) ?? query);
  const { layout, rows } = await firstRows(first.stream([], most));
  const rowCount = Number(await database.value(`SELECT COUNT(*) FROM ${table}`));
  const columns = layout.columns.map(({ name, type, length, precision }) => ({
    column: name,
    type,
    length: length < 0 ? null : length,
    precision: precision < 0 ? null : precision,
  }));
  if (line.isOn('json')) {
    return writeOut(toJson({ table: wanted, columns, rowCount, rows: jsonRecords(layout, rows) }));
  }
  printRecords(line, columns, '');
  writeOut(`\n${several(rowCount, 'row')}\n`);
  if (rows.length === 0) {
    return;
  }
  writeOut('\n');
  printRows(line, layout, rows);
}

export default async function explore(context: CommandContext): Promise<number> {
  const { line } = context;
  const asker = await askerOf(context);
  const most = line.parsed('rows') ?? 10;
  return reading(context, asker, await chosenConnection(context, asker), async (database) => {
    if (line.value('explore')) {
      await showTable(line, database, line.value('explore'), most);
    } else {
      printRecords(line, await objectsOf(database), 'There is no table.');
    }
  });
}
