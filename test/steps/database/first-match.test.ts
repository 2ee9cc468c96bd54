import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { FirstMatches } from '../../../src/steps/database/shared/first-match';
import { holds } from '../../support/properties';

type Range = readonly [low: number, high: number];

function indexOf(ranges: readonly Range[], onTest = () => {}) {
  const index = new FirstMatches<Range, number, number>(
    [
      { valueIn: ([low]) => low, order: (a, b) => a - b, admits: (low, n) => low <= n },
      { valueIn: ([, high]) => high, order: (a, b) => b - a, admits: (high, n) => high >= n },
    ],
    ([low, high], n) => {
      onTest();
      return low <= n && n <= high;
    },
  );
  ranges.forEach((range) => index.add('key', range));
  return index;
}

test('the first of overlapping ranges is found', () =>
  holds(
    fc.property(
      fc.array(fc.tuple(fc.nat(100), fc.nat(20)), { maxLength: 200, size: 'max' }),
      (given) => {
        const ranges = given.map(([low, width]): Range => [low, low + width - 2]);
        const index = indexOf(ranges);
        for (let n = -1; n < 120; n += 3) {
          expect(index.find('key', n)).toBe(ranges.find(([low, high]) => low <= n && n <= high));
        }
      },
    ),
    30,
  ));

test('few of many ranges are tested, in whatever order they come', () => {
  const lows = Array.from({ length: 10_000 }, (_, at) => ((at * 7919) % 10_000) * 10);
  let tests = 0;
  const index = indexOf(
    lows.map((low) => [low, low + 9]),
    () => void tests++,
  );
  expect(index.find('key', 54_321)).toEqual([54_320, 54_329]);
  expect(tests).toBeLessThan(20);
});
