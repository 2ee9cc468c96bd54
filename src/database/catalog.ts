/** What a database says about its tables. Names of tables are as `Connection.table` gives them. */
import type { Step } from '../core/engine/step';
import { KettleError } from '../core/errors';
import { sameName } from '../core/names';
import type { Column } from '../core/values/column';
import { type Field, Layout } from '../core/values/layout';
import { DatabaseError } from './connections/shared-connection';
import type { Database } from './database';
import type { ObjectKind } from './dialect';
import { splitAtParameters } from './sql/script';

export async function layoutOf(database: Database, table: string, columns = '*'): Promise<Layout> {
  return (await database.run(`SELECT ${columns} FROM ${table} WHERE 1 = 0`)).layout;
}

/** Undefined if the table or one of the columns is not there, or may not be read. */
export async function findLayout(
  database: Database,
  table: string,
  columns?: string,
): Promise<Layout | undefined> {
  try {
    return await database.guard(() => layoutOf(database, table, columns));
  } catch (error) {
    if (error instanceof DatabaseError && !error.fatal) {
      return undefined;
    }
    throw error;
  }
}

/** The given columns of a table, in that order. */
export async function describeTable(
  database: Database,
  schema: string,
  table: string,
  wanted: readonly { readonly column: string }[],
): Promise<Column[]> {
  const { connection } = database;
  const list = wanted.map(({ column }) => connection.quote(column)).join(', ');
  const { columns } = await database.guard(() =>
    layoutOf(database, connection.table(schema, table), list),
  );
  // A column that is asked for twice has been renamed.
  return columns.map((found, at) =>
    found.name.length > wanted[at].column.length ? { ...found, name: wanted[at].column } : found,
  );
}

/**
 * The columns of a query. Its parameters have the types of `given`, which start again for each row
 * that fills them.
 */
export async function describeQuery(
  database: Database,
  sql: string,
  given: readonly Field[],
): Promise<Layout> {
  const marks = given.length > 0 ? splitAtParameters(sql, database.dialect.lexis).slice(1) : [];
  const fields = marks.map((_, at) => given[at % given.length]);
  const layout = await database.guard(() => database.prepare(sql, fields).describe());
  if (database.dialect.family !== 'sqlite') {
    return layout;
  }
  // It numbers the columns of one name in a subquery.
  return Layout.of(
    layout.columns.map((found) => ({ ...found, name: found.name.replace(/:\d+$/, '') })),
  );
}

export async function tableExists(database: Database, table: string): Promise<boolean> {
  return (await findLayout(database, table, '1')) !== undefined;
}

export async function requireTable(database: Database, table: string): Promise<void> {
  if (!(await tableExists(database, table))) {
    throw new KettleError(`the table ${table} does not exist`);
  }
}

export async function columnExists(
  database: Database,
  table: string,
  column: string,
): Promise<boolean> {
  return (await findLayout(database, table, database.connection.quote(column))) !== undefined;
}

/** Within a transaction that others share, the rows are deleted, which can be undone. */
export async function truncate(database: Database, table: string): Promise<void> {
  await database.run(database.isShared ? `DELETE FROM ${table}` : database.dialect.truncate(table));
}

/** Sorted by schema and name. Without a `schema`, those of all schemas. */
export async function listObjects(
  database: Database,
  kind: ObjectKind,
  schema = '',
): Promise<{ readonly schema: string; readonly name: string }[]> {
  const sql = database.dialect.objects[kind];
  const found = await database.dialect.findObjects?.(database, kind);
  const rows =
    found?.sort((a, b) => (a.join('\0') < b.join('\0') ? -1 : 1)) ??
    (sql ? (await database.run(`${sql} ORDER BY 1, 2`)).rows : []);
  const all = rows.map(([owner, name]) => ({ schema: String(owner ?? ''), name: String(name) }));
  return all.filter((next) => !schema || !next.schema || sameName(next.schema, schema));
}

/**
 * Empties a step's table within its transaction. The first copy of the step to come does it, and
 * the others wait for that.
 */
export function truncateOnce(step: Step, database: Database, table: string): Promise<void> {
  return step.run.shared(
    `truncation by ${step.name} of ${database.connection.place} ${table}`,
    async () => {
      await database.begin();
      await truncate(database, table);
    },
  );
}
