import { defineEntry, expanded, integer } from '../../core/job';
import { connectTo } from '../../network/connect';

export default defineEntry({
  title: 'Telnet a host',
  summary: 'Is true if a port of a host accepts a connection.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    host: expanded('hostname'),
    port: integer('port', 23, { storedAs: 'text' }),
    connectTimeout: integer('timeout', -1, { storedAs: 'text', about: 'in milliseconds' }),
  },
  async run({ options, entry }) {
    (await connectTo(options, { ...options, signal: entry.signal })).destroy();
    return true;
  },
});
