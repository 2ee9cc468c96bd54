import { expect, test } from '@jest/globals';
import { grid, step, texts } from '../../support/definitions';
import { guarded, quietRows } from '../../support/guards';

const calculate = (formula_string: string, value_type = 'Number') =>
  step('calculate', 'Formula', { formula: { field_name: 'r', formula_string, value_type } });

test.each([
  ['[d] + 30', '2024-03-31T00:00:00Z'],
  ['1.5 + [d] - 1', '2024-03-01T12:00:00Z'],
  ['IF(1 > 2; [d]; MAX([d]; DATE(2020; 1; 1)) - 1)', '2024-02-29T00:00:00Z'],
  ['DATE(2024; 1; 1) + ([d] - DATE(2024; 2; 28))', '2024-01-03T00:00:00Z'],
  ['60 * 1000', '1970-01-01T00:01:00Z'],
])('%s is the date %s', async (formula, time) => {
  const day = grid('in', { d: { type: 'Date', format: 'yyyy-MM-dd' } }, [['2024-03-01']]);
  expect((await quietRows([day, calculate(formula, 'Date')]))[0][1]).toEqual(new Date(time));
});

test.each([
  ['[s] + 1', 'n/a', 'would count as 0', 1],
  ['N([s] + 1)', 'n/a', 'would count as 0', 1],
  ['[s] * 2', '1,5', 'grouping symbol', 30],
])('%s fails on %s', async (formula, text, message, inKettle) => {
  expect(await guarded('misread-values', message, [texts(text), calculate(formula)])).toEqual([
    [text, inKettle],
  ]);
});

test('a text is no harm where it is tested for, or the result is dropped', async () => {
  const tested = calculate('IF(ISERROR(VALUE([s])); -1; [s] + 1)');
  expect(await quietRows([texts('n/a', '1,500'), tested])).toEqual([
    ['n/a', -1],
    ['1,500', 1501],
  ]);
  const pick = step('pick', 'SelectValues', { fields: { field: { name: 's' } } });
  expect(await quietRows([texts('n/a'), calculate('[s] + 1'), pick])).toEqual([['n/a']]);
});

test('a wrong number of arguments counts only in a branch that a row takes', async () => {
  expect(await quietRows([texts('a'), calculate('IF([s] = "a"; 1; LEFT())')])).toEqual([['a', 1]]);
});
