import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { KeyLog } from '../../../src/steps/sets/shared/key-log';
import { grid, step, type Tags, transformation } from '../../support/definitions';
import { holds } from '../../support/properties';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const keyed = (name: string, keys: Iterable<unknown>, type = 'String') =>
  grid(
    name,
    { k: type, n: 'Integer' },
    [...keys].map((k) => [k, 1]),
  );
const sort = (name: string, tags: Tags = {}) =>
  step(name, 'SortRows', { fields: { field: { name: 'k', ascending: true, ...tags } } });
const byKey = { field: { name: 'k' } };
const sandbox = new Sandbox();

describe.each([
  ['GroupBy', { group: byKey }],
  ['GroupBy', { group: byKey, all_rows: true }],
  ['Unique', { fields: byKey }],
  ['Denormaliser', { group: byKey, key_field: 'n' }],
  ['AnalyticQuery', { group: byKey }],
])('%s %j', (type, tags) => {
  const run = (keys: string, allow: string[] = []) =>
    sandbox.run(transformation([keyed('in', keys), step('group', type, tags)]), {
      allow,
      strict: true,
    });

  test.each([
    ['aaba', 'row 4: the input is not sorted by k: [a] of row 1 comes again'],
    ['acbdb', 'row 5: the input is not sorted by k: [b] of row 3 comes again'],
  ])('fails on %s', async (keys, message) => {
    expect((await run(keys)).errors[0]).toContain(message);
    const { success, allowed } = await run(keys, ['unsorted-rows']);
    expect([success, allowed.length]).toEqual([true, 1]);
  });

  test('takes equal keys that stand together in any order', async () => {
    expect((await run('bbaacd')).errors).toEqual([]);
  });
});

test('a sort with case does not vouch for Unique rows without', async () => {
  const unique = step('unique', 'Unique', { fields: byKey });
  expect(await errorOf([keyed('in', 'aBA'), sort('sort'), unique])).toContain('[a] of row 1');
  const folded = sort('sort', { case_sensitive: false });
  expect(await rowsOf([keyed('in', 'aBA'), folded, unique])).toHaveLength(2);
});

const JOIN = { step1: 'a', step2: 'b', keys_1: { key: 'k' }, keys_2: { key: 'k' } };
const MULTIWAY = { number_input: 2, step0: 'a', step1: 'b', keys: { key: ['k', 'k'] } };
const BOTH = ['a > merge', 'b > merge'];

describe.each([
  ['MergeJoin', { join_type: 'INNER', ...JOIN }],
  ['MultiwayMergeJoin', { join_type: 'INNER', ...MULTIWAY }],
  ['MergeRows', { reference: 'a', compare: 'b', keys: { key: 'k' }, flag_field: 'flag' }],
  ['SortedMerge', { fields: { field: { name: 'k', ascending: true } } }],
])('%s', (type, tags) => {
  const run = (a: string, b: string, allow: string[] = []) =>
    sandbox.run(transformation([keyed('a', a), keyed('b', b), step('merge', type, tags)], BOTH), {
      allow,
      strict: true,
      batchSize: 2,
    });

  test('fails once a key has missed its partner', async () => {
    expect((await run('AZ', 'AdZ')).errors[0]).toMatch(/\[Z\] from .* has missed its partner/);
    expect((await run('AZ', 'AdZ', ['unsorted-rows'])).errors).toEqual([]);
  });

  test.each([
    ['aab', 'abb'],
    ['cab', ''],
    ['acb', 'az'],
  ])('takes %j and %j', async (a, b) => {
    expect((await run(a, b)).errors).toEqual([]);
  });
});

test('Merge join gives each row its partners, or fails', async () => {
  const keys = fc.uniqueArray(fc.constantFrom(...'abcdef'), { maxLength: 4 });
  const join = step('merge', 'MergeJoin', { join_type: 'INNER', ...JOIN });
  await holds(
    fc.asyncProperty(keys, keys, async (a, b) => {
      const definition = transformation([keyed('a', a), keyed('b', b), join], BOTH);
      const inKettle = await sandbox.run(definition, { allow: ['all'], tap: 'merge' });
      const isWhole = inKettle.output.length === a.filter((key) => b.includes(key)).length;
      expect((await sandbox.run(definition)).success).toBe(isWhole);
    }),
    40,
  );
});

test('sorts do not vouch for keys of two types', async () => {
  const join = step('merge', 'MergeJoin', { join_type: 'INNER', ...JOIN });
  const steps = [keyed('x', [2, 10], 'Integer'), keyed('y', [2, 10]), sort('a'), sort('b'), join];
  expect(await errorOf(steps, ['x > a', 'y > b', ...BOTH])).toContain(
    '[2] from "a" has missed its partner from "b"',
  );
});

test('one repeat is found among more keys than fit into memory', () => {
  const log = new KeyLog(2);
  for (let n = 0; n < 300_000; n++) {
    log.add([`key ${n % 1000}`, Math.floor(n / 1000)], n);
  }
  log.add(['€'.repeat(3e6), null], 0);
  expect(log.findRepeat(() => true)).toBeUndefined();
  log.add(['key 7', 200], -1);
  expect(log.findRepeat(() => true)).toEqual({ key: ['key 7', 200], before: 200_007, tag: -1 });
  log.close();
});
