import { setImmediate } from 'node:timers/promises';
import {
  defineDatabaseStep,
  describeQuery,
  findConnection,
  sqlOf,
  usesDatabase,
} from '../../database';
import {
  connection,
  flag,
  ignored,
  integer,
  KettleError,
  StartupError,
  type Step,
  streamRows,
  text,
} from '../../core/engine';
import { defineGuard, defineMend } from '../../core/guards';
import { orderOfQuery } from '../../core/model/traits';
import { sameName } from '../../core/names';
import { Layout, type Row } from '../../core/values';
import type { Prepared, Rows } from '../../database/driver';
import { QueriesAhead } from './shared/queries-ahead';
import { type Flaw, flawsIn } from '../../database/flaws';

const unfedQuery = defineGuard({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: () =>
    '"execute for each row" is set, but no step gives the rows, so the query would never run; ' +
    'name that step, or clear the setting',
});

const copiesSkippedTime = defineMend({
  kind: 'misread-values',
  sentence: "a time in the hour that the run's zone skips goes to another table as it is",
});

function hasStep(step: Step, wanted: string): boolean {
  return step.run.definition.steps.some(({ name }) => sameName(name, wanted));
}

/** A flaw counts only if a later step uses the value. */
async function judge(flaws: readonly Flaw[], step: Step): Promise<void> {
  if (flaws.length > 0) {
    // The later steps say what they need only once they have had a turn to see the layout.
    await setImmediate();
  }
  for (const { at, kind, settle } of flaws) {
    const isUsed = step.isWanted(at);
    const isOnlyStored = isUsed && !step.isWanted(at, true);
    const isKept = isOnlyStored && kind === 'skipped' && copiesSkippedTime.applies();
    if (!isKept && isUsed) {
      settle();
    }
  }
}

export default defineDatabaseStep({
  title: 'Table input',
  summary: 'Reads the rows of an SQL query.',
  traits: ({ sql }) => ({
    effects: 'free-sql',
    state: 'run',
    placement: 'anywhere',
    order: orderOfQuery(sql),
  }),
  options: {
    connection: connection(),
    sql: text('sql'),
    limit: integer('limit', 0, { about: 'The most rows for each execution; 0 for all.' }),
    parameterStep: text('lookup', { about: 'The step whose rows fill the question marks.' }),
    eachRow: flag('execute_each_row'),
    expandsVariables: flag('variables_active'),
    lazy: ignored('lazy_conversion_active', 'The driver gives finished values.'),
    cachesLayout: ignored('cached_row_meta_active', 'The layout always comes from the database.'),
    cachedLayout: ignored('row-meta', 'The layout always comes from the database.'),
  },
  injection: {
    keys: {
      CONNECTIONNAME: 'connection',
      SQL: 'sql',
      LIMIT: 'limit',
      EXECUTE_FOR_EACH_ROW: 'execute_each_row',
      REPLACE_VARIABLES: 'variables_active',
      LAZY_CONVERSION: 'lazy_conversion_active',
      CACHED_ROW_META: 'cached_row_meta_active',
    },
  },
  infoSteps: ({ parameterStep }, previous) =>
    previous.filter((name) => sameName(name, parameterStep)),
  tables: (options) => [{ connection: options.connection, access: 'read', sql: options.sql }],
  async describeWith({ options, step, database }) {
    const { hops } = step.run.definition;
    const isFed = hops.some(
      ({ from, to, enabled }) =>
        enabled && from.name === options.parameterStep && to.name === step.name,
    );
    const given = isFed ? step.info(options.parameterStep).layout.fields : [];
    const opened = await database();
    return describeQuery(opened, sqlOf(options, step, opened), given);
  },
  async validate({ options, step }) {
    if (!options.sql.trim()) {
      throw new StartupError('there is no SQL');
    }
    if (options.eachRow && !hasStep(step, options.parameterStep)) {
      unfedQuery.trip({});
    }
    await findConnection(step, options.connection);
  },
  open: usesDatabase.open,
  prepare({ options, step, opened }) {
    const source = hasStep(step, options.parameterStep)
      ? step.info(options.parameterStep)
      : undefined;
    return streamRows(undefined, async function* () {
      const database = opened();
      database.leavesFlaws = true;
      let isAnnounced = false;
      const limit = Math.max(0, options.limit);
      const prepare = (layout: Layout): Prepared =>
        database.prepareFreeSql(sqlOf(options, step, database), layout.fields);
      async function* pass(parts: AsyncIterable<Rows>): AsyncIterable<Row[] | Layout> {
        for await (const part of parts) {
          if (part.layout.width === 0) {
            throw new KettleError('the SQL is no query: it gives no columns');
          }
          if (!isAnnounced) {
            yield part.layout;
          }
          isAnnounced = true;
          await judge(flawsIn(part), step);
          step.counters.input += part.rows.length;
          yield part.rows;
        }
      }
      if (source && options.eachRow) {
        let query: Prepared | undefined;
        let ahead: QueriesAhead | undefined;
        for await (const batch of source) {
          query ??= prepare(source.layout);
          ahead ??= new QueriesAhead(database, sqlOf(options, step, database), query, { limit });
          yield* pass(ahead.parts(batch));
        }
      } else if (source) {
        const rows: Row[] = [];
        for await (const batch of source) {
          rows.push(...batch);
        }
        if (rows.length === 0) {
          throw new KettleError(
            `no row with parameters came from the step "${options.parameterStep}"`,
          );
        }
        const query = prepare(new Layout(rows.flatMap(() => source.layout.columns)));
        yield* pass(query.stream(rows.flat(), limit));
      } else if (!options.eachRow) {
        yield* pass(prepare(Layout.EMPTY).stream([], limit));
      }
    });
  },
});
