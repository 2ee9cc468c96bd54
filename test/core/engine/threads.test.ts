import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { step, textInput, textOutput, transformation } from '../../support/definitions';
import { holds } from '../../support/properties';
import { Sandbox } from '../../support/sandbox';

const LINES = 150_000;
const fields = {
  id: 'Integer',
  amount: 'String',
  day: { type: 'Date', format: 'yyyy-MM-dd' },
  note: 'String',
};

/**
 * What may stand among the regular lines. The long enclosed text is certain to cross the border of
 * a block.
 */
const ODD_LINES = {
  empty: '',
  short: '7,1',
  long: '7,1,2024-01-01,x,y',
  enclosedBreak: '7,1,2024-01-01,"two\nlines"',
  longEnclosed: `7,1,2024-01-01,"${'8,2,2024-01-02,looks like a row\n'.repeat(20_000)}"`,
  badAmount: '7,one,2024-01-01,x',
  doubtfulAmount: '7,"1,5",2024-01-01,x',
  badId: 'seven,1,2024-01-01,x',
};

/** Steps that a chain goes through, that end one and start another, or that break it. */
const MIDDLE = {
  Dummy: {},
  Sequence: { valuename: 'n', use_counter: true, start_at: 1, increment_by: 1, max_value: 1e9 },
  SortRows: { fields: { field: { name: 'amount', ascending: false } } },
  Formula: {
    formula: {
      field_name: 'f',
      formula_string: '[amount] / 8 + YEAR([day])',
      value_type: 'Number',
    },
  },
};

const shape = fc.record({
  odd: fc.array(fc.tuple(fc.nat(LINES), fc.constantFrom(...Object.keys(ODD_LINES))), {
    maxLength: 4,
  }),
  type: fc.constantFrom('CsvInput', 'TextFileInput'),
  errorHop: fc.boolean(),
  middle: fc.constantFrom(...(Object.keys(MIDDLE) as (keyof typeof MIDDLE)[])),
});

test('rows, order, counters and errors are those of one thread', () => {
  const box = new Sandbox({}, { PAN_BYTES_PER_THREAD: '100000' });
  let spread = 0;
  const property = fc.asyncProperty(shape, async ({ odd, type, errorHop, middle }) => {
    const lines = Array.from(
      { length: LINES },
      (_, id) => `${id},${id % 97},2024-03-${10 + (id % 19)},${id % 5 ? 'plain é' : '"a, b"'}`,
    );
    for (const [at, kind] of odd) {
      lines[at] = ODD_LINES[kind as keyof typeof ODD_LINES];
    }
    box.write('in.csv', `id,amount,day,note\n${lines.join('\n')}`);
    const steps = [
      textInput(type, 'in.csv', fields),
      step('convert', 'SelectValues', { fields: { meta: { name: 'amount', type: 'Integer' } } }),
      step('filter', 'FilterRows', {
        compare: {
          condition: {
            leftvalue: 'amount',
            function: '>',
            value: { type: 'Integer', text: 0, isnull: false },
          },
        },
      }),
      step('next', middle, MIDDLE[middle]),
      step('shout', 'StringOperations', {
        fields: { field: { in_stream_name: 'note', lower_upper: 'upper' } },
      }),
      textOutput('out', 'out'),
      textOutput('bad', 'bad'),
    ];
    const hops = [
      'read > convert',
      'convert > filter',
      'filter > next',
      'next > shout',
      'shout > out',
      'convert > bad',
    ];
    const error = {
      source_step: 'convert',
      target_step: 'bad',
      is_enabled: true,
      descriptions_valuename: 'why',
    };
    box.write('bad', '');
    box.write(
      'a.ktr',
      errorHop
        ? transformation(steps, hops, { step_error_handling: { error } })
        : transformation(steps.slice(0, -1)),
    );
    const run = async (threads: number) => {
      const { code, stdout, stderr } = await box.pan(
        '-file=a.ktr',
        `-threads=${threads}`,
        '-level=Detailed',
      );
      if (stdout.includes('over threads')) {
        spread++;
      }
      // After a failure, how far the other steps had come is open.
      const done = code === 0 && {
        counters: stdout.match(/\S+ - Finished processing.*/g)?.sort(),
        out: box.read('out'),
        bad: box.read('bad'),
      };
      return {
        code,
        errors: stderr.replace(/^.{19}/gm, ''),
        warnings: stdout.match(/WARNING.*/g),
        done,
      };
    };
    const one = await run(1);
    const three = await run(3);
    expect({ ...three, done: JSON.stringify(three.done) === JSON.stringify(one.done) }).toEqual({
      ...one,
      done: true,
    });
  });
  return Promise.resolve(holds(property, 12)).then(() => expect(spread).toBeGreaterThan(0));
});
