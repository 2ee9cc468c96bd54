/** Each quick way gives what the plain one gives. */
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { column, Decimal, formatter, parser, type ValueType } from '../../../src/core/values';
import { ByteWriter } from '../../../src/core/values/bytes/byte-writer';
import { replaceText, splitText } from '../../../src/core/values/edit-text';
import { remembered } from '../../../src/core/values/remembered';
import { valueWriter } from '../../../src/formats/text/value-writers';
import { holds } from '../../support/properties';

const fromPieces = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((all) => all.join(''));

function attempt(work: () => unknown): unknown {
  try {
    return work();
  } catch (error) {
    return (error as Error).message;
  }
}

const NUMBERS = fromPieces('1', '0', '25', '9007199254740993', '-', '.', ',', ' ', 'e', '٣', 'ı');
const GROUPS = fromPieces('1', '0', '12', '345', ',678', '.000', ',', '.', '-');
const DATES = fc
  .tuple(
    fc.constantFrom('2024', '1582', '0000', '24', '1899'),
    fc.constantFrom('-02-29', '-03-31', '-10-27', '-13-01', '-1-1', '-04-31'),
    fc.constantFrom('', ' 02:30:00', ' 24:00:00', ' 23:59:59', ' 23:59:60', 'x'),
  )
  .map((parts) => parts.join(''));

test.each<[ValueType, object, fc.Arbitrary<string>]>([
  ['Integer', {}, NUMBERS],
  ['Integer', { mask: '#', trim: 'both' }, NUMBERS],
  ['Number', { mask: '0.00' }, NUMBERS],
  ['Number', { decimal: ',', grouping: '.' }, NUMBERS],
  ['BigNumber', {}, NUMBERS],
  ['Integer', {}, GROUPS],
  ['Number', { mask: '#,##0.00' }, GROUPS],
  ['BigNumber', { decimal: ',', grouping: '.' }, GROUPS],
  ['Date', { mask: 'yyyy-MM-dd' }, DATES],
  ['Date', { mask: 'yyyy-MM-dd HH:mm:ss', timeZone: 'Europe/Berlin' }, DATES],
  ['Timestamp', { mask: 'yyyy-MM-dd HH:mm:ss' }, DATES],
])('a busy parser of %s %j reads as a new one', (type, settings, texts) => {
  const field = column('a', type, settings);
  const busy = parser(field);
  for (let n = 0; n < 1000; n++) {
    attempt(() => busy('1'));
  }
  const property = fc.property(texts, (text) => {
    expect(attempt(() => busy(text))).toEqual(attempt(() => parser(field)(text)));
  });
  return holds(property, 400);
});

test.each([
  ...['0', '0.00', '#.#', '000.0000', '#.####################'],
  ...['#,##0.00', '#,###', '0,000.0', '#,#00', '$#,##0.00;($#)', '0.0 €'],
])('numbers of the mask %s are written as they are formatted', (mask) => {
  const digits = fc.oneof(
    fc.bigInt(-2000n, 2000n),
    fc.integer().map(BigInt),
    fc.bigInt(-(10n ** 15n) - 9n, 9n * 10n ** 15n),
  );
  const property = fc.property(digits, fc.integer({ min: -2, max: 18 }), (unscaled, scale) => {
    const decimal = new Decimal(unscaled, scale);
    const values = { BigNumber: decimal, Number: decimal.toNumber(), Integer: Number(unscaled) };
    for (const [type, value] of Object.entries(values)) {
      const field = column('a', type as ValueType, { mask });
      const out = new ByteWriter();
      valueWriter(field)(out, value);
      expect(out.take().toString()).toBe(formatter(field)(value));
    }
  });
  return holds(property, 200);
});

test('a decimal tells its digits and its nearest double', () => {
  const nearPower = fc
    .tuple(fc.bigInt(0n, 110n), fc.bigInt(-1n, 1n))
    .map(([exponent, step]) => 10n ** exponent + step);
  const digits = fc.oneof(nearPower, fc.bigInt(), fc.maxSafeInteger().map(BigInt));
  const property = fc.property(digits, fc.integer({ min: -3, max: 25 }), (unscaled, scale) => {
    const decimal = new Decimal(unscaled, scale);
    expect(decimal.precision).toBe(`${unscaled}`.replace('-', '').length);
    expect(decimal.toNumber()).toBe(Number(`${unscaled}e${-scale}`));
  });
  return holds(property, 1000);
});

test('texts are split and replaced as the language does it', () => {
  const property = fc.property(
    fromPieces('a', 'b', 'aa', 'é'),
    fc.constantFrom('a', 'aa', 'ab'),
    (text, search) => {
      expect(splitText(text, search)).toEqual(text.split(search));
      expect(replaceText(text, search, 'ba')).toBe(text.replaceAll(search, 'ba'));
    },
  );
  return holds(property, 300);
});

test('a remembered function gives its results, and computes those that recur once', () => {
  for (const [distinct, most] of [
    [50, 50],
    [20_000, 20_000],
  ]) {
    let calls = 0;
    const double = remembered((n: number) => {
      calls++;
      return n * 2;
    });
    const values = Array.from({ length: 20_000 }, (_, n) => n % distinct);
    expect(values.map(double)).toEqual(values.map((n) => n * 2));
    expect(calls).toBe(most);
  }
});
