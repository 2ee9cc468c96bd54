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
