import { columnExists, connect, requireTable } from '../../database';
import { connection, defineEntry, expanded, KettleError, list } from '../../core/job';

export default defineEntry({
  title: 'Columns exist in a table',
  summary: 'Checks that a table has some columns.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    connection: connection(),
    schema: expanded('schemaname'),
    table: expanded('tablename'),
    columns: list('fields/field', { name: expanded('name') }),
  },
  tables: ({ connection, schema, table }) => [{ connection, access: 'read', schema, table }],
  async run({ options, entry, result }) {
    const database = await connect(entry, options.connection);
    const table = database.connection.table(options.schema, options.table);
    result.lines.written = 0;
    await requireTable(database, table);
    const missing: string[] = [];
    for (const { name } of options.columns) {
      if (!(await columnExists(database, table, name))) {
        missing.push(name);
      }
    }
    result.lines.written = options.columns.length - missing.length;
    if (missing.length > 0) {
      throw new KettleError(`the table ${table} has no column ${missing.join(', ')}`);
    }
    return true;
  },
});
