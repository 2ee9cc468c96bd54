/** Holds the quick ways through texts and decimals to plain statements of the same rules. */
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { damerauLevenshtein, levenshtein } from '../../src/core/edit-distance';
import { Decimal } from '../../src/core/values/decimal';
import { capitalize, onlyDigits, withoutDigits } from '../../src/core/values/edit-text';
import { foldCase, foldCode } from '../../src/core/values/java-text';
import { DISTANCES, type Measure, SIMILARITIES } from '../../src/steps/sets/fuzzy-match/measures';
import { escapeXmlToAscii } from '../../src/text/escape';
import { holds } from '../support/properties';

const textOf = (letters: string) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 12 });
const word = textOf('abcdA é');
const mixed = textOf("aZßé_1٣ -<&'𝐀𝟗😀\ud800");

function plainDistance(a: string, b: string, swaps: boolean): number {
  const d = Array.from({ length: a.length + 1 }, (_, i) => [i]);
  for (let j = 1; j <= b.length; j++) {
    d[0][j] = j;
    for (let i = 1; i <= a.length; i++) {
      const isSwap = swaps && i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replaced = d[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      const swapped = isSwap ? d[i - 2][j - 2] + 1 : Infinity;
      d[i][j] = Math.min(d[i - 1][j] + 1, d[i][j - 1] + 1, replaced, swapped);
    }
  }
  return d[a.length][b.length];
}

test('a distance is exact up to its limit, and above the limit beyond it', () => {
  return holds(
    fc.property(word, word, fc.integer({ min: -1, max: 13 }), (a, b, most) => {
      const capped = (distance: number) => Math.min(distance, most + 1);
      for (const [name, distance] of Object.entries({ levenshtein, damerauLevenshtein })) {
        const exact = plainDistance(a, b, distance === damerauLevenshtein);
        const scoreOf = (DISTANCES[name.toLowerCase()] as Measure)([a])(b);
        expect(distance(a, b)).toBe(exact);
        expect(capped(scoreOf(0, most))).toBe(capped(exact));
      }
    }),
    500,
  );
});

test.each(['jaro', 'jarowinkler'])('%s passes over no text that is good enough', (name) => {
  return holds(
    fc.property(word, word, (a, b) => {
      const scoreOf = (SIMILARITIES[name] as Measure)([a])(b);
      const exact = scoreOf(0, 0);
      expect(scoreOf(0, exact)).toBe(exact);
    }),
    500,
  );
});

test("Fuzzy match's Jaro takes its reach from the shorter text", () => {
  expect((SIMILARITIES.jaro as Measure)(['Mr. Jon Smith'])('Jon')(0, 0)).toBe(0);
});

test('loops over characters do what regular expressions do', () => {
  return holds(
    fc.property(mixed, (text) => {
      expect(onlyDigits(text) ?? '').toBe(text.replace(/\P{Nd}/gu, ''));
      expect(withoutDigits(text) ?? '').toBe(text.replace(/\p{Nd}/gu, ''));
      expect(capitalize(text)).toBe(
        text.replace(
          /([\p{L}\p{Nd}_])([\p{L}\p{Nd}_]*)/gu,
          (_, first: string, rest: string) => [...first.toUpperCase()][0] + rest.toLowerCase(),
        ),
      );
      const names: Record<string, string> = { '<': 'lt', '&': 'amp', "'": 'apos' };
      expect(escapeXmlToAscii(text)).toBe(
        text.replace(/[<&'\P{ASCII}]/gu, (sign) => `&${names[sign] ?? `#${sign.codePointAt(0)}`};`),
      );
    }),
    500,
  );
});

test('a text of Latin-1 is folded letter by letter', () => {
  for (let code = 0; code < 256; code++) {
    expect(foldCase(String.fromCharCode(code))).toBe(String.fromCharCode(foldCode(code)));
  }
});

test.each([
  ['1', '3', '0.33333'],
  ['3', '3', '1'],
  ['10', '3', '3.3333'],
  ['-2', '3', '-0.66667'],
  ['999999', '1000000', '1.0000'],
  ['1060.26', '1.25', '848.21'],
  ['12.500', '2.5', '5.00'],
  ['0', '7', '0'],
])('%s by %s has at most five digits', (a, b, quotient) => {
  const [dividend, divisor] = [a, b].map((text) => Decimal.parse(text) as Decimal);
  expect(dividend.divide(divisor, 5).toPlainString()).toBe(quotient);
});
