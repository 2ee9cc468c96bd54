import {
  atStartup,
  columnOf,
  columnOptions,
  defineStep,
  expanded,
  flag,
  integer,
  list,
  quote,
  StartupError,
  streamRows,
  text,
} from '../../core/engine';
import { pause } from '../../core/run/pause';
import { column, Layout, parser, type Row, toInt } from '../../core/values';

export default defineStep({
  title: 'Generate rows',
  summary: 'Gives a number of equal rows, or one after each interval without end.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    fields: list('fields/field', {
      ...columnOptions,
      value: text('nullif'),
      empty: flag('set_empty_string'),
    }),
    limit: expanded('limit'),
    endless: flag('never_ending'),
    interval: integer('interval_in_ms', 0, { storedAs: 'text' }),
    timeField: text('row_time_field'),
    previousTimeField: text('last_time_field'),
  },
  prepare({ options, step }) {
    const { endless, interval, timeField, previousTimeField } = options;
    const limit = toInt(options.limit, -1);
    if (limit < 0 && !endless) {
      throw new StartupError(`the limit ${quote(options.limit)} is not a number of rows`, {
        subject: options.limit,
      });
    }
    const fields = options.fields.filter(({ name }) => name);
    const values = atStartup(() =>
      fields.map((field) => {
        if (field.empty) {
          return field.type === 'String' ? '' : null;
        }
        return parser(columnOf(field))(field.value || null);
      }),
    );
    const times = endless
      ? [timeField, previousTimeField].filter(Boolean).map((name) => column(name, 'Date'))
      : [];

    async function* timedRows(): AsyncGenerator<Row[]> {
      for (let previous: number | null = null; ; await pause(interval, step.signal)) {
        const now = Date.now();
        yield [[...(timeField ? [now] : []), ...(previousTimeField ? [previous] : []), ...values]];
        previous = now;
      }
    }

    return streamRows(Layout.of([...times, ...fields.map(columnOf)]), async function* (input) {
      // Rows that reach it are not used, but as in Kettle it starts only when the first has come.
      if (step.hasInput) {
        await input[Symbol.asyncIterator]().next();
      }
      step.counters.read = Math.min(1, step.counters.read);
      if (endless) {
        yield* timedRows();
      }
      for (let left = limit; left > 0; left -= step.batchSize) {
        const batch: Row[] = [];
        for (let n = Math.min(left, step.batchSize); n > 0; n--) {
          batch.push(values.slice());
        }
        yield batch;
      }
    });
  },
});
