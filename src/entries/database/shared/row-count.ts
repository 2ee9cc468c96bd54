/** What the entries that judge a table or a query by its number of rows have in common. */
import type { Database } from '../../../database/database';
import type { TableUse } from '../../../core/model/table-use';
import { KettleError } from '../../../core/errors';
import { choice, connection, expanded, flag, text, type Values } from '../../../core/model/options';
import type { ResultRow } from '../../../core/run/result';
import type { Entry } from '../../../core/job/entry';
import { sqlOf } from '../../../database/sql/run-script';

const TESTS = {
  rows_count_equal: (count, limit) => count === limit,
  rows_count_different: (count, limit) => count !== limit,
  rows_count_smaller: (count, limit) => count < limit,
  rows_count_smaller_equal: (count, limit) => count <= limit,
  rows_count_greater: (count, limit) => count > limit,
  rows_count_greater_equal: (count, limit) => count >= limit,
} satisfies Record<string, (count: number, limit: number) => boolean>;

export const rowCountOptions = {
  connection: connection(),
  schema: expanded('schemaname'),
  table: expanded('tablename'),
  condition: choice('success_condition', Object.keys(TESTS) as (keyof typeof TESTS)[], {
    lenient: true,
  }),
  ownSql: flag('is_custom_sql', {
    about: "counts the rows of `custom_sql` instead of the table's",
  }),
  sql: text('custom_sql'),
  replaceVariables: flag('is_usevars'),
  addRows: flag('add_rows_result', { about: "adds the query's rows to the result" }),
  clearRows: flag('clear_result_rows'),
};
type Options = Values<typeof rowCountOptions>;

export function countedTables({ connection, ownSql, sql, schema, table }: Options): TableUse[] {
  return [{ connection, access: 'read', ...(ownSql ? { sql } : { schema, table }) }];
}

export interface RowCount {
  readonly count: number;
  readonly passes: boolean;
  /** Only those that are to be added to the result. */
  readonly rows: readonly ResultRow[];
}

/** Gives a function that counts the rows and holds their number against `limit`. */
export function rowCounter(
  entry: Entry,
  options: Options,
  limit: number,
): (database: Database) => Promise<RowCount> {
  const given = { sql: options.sql, expandsVariables: options.replaceVariables };
  if (options.ownSql ? !options.sql : !options.table) {
    throw new KettleError(`no ${options.ownSql ? 'SQL' : 'table'} is given`);
  }
  return async (database) => {
    const rows: ResultRow[] = [];
    let count = 0;
    if (options.ownSql) {
      const sql = sqlOf(given, entry, database);
      for await (const { layout, rows: part } of database.prepare(sql).stream([])) {
        count += part.length;
        if (options.addRows) {
          for (const row of part) {
            rows.push({ layout, row });
          }
        }
      }
    } else {
      const table = database.connection.table(options.schema, options.table);
      count = Number(await database.value(`SELECT count(*) FROM ${table}`));
    }
    entry.log.detailed(`Number of rows returned: ${count}`);
    return { count, passes: TESTS[options.condition](count, limit), rows };
  };
}
