import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { KettleError } from '../../../src/core/errors';
import { Allowances } from '../../../src/core/guards/allowances';
import {
  addIntegers,
  column,
  comparator,
  Decimal,
  divideIntegers,
  formatter,
  multiplyIntegers,
  parser,
  subtractIntegers,
  timestamp,
  valueKey,
  wrapInteger,
} from '../../../src/core/values';
import { javaRegex, javaReplacement } from '../../../src/core/values/java-regex';
import { roundDecimal, roundNumber } from '../../../src/steps/rows/calculator/round';

fc.configureGlobal({
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: Number(process.env.FUZZ_RUNS ?? 300),
});

const long = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const symbols = fc.constantFrom(
  {},
  { decimal: ',', grouping: '.' },
  { decimal: '.', grouping: "'" },
);
const fromPieces = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 9 }).map((all) => all.join(''));

/** Bad input may be refused, but only with a message for the user. */
function givesResultOrRefusal(work: () => unknown): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof KettleError)) {
      throw error;
    }
  }
}

test('an Integer comes back from its text', () => {
  const masks = fc.constantFrom('', '#', '000000', '#,##0', '0.00', '0;(0)', "'No.' 0 x", '#%');
  fc.assert(
    fc.property(long, masks, symbols, (value, mask, style) => {
      const field = column('n', 'Integer', { mask, ...style });
      expect(parser(field)(formatter(field)(wrapInteger(value)))).toBe(wrapInteger(value));
    }),
  );
});

test('a Number and a BigNumber come back from a mask that has room for their decimals', () => {
  const masks = fc.constantFrom(
    '',
    '0.0000',
    '#,##0.0000',
    '#.####',
    '0.00##;0.00##-',
    '0.##############E0',
  );
  fc.assert(
    fc.property(fc.integer(), masks, symbols, (units, mask, style) => {
      const number = column('n', 'Number', { mask, ...style });
      expect(parser(number)(formatter(number)(units / 1e4))).toBe(units / 1e4);
      const big = { ...number, type: 'BigNumber' as const };
      const exact = new Decimal(BigInt(units), 4);
      expect(comparator(big)(parser(big)(formatter(big)(exact)), exact)).toBe(0);
    }),
  );
});

test('a Date comes back from a mask that has its offset, in any locale and zone', () => {
  const masks = fc.constantFrom(
    "yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
    'EEEE d MMMM yyyy h:m:s S a Z',
    'yyyyDDDkkmmssSSS XX',
  );
  const locales = fc.constantFrom('en_US', 'de_DE', 'fr_FR', 'pt_BR', 'ru_RU', 'zh_CN');
  const zones = fc.constantFrom(
    'UTC',
    'Europe/Berlin',
    'America/Sao_Paulo',
    'Asia/Kathmandu',
    'Pacific/Apia',
  );
  fc.assert(
    fc.property(
      fc.integer({ min: 0, max: 4e12 }),
      masks,
      locales,
      zones,
      (millis, mask, locale, timeZone) => {
        const field = column('d', 'Date', { mask, locale, timeZone });
        expect(parser(field)(formatter(field)(millis))).toBe(millis);
      },
    ),
  );
});

test('a Timestamp keeps its nanoseconds, in both calendars', () => {
  const field = column('t', 'Timestamp', { timeZone: 'UTC' });
  fc.assert(
    fc.property(fc.integer({ min: -6e10, max: 2e11 }), fc.nat(999_999_999), (seconds, nanos) => {
      const time = timestamp(seconds * 1000, nanos);
      expect(parser(field)(formatter(field)(time))).toEqual(time);
    }),
  );
});

test('Integer arithmetic is exact or fails, also around the largest exact number', () => {
  const inKettle = new Allowances(['misread-values']);
  const operand = fc.oneof(
    long,
    fc.bigInt(-9n, 9n),
    fc.bigInt(2n ** 53n - 4n, 2n ** 53n + 4n),
    fc.bigInt(-(2n ** 28n), 2n ** 28n),
  );
  fc.assert(
    fc.property(operand, operand, (a, b) => {
      const x = wrapInteger(a);
      const y = wrapInteger(b);
      const operations = [
        [addIntegers, a + b],
        [subtractIntegers, a - b],
        [multiplyIntegers, a * b],
      ] as const;
      for (const [operation, exact] of operations) {
        const wrapped = wrapInteger(exact);
        expect(inKettle.within({ file: '', step: '' }, () => operation(x, y))).toBe(wrapped);
        if (BigInt(wrapped) === exact) {
          expect(operation(x, y)).toBe(wrapped);
        } else {
          expect(() => operation(x, y)).toThrow('does not fit the 64 bits');
        }
      }
      if (b !== 0n) {
        expect(divideIntegers(x, y)).toBe(wrapInteger(a / b));
      }
    }),
  );
});

