import { countFields, countOptions, runScript, usesDatabase } from '../../database';
import { eachRowWith } from './shared/each-row';
import { connection, DataError, defineStep, flag, integer, text } from '../../core/engine';
import { lookingAt } from '../../core/engine/body';
import { UTF8 } from '../../core/values/charset';
import { reader } from '../../core/values';
import { decode } from '../../core/values/decode';

export default defineStep({
  title: 'Execute row SQL script',
  summary: 'Runs the SQL that a field holds, or that is in the file that it names.',
  errorCode: 'ExecSQLRow001',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', runsCode: true },
  options: {
    connection: connection(),
    commitSize: integer('commit', 0),
    sqlField: text('sql_field'),
    isFileName: flag('sqlFromfile'),
    whole: flag('sendOneStatement', {
      unstored: 'N',
      default: true,
      about: 'The script is not split at its semicolons.',
    }),
    ...countOptions,
  },
  injection: {
    keys: {
      CONNECTION_NAME: 'connection',
      SQL_FIELD_NAME: 'sql_field',
      COMMIT_SIZE: 'commit',
      READ_SQL_FROM_FILE: 'sqlFromfile',
      SEND_SINGLE_STATEMENT: 'sendOneStatement',
      UPDATE_STATS: 'update_field',
      INSERT_STATS: 'insert_field',
      DELETE_STATS: 'delete_field',
      READ_STATS: 'read_field',
    },
  },
  tables: ({ connection }) => [{ connection, access: 'update' }],
  ...usesDatabase,
  prepare(context) {
    const { options, step, input } = context;
    const field = input.require(options.sqlField);
    const read = reader(field, 'String');
    const counts = countFields(options);
    const body = eachRowWith(
      input.append(...counts.columns),
      context,
      (database) => async (row) => {
        const given = read(row);
        if (!given) {
          throw new DataError('it is empty', { field: options.sqlField });
        }
        const sql = options.isFileName
          ? decode(await step.file(given).readAll(), UTF8, given)
          : given;
        return [...row, ...counts.values(await runScript(database, sql, options))];
      },
      options,
    );
    return lookingAt([field], 'passed', body);
  },
});
