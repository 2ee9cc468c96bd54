import { Database, findConnection } from '../../core/database';
import { defineEntry, flag, integer, KettleError, messageOf } from '../../core/job';
import { countedTables, type RowCount, rowCounter, rowCountOptions } from '../../core/job/row-count';
import { pause } from '../../core/run/pause';

const USUAL_CYCLE = 60;

export default defineEntry({
  summary: 'Waits until the number of rows in a table or a query meets a condition.',
  options: {
    ...rowCountOptions,
    limit: integer('rows_count_value', 0),
    timeout: integer('maximum_timeout', 0, { about: 'in seconds; 0 waits for ever' }),
    cycle: integer('check_cycle_time', USUAL_CYCLE, { storedAs: 'text', about: 'the seconds between two looks' }),
    trueOnTimeout: flag('success_on_timeout'),
  },
  tables: (options) => countedTables(options),
  async run({ options, entry, result }) {
    const counter = rowCounter(entry, options, options.limit);
    if (options.ownSql && options.clearRows) result.rows = [];
    const connection = await findConnection(entry, options.connection);
    await (await Database.open(connection, entry)).close();
    // A look that fails is no end: the table may be yet to come, or the server restarting.
    const look = async (): Promise<RowCount | undefined> => {
      try {
        const database = await Database.open(connection, entry);
        return await counter(database).finally(() => database.close());
      } catch (error) {
        entry.signal.throwIfAborted();
        entry.log.warn(messageOf(error));
        return undefined;
      }
    };
    const cycle = (options.cycle < 1 ? USUAL_CYCLE : options.cycle) * 1000;
    const deadline = options.timeout > 0 ? Date.now() + options.timeout * 1000 : Infinity;
    entry.log.basic(`Waiting ${options.timeout > 0 ? `${options.timeout} seconds` : 'indefinitely'} for SQL data`);
    let found;
    while (!(found = await look())?.passes) {
      if (Date.now() >= deadline) {
        if (!options.trueOnTimeout) throw new KettleError("Didn't detect SQL data before timeout, failure");
        entry.log.basic("Didn't detect SQL data before timeout, success");
        return true;
      }
      await pause(Math.min(cycle, deadline - Date.now()), entry.signal);
    }
    entry.log.basic('Detected SQL data within timeout');
    result.rows = result.rows.concat(found.rows);
    return true;
  },
});