test('a Number is rounded as its printed digits are', () => {
  const numbers = fc.oneof(
    fc.integer().map((n) => (n * 5) / 1000),
    fc.double({ min: -1e15, max: 1e15, noNaN: true }),
  );
  fc.assert(
    fc.property(
      numbers,
      fc.integer({ min: -2, max: 17 }),
      fc.constantFrom('HALF_UP', 'HALF_CEILING'),
      (value, places, mode) => {
        for (const kept of [places, 2]) {
          expect(roundNumber(value, kept, mode)).toBe(
            roundDecimal(Decimal.ofNumber(value), kept, mode).toNumber(),
          );
        }
      },
    ),
  );
});

test('two Strings have one key exactly when they compare as equal', () => {
  const text = fc
    .array(fc.constantFrom('a', 'A', ' ', 'é', 'É', 'ß', 'İ', 'ı', 'i'), { maxLength: 2 })
    .map((all) => all.join(''));
  fc.assert(
    fc.property(
      text,
      text,
      fc.boolean(),
      fc.constantFrom('none', 'both'),
      (a, b, ignoreCase, trim) => {
        const field = column('s', 'String', { ignoreCase, trim });
        expect(valueKey(field)(a) === valueKey(field)(b)).toBe(comparator(field)(a, b) === 0);
      },
    ),
  );
});

test('any number mask and text give a result or a refusal', () => {
  const masks = fromPieces(..."##00,.;E%‰¤'- x", 'E0');
  const texts = fromPieces(...'0159,.-E%∞\ufffd x٣', 'E99999999999', 'E-99999');
  fc.assert(
    fc.property(masks, texts, fc.double(), long, (mask, text, number, integer) => {
      const values = {
        Number: number,
        Integer: wrapInteger(integer),
        BigNumber: new Decimal(integer, 7),
      };
      for (const type of ['Number', 'Integer', 'BigNumber'] as const) {
        const field = column('n', type, { mask });
        givesResultOrRefusal(() =>
          expect(formatter(field)(values[type])).not.toMatch(/undefined|NaN/),
        );
        for (const own of [field, column('n', type)]) {
          givesResultOrRefusal(() => formatter(own)(parser(own)(text)));
        }
      }
    }),
  );
});

test('any date mask and text give a result or a refusal', () => {
  const masks = fromPieces(..."GyYMLwWDdFEuaHkKhmsSzZX' -T", 'yyyy', 'MMM', 'SSSSSS');
  const texts = fromPieces(...'019- +:', '99999999999', 'Mar', 'PM', 'GMT', 'CET', 'BC', 'Z');
  const instants = fc.oneof(fc.integer({ min: -1e14, max: 1e14 }), long.map(Number));
  const zones = fc.constantFrom('UTC', 'Europe/Berlin');
  fc.assert(
    fc.property(
      masks,
      texts,
      instants,
      fc.boolean(),
      zones,
      (mask, text, millis, lenientDates, timeZone) => {
        for (const type of ['Date', 'Timestamp'] as const) {
          const field = column('d', type, { mask, lenientDates, timeZone });
          givesResultOrRefusal(() => expect(formatter(field)(millis)).not.toMatch(/undefined|NaN/));
          givesResultOrRefusal(() =>
            expect(formatter(field)(parser(field)(text)) ?? '').not.toMatch(/undefined|NaN/),
          );
        }
      },
    ),
  );
});

test('any regular expression and replacement give a result or a refusal', () => {
  const patterns = fromPieces(
    ...'ab.()[]^$|*+?\\-{}1é😀# ',
    '&&',
    '(?i)',
    '(?x)',
    '(?>',
    '(?<',
    '(?=',
    '{2}',
    '\\p{',
    '\\x{',
    '\\Q',
    '\\W',
  );
  fc.assert(
    fc.property(
      patterns,
      fromPieces(...'ab1 é\n'),
      fromPieces(...'$\\01{}a'),
      (pattern, text, replacement) => {
        givesResultOrRefusal(() => {
          const regex = javaRegex(pattern, { global: true });
          return text.replace(regex, javaReplacement(replacement, regex));
        });
      },
    ),
  );
});
