import { afterEach, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { isPackable } from '../../../src/core/values/bytes/sort-keys';
import { PackedSorter } from '../../../src/steps/sets/shared/packed-sorter';
import { ComparingSorter } from '../../../src/steps/sets/sort-rows/comparing-sorter';
import {
  column,
  type Column,
  Decimal,
  Layout,
  type Row,
  rowComparator,
  timestamp,
  type Value,
  type ValueType,
  wrapInteger,
} from '../../../src/core/values';
import { systemProperties } from '../../../src/core/variables/system-properties';
import { holds } from '../../support/properties';

afterEach(() => void systemProperties.delete('PAN_SORT_BYTES'));

const letters = fc.constantFrom(
  'a',
  'A',
  'b',
  '_',
  ' ',
  '\0',
  'é',
  'É',
  '\xfe',
  '\xff',
  'Ā',
  '€',
  '\ud83d',
);
const VALUES: Record<ValueType, fc.Arbitrary<Value>> = {
  String: fc.string({ unit: letters, maxLength: 6 }),
  Integer: fc.oneof(
    fc.integer({ min: -3, max: 3 }),
    fc.maxSafeInteger(),
    fc.bigInt().map(wrapInteger),
  ),
  Number: fc.oneof(fc.double(), fc.constantFrom(0, -0, NaN, 1)),
  BigNumber: fc
    .tuple(fc.bigInt(-1100n, 1100n), fc.integer({ min: -2, max: 3 }))
    .map(([digits, scale]) => new Decimal(digits, scale)),
  Date: fc.integer().map((n) => n * 1000),
  Timestamp: fc
    .tuple(fc.integer({ min: -2, max: 2 }), fc.nat(2_000_000))
    .map(([millis, nanos]) => timestamp(millis, nanos)),
  Boolean: fc.boolean(),
  Binary: fc.uint8Array({ maxLength: 3 }).map((bytes) => Buffer.from(bytes)),
};

async function expectStableSort(columns: Column[], rows: Row[]): Promise<void> {
  const keys = new Layout(columns).fields;
  const numbered = rows.map((row, at) => [...row, at]);
  const Sorter = keys.every(isPackable) ? PackedSorter : ComparingSorter;
  const sorter = new Sorter({
    keys,
    stored: new Array(columns.length + 1).fill(true),
    folder: undefined,
    batchSize: 70,
  });
  for (const row of numbered) {
    sorter.add(row);
  }
  const sorted: Row[] = [];
  for await (const batch of sorter.drain()) {
    for (const row of batch) {
      sorted.push(row);
    }
  }
  const wanted = numbered.toSorted(rowComparator(keys));
  expect(sorted.map((row) => row.at(-1)).join()).toBe(wanted.map((row) => row.at(-1)).join());
  expect(sorted.slice(0, 200)).toEqual(wanted.slice(0, 200));
}

test('orders every type as the comparator does, and keeps its values', async () => {
  const key = fc.record({
    type: fc.constantFrom(...(Object.keys(VALUES) as ValueType[])),
    descending: fc.boolean(),
    ignoreCase: fc.boolean(),
    trim: fc.constantFrom('none' as const, 'both' as const),
  });
  const tables = fc.array(key, { minLength: 1, maxLength: 3 }).chain((keys) =>
    fc.tuple(
      fc.constant(keys.map((each) => column('key', each.type, each))),
      fc.array(fc.tuple(...keys.map(({ type }) => fc.option(VALUES[type]))), {
        maxLength: 200,
        size: 'max',
      }),
    ),
  );
  await holds(
    fc.asyncProperty(tables, ([columns, rows]) => expectStableSort(columns, rows)),
    100,
  );
});

test('merges many runs, with rows larger than the memory that it may use', async () => {
  systemProperties.set('PAN_SORT_BYTES', '1');
  const rows = Array.from({ length: 20_000 }, (_, n): Row => [
    n % 5000 === 7 ? `${'€x'[n % 2].repeat(90_000)}` : `k${(n * 7919) % 300}`,
  ]);
  await expectStableSort([column('key', 'String', { descending: true })], rows);
});

test('spills keys that need a collator too', async () => {
  const rows = Array.from({ length: 51_000 }, (_, n): Row => [['é', 'Z', 'a', 'E'][n % 4]]);
  await expectStableSort([column('key', 'String', { collatorStrength: 0 })], rows);
});
