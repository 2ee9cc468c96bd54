import { tableExists, usesDatabase } from '../../database';
import { eachRowWith } from './shared/each-row';
import { connection, defineStep, expanded, text } from '../../core/engine';
import { lookingAt } from '../../core/engine/body';
import { column, reader } from '../../core/values';

export default defineStep({
  title: 'Table exists',
  summary: 'Tells whether the table or view that a field names exists.',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere' },
  options: {
    connection: connection(),
    schema: expanded('schemaname'),
    nameField: text('tablenamefield'),
    resultField: expanded('resultfieldname'),
  },
  ...usesDatabase,
  prepare(context) {
    const { options, input } = context;
    const field = input.require(options.nameField);
    const nameOf = reader(field, 'String');
    const body = eachRowWith(
      input.append(column(options.resultField, 'Boolean')),
      context,
      (database) => async (row) => {
        const name = nameOf(row);
        return [
          ...row,
          name
            ? await tableExists(database, database.connection.table(options.schema, name))
            : false,
        ];
      },
    );
    return lookingAt([field], 'passed', body);
  },
});
