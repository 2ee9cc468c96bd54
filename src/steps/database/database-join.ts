import { defineDatabaseStep, describeQuery, sqlOf, usesDatabase } from '../../database';
import type { Rows } from '../../database/driver';
import { countFetches, joined, joinOptions } from './shared/join';
import { conforming } from './shared/per-layout';
import { QueriesAhead } from './shared/queries-ahead';
import { rejectRow } from './shared/row-writer';
import { ignored, list, streamRows, text } from '../../core/engine';
import { inBatches, lookingAt } from '../../core/engine/body';
import { orderOfQuery } from '../../core/model/traits';
import { type Layout, nullRow, type Row } from '../../core/values';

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
    const body = streamRows(undefined, async function* (batches) {
      const database = opened();
      const sql = sqlOf(options, step, database);
      const query = database.prepareFreeSql(sql, fields);
      const ahead = new QueriesAhead(database, sql, query, {
        limit,
        mayRunOnce: !step.hasErrorHop,
      });
      let shape: { readonly width: number; conform(part: Rows): Row[] } | undefined;
      let number = 0;

      function ending(row: Row, found: number): Row[] {
        countFetches(step.counters, found, limit);
        return found === 0 && options.isOuter ? joined(row, [nullRow(shape?.width ?? 0)]) : [];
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
        yield ending(row, found);
      }

      if (step.hasErrorHop) {
        // The error hop needs a layout even if no query succeeds.
        const { columns } = await database.guard(() => query.describe());
        shape = { width: columns.length, conform: conforming(columns) };
        yield input.append(...columns);
      }
      for await (const batch of batches) {
        for await (const group of ahead.groups(batch)) {
          const ready: Row[] = [];
          for (const { row, result } of group) {
            number++;
            try {
              if (result && shape) {
                joined(row, shape.conform(result)).forEach((pair) => ready.push(pair));
                ready.push(...ending(row, result.rows.length));
              } else {
                yield* inBatches(ready.splice(0), step.batchSize);
                yield* joinOne(row);
              }
            } catch (error) {
              rejectRow(step, row, error, number);
            }
          }
          yield* inBatches(ready, step.batchSize);
        }
      }
    });
    return lookingAt(fields, 'passed', body);
  },
});
