import { columnExists, usesDatabase } from '../../database';
import { eachRowWith } from './shared/each-row';
import { connection, defineStep, expanded, flag, StartupError, text } from '../../core/engine';
import { lookingAt } from '../../core/engine/body';
import { column, reader } from '../../core/values';

export default defineStep({
  title: 'Column exists',
  summary: 'Tells whether a table has the column that a field names.',
  errorCode: 'ColumnExists001',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere' },
  options: {
    connection: connection(),
    schema: expanded('schemaname'),
    table: expanded('tablename'),
    nameInField: flag('istablenameInfield'),
    nameField: text('tablenamefield'),
    columnField: text('columnnamefield'),
    resultField: expanded('resultfieldname'),
  },
  ...usesDatabase,
  prepare(context) {
    const { options, input } = context;
    if (!options.nameInField && !options.table) {
      throw new StartupError('no table is named');
    }
    if (!options.resultField) {
      throw new StartupError('the result field has no name');
    }
    const tableField = options.nameInField ? input.require(options.nameField) : undefined;
    const columnField = input.require(options.columnField);
    const tableOf = tableField ? reader(tableField, 'String') : () => options.table;
    const columnOf = reader(columnField, 'String');
    const body = eachRowWith(
      input.append(column(options.resultField, 'Boolean')),
      context,
      (database) => async (row) => {
        const table = tableOf(row);
        const name = columnOf(row);
        return [
          ...row,
          table && name
            ? await columnExists(database, database.connection.table(options.schema, table), name)
            : false,
        ];
      },
    );
    return lookingAt(tableField ? [tableField, columnField] : [columnField], 'passed', body);
  },
});
