import { beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import fs from 'node:fs';
import { configure } from '../../../src';
import { KettleError } from '../../../src/core/errors';
import { compileFormula, FUNCTIONS } from '../../../src/languages/formula/compile';
import { isNumber, NOT_AVAILABLE, toPlainText } from '../../../src/languages/formula/operand';
import { resultWriter } from '../../../src/languages/formula/result';
import { parseFormula } from '../../../src/languages/formula/syntax';
import { Layout } from '../../../src/core/values';

beforeAll(() => configure({ 'user.timezone': 'UTC', 'user.language': 'en', 'user.country': 'US' }));

function evaluate(formula: string): string {
  try {
    const value = compileFormula(parseFormula(formula), {
      layout: Layout.EMPTY,
      onNoNumber: () => undefined,
    })([]);
    return isNumber(value)
      ? String(resultWriter('BigNumber', 'BigNumber')(value))
      : toPlainText(value);
  } catch (error) {
    if (!(error instanceof KettleError)) {
      throw error;
    }
    return error === NOT_AVAILABLE ? 'null' : 'ERROR';
  }
}

test('gives the results recorded from libformula', () => {
  const lines = fs
    .readFileSync(`${import.meta.dirname}/recorded.tsv`, 'utf8')
    .split('\n')
    .slice(1, -1);
  expect(lines.length).toBeGreaterThan(100);
  expect(
    lines.map((line) => line.split('\t')[0]).map((formula) => `${formula}\t${evaluate(formula)}`),
  ).toEqual(lines);
});

test('any text gives a value or an error for the user', () => {
  const signs = [
    ...'()[]{};|"+-*/^&=<>%,. ',
    '1',
    '2.5',
    '"a"',
    '[x]',
    'IF(',
    'SUM(',
    'e9',
    '\\u00',
  ];
  const noise = fc
    .array(fc.constantFrom(...signs), { maxLength: 12 })
    .map((parts) => parts.join(''));
  const values = fc.array(
    fc.constantFrom('', '0', '-1', '2.5', '"a"', '""', '{1;2}', 'TODAY()', 'TRUE()'),
    {
      maxLength: 4,
    },
  );
  const call = fc
    .tuple(fc.constantFrom(...FUNCTIONS.keys()), values)
    .map(([name, all]) => `${name}(${all.join(';')})`);
  fc.assert(
    fc.property(fc.oneof(noise, call), (formula) => typeof evaluate(formula) === 'string'),
    { seed: 1, numRuns: 5000 },
  );
});

test.each([
  ['de_DE', 'Donnerstag, 4. März 2021|15:06:07|Donnerstag, 4. März 2021 15:06 Uhr MEZ|04.03.21'],
  ['en_GB', "Thursday, 4 March 2021|15:06:07|Thursday, 4 March 2021 15:06:07 o'clock CET|04/03/21"],
])('dates and zones are written as is usual in %s', (PAN_LOCALE, wanted) => {
  const parts = [
    'DATE(2021;3;4)',
    'TIME(15;6;7)',
    'DATETIMEVALUE("2021-03-04 15:06:07")',
    'MESSAGE("{0,date,short}"; DATE(2021;3;4))',
  ];
  configure({ PAN_LOCALE, 'user.timezone': 'Europe/Berlin' });
  try {
    expect(evaluate(parts.join(' & "|" & '))).toBe(wanted);
  } finally {
    configure({
      'user.timezone': 'UTC',
      'user.language': 'en',
      'user.country': 'US',
      PAN_LOCALE: '',
    });
  }
});
