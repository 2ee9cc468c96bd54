import { Database, findConnection } from '../../database';
import { choice, connection, defineEntry, integer, list } from '../../core/job';
import { pause } from '../../core/run/pause';

const MILLIS = { millisecond: 1, second: 1000, minute: 60_000, hour: 3_600_000 };

export default defineEntry({
  title: 'Check DB connections',
  summary: 'Checks that database connections can be opened.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    connections: list('connections/connection', {
      name: connection('name'),
      hold: integer('waitfor', 0, { about: 'how long the connection is kept open' }),
      unit: choice('waittime', ['millisecond', 'second', 'minute', 'hour'], { lenient: true }),
    }),
  },
  async run({ options, entry, result }) {
    for (const { name, hold, unit } of options.connections) {
      try {
        const database = await Database.open(await findConnection(entry, name), entry);
        await pause(Math.max(hold, 0) * MILLIS[unit], entry.signal).finally(() => database.close());
        entry.log.detailed(`The connection "${name}" is working`);
      } catch (error) {
        entry.signal.throwIfAborted();
        entry.report(error);
      }
    }
    return result.errors === 0;
  },
});
