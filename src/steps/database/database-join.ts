import { defineDatabaseStep, describeQuery, sqlOf, usesDatabase } from '../../database';
import type { Rows } from '../../database/driver';
import { countFetches, joined, joinOptions } from './shared/join';
import { conforming } from './shared/per-layout';
import { rejectRow } from './shared/row-writer';
import { verbOf } from '../../database/sql/script';
import { count, ignored, KettleError, list, messageOf, streamRows, text } from '../../core/engine';
import { orderOfQuery } from '../../core/model/traits';
import { type Layout, nullRow, type Row } from '../../core/values';

/**
 * Queries are sent together as long as their results are likely to stay below so many rows in all.
 */
const MOST_AT_ONCE = 1000;

export default defineDatabaseStep({
  title: 'Database join',
  summary:
    'Runs a query for each row, with fields as its parameters, and joins the row with each result.',
  errorCode: 'DBJOIN001',
  traits: ({ sql }) => ({
    effects: 'free-sql',
    state: 'none',
    placement: 'anywhere',
    order: orderOfQuery(sql),
  }),
  options: {
    ...joinOptions,
    parameters: list('parameter/field', {
      field: text('name', { repository: 'parameter_field' }),
      type: ignored('type', "A parameter has its field's type.", { repository: 'parameter_type' }),
    }),
  },
  tables: ({ connection, sql }) => [{ connection, access: 'read', sql }],
  async describeWith({ options, step, input, database }) {
    const fields = options.parameters.map(({ field }) => input.require(field));
    const opened = await database();
    const found = await describeQuery(opened, sqlOf(options, step, opened), fields);
    return input.append(...found.columns);
  },
  ...usesDatabase,
  prepare({ options, step, input, opened }) {
    const fields = options.parameters.map(({ field }) => input.require(field));
    const limit = Math.max(0, options.limit);
    step.rejectsAs(input);
    return streamRows(undefined, async function* (batches) {
      const database = opened();
      const sql = sqlOf(options, step, database);
      const query = database.prepareFreeSql(sql, fields);
      const mayGroup =
        limit === 0 && !step.hasErrorHop && verbOf(sql, database.dialect.lexis) === 'SELECT';
      let shape: { readonly width: number; conform(part: Rows): Row[] } | undefined;
      let number = 0;
      let largest = 1;

      function* ending(row: Row, found: number): Iterable<Row[]> {
        countFetches(step.counters, found, limit);
        largest = Math.max(largest, found);
        if (found === 0 && options.isOuter) {
          yield joined(row, [nullRow(shape?.width ?? 0)]);
        }
      }

      async function* joinOne(row: Row): AsyncIterable<Row[] | Layout> {
        let found = 0;
        const guarded = step.hasErrorHop && database.isShared;
        for await (const part of guarded
          ? [await database.guard(() => query.run(row))]
          : query.stream(row, limit)) {
          if (!shape) {
            yield input.append(...part.layout.columns);
          }
          shape ??= { width: part.layout.width, conform: conforming(part.layout.columns) };
          const rows = shape.conform(part).slice(0, limit || undefined);
          found += rows.length;
          yield joined(row, rows);
        }
        yield* ending(row, found);
      }

      if (step.hasErrorHop) {
        // The error hop needs a layout even if no query succeeds.
        const { columns } = await database.guard(() => query.describe());
        shape = { width: columns.length, conform: conforming(columns) };
        yield input.append(...columns);
      }
      for await (const batch of batches) {
        for (let at = 0; at < batch.length;) {
          const size = mayGroup ? Math.min(number, Math.floor(MOST_AT_ONCE / largest)) : 0;
          const rows = batch.slice(at, at + Math.max(1, size));
          at = at + rows.length;
          number = number + rows.length;
          if (rows.length === 1 || !shape) {
            try {
              yield* joinOne(rows[0]);
            } catch (error) {
              rejectRow(step, rows[0], error, number);
            }
            continue;
          }
          const results = await query.runMany(rows).catch((cause: unknown) => {
            throw new KettleError(
              `one of rows ${count(number - rows.length + 1)} to ${count(number)}: ` +
                messageOf(cause),
              { cause },
            );
          });
          const { conform } = shape;
          yield rows.flatMap((row, index) => [
            ...joined(row, conform(results[index])),
            ...[...ending(row, results[index].rows.length)].flat(),
          ]);
        }
      }
    });
  },
});
