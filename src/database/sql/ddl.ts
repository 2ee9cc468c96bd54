/** The statements that make a table fit for a step. */
import { findLayout } from '../catalog';
import { splitTableName, sqlFamilyOf } from '../connections/connection';
import type { Connection } from '../dialect';
import type { Database } from '../database';
import type { TableUse } from '../../core/model/table-use';

type Columns = NonNullable<TableUse['columns']>;

function tablespace(connection: Connection, name: string): string {
  return sqlFamilyOf(connection.dialect) === 'oracle' && name
    ? `TABLESPACE ${connection.quote(name)}`
    : '';
}

/** Laid out as Kettle lays it out. `table` is quoted. */
export function createTable(
  connection: Connection,
  table: string,
  columns: Columns,
  primaryKey: readonly string[] = [],
): string {
  const lines = columns.map((column) => {
    const type = connection.dialect.columnType(column, connection, column.key);
    return `${connection.quote(column.name)} ${type}\n`;
  });
  if (primaryKey.length > 0) {
    lines.push(`PRIMARY KEY (${primaryKey.map((name) => connection.quote(name)).join(', ')})\n`);
  }
  const space = tablespace(connection, connection.settings.dataTablespace);
  return `CREATE TABLE ${table}\n(\n  ${lines.join(', ')})\n${space}`;
}

/**
 * CREATE or ALTER statements, without semicolons. No column is ever dropped. Nothing is changed by
 * asking.
 */
export async function statementsFor(database: Database, use: TableUse): Promise<string[]> {
  const { connection, dialect } = database;
  if (!use.table || !use.columns?.length || use.access === 'read') {
    return [];
  }
  const table = connection.table(use.schema ?? '', use.table);
  const bare = (name: string): string => splitTableName(connection.quote(name))[1].toLowerCase();
  const columns = use.columns.filter(
    ({ name }, at, all) => all.findIndex((other) => bare(other.name) === bare(name)) === at,
  );
  const layout = await findLayout(database, table);
  const changes = !layout
    ? [createTable(connection, table, columns)]
    : columns.flatMap((column) => {
        const name = connection.quote(column.name);
        const type = dialect.columnType(column, connection, column.key);
        const present = layout.find(bare(column.name));
        if (!present) {
          return dialect.addColumn(table, name, type);
        }
        const isUnsized = column.length < 0 && column.type === present.type;
        const fits =
          column.key ||
          isUnsized ||
          type === dialect.columnType(present, connection) ||
          (column.type === 'String' && present.type === 'String' && present.length < 0);
        return fits ? [] : (dialect.changeColumn(table, name, type) ?? []);
      });
  const indexed = layout && use.indexes?.length ? await dialect.indexes?.(database, table) : [];
  const present = new Set(indexed?.map(([, column]) => String(column).toLowerCase()));
  const indexes = (use.indexes ?? []).filter(
    (index) => indexed && !index.columns.every((column) => present.has(bare(column))),
  );
  const space = tablespace(connection, connection.settings.indexTablespace);
  const creations = indexes.map(({ name, columns: names, unique }) => {
    const kind = unique ? 'UNIQUE INDEX' : 'INDEX';
    const list = names.map((column) => connection.quote(column)).join(', ');
    return `CREATE ${kind} ${connection.quote(name)} ON ${table}(${list}) ${space}`;
  });
  return [...changes, ...creations].map((statement) => statement.trim());
}
