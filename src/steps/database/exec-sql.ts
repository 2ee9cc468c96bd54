import {
  connect,
  countFields,
  countOptions,
  prepareScript,
  runScript,
  sqlOf,
  usesDatabase,
} from '../../database';
import { eachRowWith } from './shared/each-row';
import { connection, defineStep, flag, list, streamRows, text } from '../../core/engine';
import { lookingAt } from '../../core/engine/body';
import type { Counters } from '../../core/run/result';
import { Layout, type Row } from '../../core/values';
import { pasting } from '../../database/sql/paste';

export default defineStep({
  title: 'Execute SQL script',
  summary: 'Runs an SQL script, once before any row moves or for each row.',
  errorCode: 'ExecSQL001',
  traits: { effects: 'writes', state: 'run', placement: 'with-run', runsCode: true },
  options: {
    connection: connection(),
    sql: text('sql'),
    eachRow: flag('execute_each_row'),
    whole: flag('single_statement', { about: 'The script is not split at its semicolons.' }),
    expandsVariables: flag('replace_variables'),
    binds: flag('set_params', {
      about: 'The fields are bound as parameters instead of being pasted into the SQL.',
    }),
    quotesStrings: flag('quoteString'),
    arguments: list('arguments/argument', { field: text('name', { repository: 'arg_name' }) }),
    ...countOptions,
  },
  injection: {
    keys: {
      CONNECTIONNAME: 'connection',
      SQL: 'sql',
      EXECUTE_FOR_EACH_ROW: 'execute_each_row',
      UPDATE_STATS_FIELD: 'update_field',
      INSERT_STATS_FIELD: 'insert_field',
      DELETE_STATS_FIELD: 'delete_field',
      READ_STATS_FIELD: 'read_field',
      EXECUTE_AS_SINGLE_STATEMENT: 'single_statement',
      REPLACE_VARIABLES: 'replace_variables',
      QUOTE_STRINGS: 'quoteString',
      BIND_PARAMETERS: 'set_params',
      PARAMETER_NAME: 'arguments/argument/name',
    },
  },
  tables: (options) => [{ connection: options.connection, access: 'update', sql: options.sql }],
  validate: usesDatabase.validate,
  async open({ options, step }) {
    const database = await connect(step, options.connection);
    return {
      database,
      once: options.eachRow
        ? undefined
        : await runScript(database, sqlOf(options, step, database), options),
    };
  },
  prepare({ options, step, input, opened }) {
    const counts = countFields(options);
    if (!options.eachRow) {
      return streamRows(Layout.of(counts.columns), async function* () {
        yield [counts.values(opened().once as Counters)];
      });
    }
    const fields = options.arguments.map(({ field }) => input.require(field));
    const body = eachRowWith(
      input.append(...counts.columns),
      { step, opened: () => opened().database },
      (database) => {
        const { whole } = options;
        const paste = options.binds
          ? undefined
          : pasting(
              database.dialect,
              sqlOf(options, step, database),
              fields,
              options.quotesStrings,
            );
        const run = paste
          ? (row: Row) => runScript(database, paste(row), { whole })
          : prepareScript(database, sqlOf(options, step, database), { whole, fields });
        return async (row) => [...row, ...counts.values(await run(row))];
      },
    );
    return lookingAt(fields, 'passed', body);
  },
});
