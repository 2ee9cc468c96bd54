import { isForgivable } from '../../core/errors';
import { Database, findConnection } from '../../database';
import { defineEntry, integer, KettleError, messageOf } from '../../core/job';
import { pollingOptions, startPolling } from '../shared/polling';
import { countedTables, type RowCount, rowCounter, rowCountOptions } from './shared/row-count';
import { pause } from '../../core/run/pause';

export default defineEntry({
  title: 'Wait for SQL',
  summary: 'Waits until the number of rows in a table or a query meets a condition.',
  options: {
    ...rowCountOptions,
    limit: integer('rows_count_value', 0),
    ...pollingOptions,
  },
  traits: ({ ownSql }) => ({
    effects: ownSql ? 'free-sql' : 'reads',
    state: 'none',
    placement: 'with-run',
  }),
  tables: (options) => countedTables(options),
  async run({ options, entry, result }) {
    const counter = rowCounter(entry, options, options.limit);
    if (options.ownSql && options.clearRows) {
      result.rows = [];
    }
    const connection = await findConnection(entry, options.connection);
    await (await Database.open(connection, entry)).close();
    // A look that fails is no end: the table may be yet to come, or the server restarting.
    const look = async (): Promise<RowCount | undefined> => {
      try {
        const database = await Database.open(connection, entry);
        return await counter(database).finally(() => database.close());
      } catch (error) {
        entry.signal.throwIfAborted();
        if (!isForgivable(error)) {
          throw error;
        }
        entry.log.warn(messageOf(error));
        return undefined;
      }
    };
    const { cycle, deadline, howLong } = startPolling(options);
    entry.log.basic(`Waiting ${howLong} for SQL data`);
    let found = await look();
    while (!found?.passes) {
      if (Date.now() >= deadline) {
        if (!options.trueOnTimeout) {
          throw new KettleError("Didn't detect SQL data before timeout, failure");
        }
        entry.log.basic("Didn't detect SQL data before timeout, success");
        return true;
      }
      await pause(Math.min(cycle, deadline - Date.now()), entry.signal);
      found = await look();
    }
    entry.log.basic('Detected SQL data within timeout');
    result.rows = result.rows.concat(found.rows);
    return true;
  },
});
