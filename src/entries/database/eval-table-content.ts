import { connect } from '../../database';
import { defineEntry, integer } from '../../core/job';
import { countedTables, rowCounter, rowCountOptions } from './shared/row-count';

export default defineEntry({
  title: 'Evaluate rows number in a table',
  summary: 'Compares the number of rows in a table or a query with a limit.',
  options: { ...rowCountOptions, limit: integer('limit', 0) },
  traits: ({ ownSql }) => ({
    effects: ownSql ? 'free-sql' : 'reads',
    state: 'none',
    placement: 'with-run',
  }),
  tables: (options) => countedTables(options),
  async run({ options, entry, result }) {
    result.lines.read = 0;
    const counter = rowCounter(entry, options, options.limit);
    const database = await connect(entry, options.connection);
    if (options.ownSql && options.clearRows) {
      result.rows = [];
    }
    const { count, passes, rows } = await counter(database);
    result.rows = result.rows.concat(rows);
    result.lines.read = count;
    if (
      !passes &&
      entry.variables
        .get('KETTLE_COMPATIBILITY_SET_ERROR_ON_SPECIFIC_JOB_ENTRIES')
        ?.toUpperCase() === 'Y'
    ) {
      entry.report(`the number of rows, ${count}, does not meet the condition`);
    }
    return passes;
  },
});
