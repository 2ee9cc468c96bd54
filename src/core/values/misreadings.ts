/**
 * Values that Kettle reads or converts without complaint, although it gets another than is meant.
 */
import { quote } from '../errors';
import { defineGuard, defineMend } from '../guards';
import type { NumberMask } from './number-mask';

export const misplacedGrouping = defineGuard<{ text: string; sign: string }>({
  kind: 'misread-values',
  fails: 'row',
  sentence: ({ text, sign }) =>
    `${quote(text)} would be read with "${sign}" as a grouping symbol; ` +
    'if it marks the decimals, set the decimal symbol',
});

export const lostFraction = defineGuard<{ text: string }>({
  kind: 'misread-values',
  fails: 'row',
  sentence: ({ text }) =>
    `${quote(text)} would lose its fraction as an Integer; make the field a Number or a BigNumber`,
});

export const beyondInteger = defineGuard<{ value: unknown }>({
  kind: 'misread-values',
  fails: 'row',
  sentence: ({ value }) =>
    `${String(value)} does not fit the 64 bits of an Integer; use a BigNumber or a String`,
});

export const rolledOverDate = defineGuard<{ text: string; mask: string }>({
  kind: 'misread-values',
  fails: 'row',
  sentence: ({ text, mask }) =>
    `${quote(text)} is no real date under the mask ${mask}, and would roll over to another; ` +
    'correct the mask, or name that text as "null if"',
});

export const fractionOfSecond = defineMend({
  kind: 'misread-values',
  sentence: 'the digits after the seconds are a fraction, not a count of milliseconds',
});

export const timestampObeysFormat = defineMend({
  kind: 'misread-values',
  sentence: "a Timestamp in SQL's notation obeys the field's zone and mask",
});

/** Whether a number's grouping symbol stands where only a decimal symbol can. */
export function groupingTest({
  grouping,
  decimal,
  groupSize,
}: NumberMask): (text: string) => boolean {
  if (groupSize === 0 || grouping === decimal) {
    return () => false;
  }
  const sign = `\\u${grouping.charCodeAt(0).toString(16).padStart(4, '0')}`;
  // Groups before the last may be shorter, as in India.
  const oddLastGroup = `${sign}(?!\\d{${groupSize}}(?!\\d))\\d+(?![\\d${sign}])`;
  const oddFirstGroup = `^\\D*?(?:0|[1-9]\\d{${groupSize},}|)${sign}\\d+(?![\\d${sign}])`;
  const misplaced = new RegExp(`\\d${oddLastGroup}|${oddFirstGroup}`);
  return (text) => text.includes(grouping) && misplaced.test(text);
}
