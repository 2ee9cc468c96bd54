import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { KINDS } from '../../../src/steps/sets/shared/aggregates';
import { KeyedStore } from '../../../src/steps/sets/shared/keyed-store';
import { grid, step, type Tags, transformation } from '../../support/definitions';
import { holds } from '../../support/properties';
import { Sandbox } from '../../support/sandbox';

const FIELDS = { s: 'String', i: 'Integer', b: 'BigNumber', x: 'Number' };
const orNull = <T>(value: fc.Arbitrary<T>) => fc.option(value, { freq: 8 });
const rows = fc.array(
  fc.tuple(
    // "Aa" and "BB" have one hash code.
    orNull(
      fc.constantFrom('', 'a', 'A', 'a ', 'Aa', 'BB', 'AaBB', 'BBAa', 'żółw', 'x'.repeat(120)),
    ),
    orNull(fc.oneof(fc.integer({ min: -9, max: 9 }), fc.constant('9007199254740993'))),
    orNull(fc.constantFrom('1', '1.0', '2.5', '-3', '100')),
    orNull(fc.constantFrom('0', '0.1', '0.7', '2', '1000000.3')),
  ),
  { maxLength: 60, size: 'max' },
);
const keys = fc.subarray(Object.keys(FIELDS), { minLength: 1 });
const budget = fc.constantFrom(1, 500, 3000);
let deferrals: unknown;

beforeEach(() => {
  deferrals = jest.spyOn(KeyedStore.prototype, 'defer');
});

afterEach(() => {
  jest.restoreAllMocks();
});

/** Expects the same from the step "keyed" under a budget as in memory. */
async function expectSame(bytes: number, definition: string, tap = 'keyed') {
  async function outcome(properties = {}) {
    const { output, errors, steps } = await new Sandbox({}, properties).run(definition, { tap });
    const { read, written, rejected } = steps.find(({ name }) => name === 'keyed')!;
    return { output, errors, read, written, rejected };
  }
  const inMemory = await outcome();
  expect(inMemory.errors).toEqual([]);
  expect(await outcome({ PAN_KEYED_BYTES: String(bytes) })).toEqual(inMemory);
}

test('Memory group by gives the same on disk', async () => {
  const field = KINDS.filter((kind) => !/^(-|CUM_)/.test(kind)).flatMap((type) =>
    (/SUM|AVERAGE|MEDIAN|PERC|STD/.test(type) ? ['i', 'x'] : Object.keys(FIELDS)).map(
      (subject) => ({ aggregate: `${type}_${subject}`, subject, type, valuefield: 30 }),
    ),
  );
  await holds(
    fc.asyncProperty(rows, keys, budget, (data, names, bytes) => {
      const group = { field: names.map((name) => ({ name })) };
      const keyed = step('keyed', 'MemoryGroupBy', { group, fields: { field } });
      return expectSame(bytes, transformation([grid('in', FIELDS, data), keyed]));
    }),
    20,
  );
  expect(deferrals).toHaveBeenCalled();
});

test.each<Tags>([
  { preserve_memory: 'N' },
  { preserve_memory: 'Y' },
  { preserve_memory: 'Y', sorted_list: 'Y' },
  { preserve_memory: 'Y', integer_pair: 'Y' },
])('Stream lookup gives the same on disk with %j', async (mode) => {
  await holds(
    fc.asyncProperty(rows, rows, keys, budget, (data, known, names, bytes) => {
      const lookup = {
        key: names.map((name) => ({ name, field: name })),
        value: [
          { name: 's', rename: 'text', default: 'none', type: 'String' },
          { name: 'b', rename: 'big', type: 'BigNumber' },
        ],
      };
      const steps = [
        grid('in', FIELDS, [...data, ...known]),
        grid('known', FIELDS, known),
        step('keyed', 'StreamLookup', { from: 'known', lookup, ...mode }),
      ];
      return expectSame(bytes, transformation(steps, ['in > keyed', 'known > keyed']));
    }),
    10,
  );
  expect(deferrals).toHaveBeenCalled();
});

test.each(['kept', 'rejected'])('Unique rows has the same %s rows on disk', async (tap) => {
  await holds(
    fc.asyncProperty(rows, fc.subarray(Object.keys(FIELDS)), budget, (data, names, bytes) => {
      const fields = { field: names.map((name) => ({ name })) };
      const steps = [
        grid('in', FIELDS, data),
        step('keyed', 'UniqueRowsByHashSet', { fields, reject_duplicate_row: 'Y' }),
        step('kept', 'Dummy'),
        step('rejected', 'Dummy'),
      ];
      const error = { source_step: 'keyed', target_step: 'rejected', is_enabled: 'Y' };
      const hops = ['in > keyed', 'keyed > kept', 'keyed > rejected'];
      return expectSame(
        bytes,
        transformation(steps, hops, { step_error_handling: { error } }),
        tap,
      );
    }),
    15,
  );
  expect(deferrals).toHaveBeenCalled();
});
