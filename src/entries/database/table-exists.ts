import { connect, tableExists } from '../../database';
import { connection, defineEntry, expanded } from '../../core/job';

export default defineEntry({
  title: 'Table exists',
  summary: 'Checks that a table exists.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    connection: connection(),
    schema: expanded('schemaname'),
    table: expanded('tablename'),
  },
  tables: (options) => [{ ...options, access: 'read' }],
  async run({ options, entry }) {
    const database = await connect(entry, options.connection);
    const table = database.connection.table(options.schema, options.table);
    const exists = await tableExists(database, table);
    entry.log.detailed(`Table [${table}] ${exists ? 'exists' : "doesn't exist"}`);
    return exists;
  },
});
