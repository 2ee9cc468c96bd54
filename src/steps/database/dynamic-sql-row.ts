import { defineDatabaseStep, sqlOf, usesDatabase } from '../../database';
import { countFetches, joined, joinOptions } from './shared/join';
import { conforming } from './shared/per-layout';
import { rejectRow } from './shared/row-writer';
import { DataError, flag, KettleError, streamRows, text } from '../../core/engine';
import { lookingAt } from '../../core/engine/body';
import { RowStore } from '../../core/engine/spill';
import { type Layout, nullRow, reader } from '../../core/values';

function checkAgainst(template: Layout, found: Layout, isStrict: boolean): void {
  if (found.width !== template.width) {
    throw new DataError(
      `the query gives ${found.width} columns, but the template has ${template.width}`,
    );
  }
  const odd = found.fields.find(({ type, index }) => type !== template.at(index).type && isStrict);
  if (odd) {
    throw new DataError(
      `the column "${odd.name}" is of type ${odd.type}, ` +
        `but of type ${template.at(odd.index).type} in the template`,
    );
  }
}

export default defineDatabaseStep({
  title: 'Dynamic SQL row',
  summary: 'Runs the query that a field holds, and joins the row with each result.',
  errorCode: 'DynamicSQLRow001',
  traits: { effects: 'free-sql', state: 'none', placement: 'anywhere', order: 'undefined' },
  options: {
    ...joinOptions,
    sql: text('sql', { about: 'A query with the columns that all others have.' }),
    sqlField: text('sql_fieldname'),
    onlyOnChange: flag('query_only_on_change'),
  },
  tables: ({ connection, sql }) => [{ connection, access: 'read', sql }],
  preparesWithDatabase: true,
  ...usesDatabase,
  async prepare({ options, step, input, opened }) {
    if (!options.sql.trim()) {
      throw new KettleError('there is no template query');
    }
    const field = input.require(options.sqlField);
    const readSql = reader(field, 'String');
    const database = opened();
    const { expandsVariables } = options;
    const expand = (sql: string): string => sqlOf({ sql, expandsVariables }, step, database);
    const template = await database.guard(() =>
      database.prepareFreeSql(expand(options.sql)).describe(),
    );
    const conform = conforming(template.columns);
    const limit = Math.max(0, options.limit);
    const body = streamRows(input.append(...template.columns), async function* (batches) {
      const found = new RowStore();
      step.onClose(() => found.clear());
      const fetch = async (sql: string): Promise<void> => {
        found.clear();
        for await (const part of database.prepareFreeSql(sql).stream([], limit)) {
          // SQLite cannot tell the type of an expression in the template.
          if (part.rows.length > 0) {
            checkAgainst(template, part.layout, database.dialect.family !== 'sqlite');
          }
          for (const values of conform(part)) {
            found.add(values);
          }
        }
        countFetches(step.counters, found.size, limit);
      };
      let previous: string | undefined = undefined;
      let number: number = 0;
      for await (const batch of batches) {
        for (const row of batch) {
          const sql = expand(readSql(row) ?? '');
          number++;
          try {
            if (options.onlyOnChange && sql === previous) {
              step.counters.input++;
            } else {
              await database.guard(() => fetch(sql));
            }
            previous = sql;
          } catch (error) {
            previous = undefined;
            rejectRow(step, row, error, number);
            continue;
          }
          for (const rows of found.batches()) {
            yield joined(row, rows);
          }
          if (found.size === 0 && options.isOuter) {
            yield joined(row, [nullRow(template.width)]);
          }
        }
      }
    });
    return lookingAt([field], 'passed', body);
  },
});
