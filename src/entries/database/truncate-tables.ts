import { connect, requireTable, truncate } from '../../database';
import { connection, defineEntry, expanded, flag, list } from '../../core/job';
import { rowTexts } from '../../core/job/call-options';

export default defineEntry({
  title: 'Truncate tables',
  summary: 'Empties tables, up to the first that fails.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    connection: connection(),
    fromRows: flag('arg_from_previous', { about: 'each result row names a table and its schema' }),
    tables: list('fields/field', { table: expanded('name'), schema: expanded('schemaname') }),
  },
  tables: ({ connection, fromRows, tables }) =>
    (fromRows ? [{}] : tables).map((table) => ({ connection, access: 'truncate', ...table })),
  async run({ options, entry, result }) {
    if (options.fromRows && result.rows.length === 0) {
      return true;
    }
    const tables = options.fromRows
      ? result.rows.map(rowTexts).map(([table, schema = '']) => ({ table, schema }))
      : options.tables;
    result.lines.deleted = 0;
    const database = await connect(entry, options.connection);
    for (const { table: name, schema } of tables) {
      if (!name) {
        entry.log.warn('a line without a table name is skipped');
        continue;
      }
      const table = database.connection.table(schema, name);
      await requireTable(database, table);
      await truncate(database, table);
      entry.log.detailed(`Table [${table}] was truncated`);
      result.lines.deleted++;
    }
    return true;
  },
});
