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
  streamRows,
  text,
} from '../../core/engine';
import { sameName } from '../../core/names';
import { Layout, type Row } from '../../core/values';

export default defineDatabaseStep({
  title: 'Table input',
  summary: 'Reads the rows of an SQL query.',
  traits: { effects: 'free-sql', state: 'run', placement: 'anywhere' },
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
    return describeQuery(await database(), sqlOf(options, step), given);
  },
  async validate({ options, step }) {
    if (!options.sql.trim()) {
      throw new StartupError('there is no SQL');
    }
    await findConnection(step, options.connection);
  },
  open: usesDatabase.open,
  prepare({ options, step, opened }) {
    const isFed = step.run.definition.steps.some(({ name }) =>
      sameName(name, options.parameterStep),
    );
    const source = isFed ? step.info(options.parameterStep) : undefined;
    return streamRows(undefined, async function* () {
      let isAnnounced = false;
      const query = (layout: Layout): ((values: Row) => AsyncIterable<Row[] | Layout>) => {
        const prepared = opened().prepareFreeSql(sqlOf(options, step), layout.fields);
        return async function* (values) {
          for await (const part of prepared.stream(values, Math.max(0, options.limit))) {
            if (part.layout.width === 0) {
              throw new KettleError('the SQL is no query: it gives no columns');
            }
            if (!isAnnounced) {
              yield part.layout;
            }
            isAnnounced = true;
            step.counters.input += part.rows.length;
            yield part.rows;
          }
        };
      };
      if (source && options.eachRow) {
        let run: ReturnType<typeof query> | undefined;
        for await (const batch of source) {
          for (const row of batch) {
            run ??= query(source.layout);
            yield* run(row);
          }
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
        yield* query(new Layout(rows.flatMap(() => source.layout.columns)))(rows.flat());
      } else if (!options.eachRow) {
        yield* query(Layout.EMPTY)([]);
      } else {
        step.log.warn(
          '"execute for each row" is set, but no step gives the rows, so the query does not run',
        );
      }
    });
  },
});
