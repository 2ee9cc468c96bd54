import { awaitEachRow, choice, defineStep, integer } from '../../core/engine';
import { pause } from '../../core/run/pause';

const MILLIS = { milliseconds: 1, seconds: 1000, minutes: 60_000, hours: 3_600_000 };

export default defineStep({
  title: 'Delay row',
  summary: 'Holds each row back for some time.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    time: integer('timeout', 0),
    unit: choice('scaletime', ['milliseconds', 'seconds', 'minutes', 'hours'], {
      default: 'seconds',
      lenient: true,
    }),
  },
  prepare: ({ options, input, step }) =>
    awaitEachRow(input, async (row, emit) => {
      await pause(options.time * MILLIS[options.unit], step.signal);
      emit(row);
    }),
});
