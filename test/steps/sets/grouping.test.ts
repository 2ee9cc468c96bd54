import { expect, test } from '@jest/globals';
import { grid, step, type Tags } from '../../support/definitions';
import { errorOf, rowsOf } from '../../support/steps';

const keyed = (...keys: (string | null)[]) =>
  grid(
    'in',
    { k: 'String', n: 'Integer' },
    keys.map((k, n) => [k, n + 1]),
  );
const grouping = (type: string, field: Tags[], tags: Tags = {}) =>
  step('group', type, { group: { field: { name: 'k' } }, fields: { field }, ...tags });
const sum = { aggregate: 'sum', subject: 'n', type: 'SUM' };

test('older files give a row without input only if they count', async () => {
  expect(await rowsOf([keyed(), grouping('GroupBy', [sum])])).toEqual([]);
  const counted = grouping('GroupBy', [
    { aggregate: 'rows', subject: 'n', type: 'Number of Values (N)' },
  ]);
  expect(await rowsOf([keyed(), counted])).toEqual([{ k: null, rows: 0 }]);
});

test('sums stay exact beyond 53 bits', async () => {
  const large = grid('in', { k: 'String', n: 'Integer' }, [
    ['a', '9007199254740991'],
    ['a', 2],
  ]);
  expect(await rowsOf([large, grouping('MemoryGroupBy', [sum])])).toEqual([
    { k: 'a', sum: 9007199254740993n },
  ]);
});

test("Memory group by gives groups in the order of Java's HashMap", async () => {
  const rows = await rowsOf([
    keyed('c', 'a', 'q', 'b', null, 'a'),
    grouping('MemoryGroupBy', [sum]),
  ]);
  expect(rows.map(({ k, sum }) => `${k}${sum}`)).toEqual(['a8', 'q3', 'b4', 'c1', 'null5']);
});

test('refuses a percentile out of range', async () => {
  const wrong = grouping('GroupBy', [
    { aggregate: 'p', subject: 'n', type: 'PERCENTILE', valuefield: 120 },
  ]);
  expect(await errorOf([keyed('a'), wrong])).toContain('the percentile "120" of "p" must be');
});

test('Aggregate rows gives the true extremes', async () => {
  const field = ['MIN', 'MAX'].map((type) => ({ name: 'n', rename: type, type }));
  expect(
    await rowsOf([keyed('a', 'b', 'c'), step('all', 'AggregateRows', { fields: { field } })]),
  ).toEqual([{ MIN: 1, MAX: 3 }]);
});

test('Univariate statistics, also of negative numbers', async () => {
  const numbers = grid('in', { x: 'Integer' }, [[-4], [-1], [null], [-2], [-5], [-3]]);
  const univariate_stats = { source_field_name: 'x', percentile: 0.25, interpolate: false };
  expect(await rowsOf([numbers, step('stats', 'UnivariateStats', { univariate_stats })])).toEqual([
    {
      'x(N)': 5,
      'x(mean)': -3,
      'x(stdDev)': Math.sqrt(2.5),
      'x(min)': -5,
      'x(max)': -1,
      'x(median)': -3,
      'x(25th percentile)': -4,
    },
  ]);
});

test('Closure generator names a node that is its own ancestor', async () => {
  const links = grid('in', { parent: 'Integer', child: 'Integer' }, [
    [1, 2],
    [2, 1],
  ]);
  const closure = step('closure', 'ClosureGenerator', {
    parent_id_field: 'parent',
    child_id_field: 'child',
    distance_field: 'd',
  });
  expect(await errorOf([links, closure])).toContain('field "child": 1 is its own ancestor');
});
