import { defineEntry, integer } from '../../core/job';
import { pause } from '../../core/run/pause';

const MILLIS = [1000, 60_000, 3_600_000];

export default defineEntry({
  title: 'Wait for',
  summary: 'Waits for some time.',
  keepsErrors: true,
  traits: { effects: 'none', state: 'none', placement: 'with-run' },
  options: {
    time: integer('maximumTimeout', 0),
    unit: integer('scaletime', 0, { about: '0 for seconds, 1 for minutes, 2 for hours' }),
  },
  async run({ options, entry }) {
    await pause(options.time * (MILLIS[options.unit] ?? MILLIS[2]), entry.signal);
    return true;
  },
});
