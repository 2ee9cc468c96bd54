import {
  connection,
  defineStep,
  eachRow,
  expanded,
  flag,
  quote,
  StartupError,
  type Step,
  lookingAt,
  streamRows,
  text,
  UnsupportedError,
  type Values,
} from '../../core/engine';
import { addIntegers, column, type Integer, parseLong } from '../../core/values';

const options = {
  field: text('valuename'),
  useDatabase: flag('use_database'),
  connection: connection(),
  schema: expanded('schema'),
  sequence: expanded('seqname'),
  useCounter: flag('use_counter'),
  counter: expanded('counter_name', {
    about: 'Steps with the same counter name, or else field name, share a counter.',
  }),
  start: expanded('start_at'),
  increment: expanded('increment_by'),
  maximum: expanded('max_value', { about: 'Beyond it the counter starts again.' }),
};

function sharedCounter(settings: Values<typeof options>, step: Step): () => Integer {
  const [start, increment, maximum] = (['start', 'increment', 'maximum'] as const).map((key) => {
    const value = parseLong(settings[key]);
    if (value === undefined) {
      throw new StartupError(`the ${key} ${quote(settings[key])} is not a whole number`, {
        subject: settings[key],
      });
    }
    return value;
  });
  const name = settings.counter || settings.field;
  const counter = step.run.shared(`sequence ${name}`, () => ({
    start,
    increment,
    maximum,
    next: start,
  }));
  if (counter.start !== start || counter.increment !== increment || counter.maximum !== maximum) {
    throw new StartupError(
      `another step uses the counter "${name}" with another start, increment or maximum`,
    );
  }
  const rises = increment > 0 && maximum > start;
  const falls = increment < 0 && maximum < start;
  // A bigint limit would slow every comparison down.
  const roughMaximum = Number(maximum);
  return () => {
    const value = counter.next;
    const next = addIntegers(value, increment);
    const limit = typeof next === 'number' ? roughMaximum : maximum;
    counter.next = (rises && next > limit) || (falls && next < limit) ? start : next;
    return value;
  };
}

export default defineStep({
  title: 'Add sequence',
  summary: 'Adds a field with the next value of a counter, or of a database’s sequence.',
  options,
  traits: ({ useDatabase }) => ({
    effects: useDatabase ? 'writes' : 'none',
    state: 'run',
    placement: 'with-run',
  }),
  async validate({ options, step }) {
    if (!options.useDatabase && !options.useCounter) {
      throw new StartupError('neither a counter nor a database sequence is chosen');
    }
    if (!options.useDatabase) {
      return;
    }
    const { dialect, settings } = await (
      await import('../../database')
    ).findConnection(step, options.connection);
    if (!dialect.nextValue) {
      throw new UnsupportedError(`a database of type ${settings.type} has no sequences`);
    }
  },
  async open({ options, step }) {
    if (!options.useDatabase) {
      return undefined;
    }
    const database = await (await import('../../database')).connect(step, options.connection);
    return (await import('../../database/sql/sequence')).sequenceReader(
      database,
      options.schema,
      options.sequence,
    );
  },
  prepare({ options, input, step, opened }) {
    const layout = input.append(column(options.field, 'Integer'));
    if (options.useDatabase) {
      const body = streamRows(layout, async function* (batches) {
        for await (const batch of batches) {
          (await opened()?.(batch.length))?.forEach((value, at) => batch[at].push(value));
          yield batch;
        }
      });
      return lookingAt([], 'passed', body);
    }
    const next = sharedCounter(options, step);
    return eachRow(layout, (row, emit) => {
      row.push(next());
      emit(row);
    });
  },
});
