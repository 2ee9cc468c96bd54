import { expect, test } from '@jest/globals';
import { grid, step } from '../../support/definitions';
import { errorOf, rowsOf } from '../../support/steps';

const formula = (formula_string: string, value_type: string, replace_field = '') =>
  step('calculate', 'Formula', {
    formula: { field_name: 'r', formula_string, value_type, replace_field },
  });
const numbers = (...values: (number | string)[]) =>
  grid(
    'in',
    { n: 'Integer' },
    values.map((n) => [n]),
  );

test('names an unknown function before any row moves', async () => {
  expect(await errorOf([numbers(), formula('IF([n] > 1; CONCATINATE([n]))', 'String')])).toContain(
    'field "r": formulas have no function CONCATINATE; did you mean CONCATENATE?',
  );
});

test('names the row, the field and the formula that failed', async () => {
  expect(await errorOf([numbers(1, 0), formula('1 / [n]', 'Number')])).toBe(
    'test.ktr, step "calculate": row 2: field "r": division by zero (in the formula "1 / [n]")',
  );
});

test('keeps 64 bits, and the type of a replaced field', async () => {
  expect(await rowsOf([numbers('9007199254740993'), formula('[n] + 2', 'Number', 'n')])).toEqual([
    { n: 9007199254740995n },
  ]);
});

test('an IF without an else gives "false" once the first row has given a text', async () => {
  const rows = await rowsOf([numbers(2, 1), formula('IF([n] > 1; "big")', 'String')]);
  expect(rows.map(({ r }) => r)).toEqual(['big', 'false']);
});

test('works on dates and timestamps', async () => {
  const days = grid('in', { a: { type: 'Date', format: 'yyyy-MM-dd' }, b: 'Timestamp' }, [
    ['2020-02-28', '2020-03-01 12:00:00'],
  ]);
  expect((await rowsOf([days, formula('[b] - [a] + YEAR([b])', 'Number')]))[0].r).toBe(2022.5);
});

test('TEXT rounds a Number field as the double that it is', async () => {
  const prices = grid('in', { p: 'Number' }, [[12.35]]);
  expect(
    (await rowsOf([prices, formula('TEXT([p]; "0.0") & " " & TEXT(12.35; "0.0")', 'String')]))[0].r,
  ).toBe('12.3 12.4');
});
