/** `String.format`. */
import { EOL } from 'node:os';
import { UnsupportedError } from '../../../core/errors';
import { Decimal } from '../../../core/values';
import { localeNamed } from '../../../core/values/locale';
import { Boxed, raise, toText } from '../objects';
import { BigInteger } from './big-numbers';
import { formatMillis, millisIn } from './dates';

const SPECIFIER = /%(\d+\$|<)?([-#+ 0,(]*)(\d+)?(?:\.(\d+))?([tT]?[a-zA-Z%])?/g;
const DATE_MASKS: Readonly<Record<string, string>> = {
  H: 'HH',
  I: 'hh',
  k: 'H',
  l: 'h',
  M: 'mm',
  S: 'ss',
  L: 'SSS',
  z: 'Z',
  Z: 'z',
  B: 'MMMM',
  b: 'MMM',
  h: 'MMM',
  A: 'EEEE',
  a: 'EEE',
  Y: 'yyyy',
  y: 'yy',
  j: 'DDD',
  m: 'MM',
  d: 'dd',
  e: 'd',
  R: 'HH:mm',
  T: 'HH:mm:ss',
  D: 'MM/dd/yy',
  F: 'yyyy-MM-dd',
};

function mismatch(conversion: string, value: unknown): never {
  return raise('IllegalArgumentException', `%${conversion} cannot format ${toText(value)}`);
}

function wholeDigits(conversion: string, value: unknown): string {
  const isWhole = value instanceof Boxed && /^(Byte|Short|Integer|Long)$/.test(value.kind);
  const whole =
    isWhole || value instanceof BigInteger ? BigInt(value.value) : mismatch(conversion, value);
  if (conversion === 'd') {
    return whole.toString();
  }
  const bits =
    value instanceof Boxed ? ({ Byte: 8, Short: 16, Integer: 32 }[value.kind as string] ?? 64) : 0;
  return (bits ? BigInt.asUintN(bits, whole) : whole).toString(conversion === 'o' ? 8 : 16);
}

function fractionDigits(conversion: string, value: unknown, precision: number): string {
  const isFraction = value instanceof Boxed && /^(Float|Double)$/.test(value.kind);
  if (isFraction && !Number.isFinite(value.value)) {
    return String(value.value);
  }
  const decimal = isFraction ? Decimal.ofNumber(Number(value.value)) : value;
  if (!(decimal instanceof Decimal)) {
    return mismatch(conversion, value);
  }
  if (conversion === 'f') {
    return decimal.round(precision, 'HALF_UP').toPlainString();
  }
  const rounded = decimal.toPrecision(precision + 1, 'HALF_UP').toNumber();
  return rounded.toExponential(precision).replace(/(?<=e[+-])\d$/, '0$&');
}

function styled(digits: string, flags: string, width: number, locale?: string): string {
  const { decimal, grouping } = localeNamed(locale);
  const negative = digits.startsWith('-');
  const [whole, fraction] = digits.slice(negative ? 1 : 0).split('.');
  const grouped = flags.includes(',') ? whole.replace(/\B(?=(\d{3})+$)/g, grouping) : whole;
  const bracketed = negative && flags.includes('(');
  const minus = bracketed ? '(' : '-';
  const sign = negative ? minus : (/[+ ]/.exec(flags)?.[0] ?? '');
  const body = grouped + (fraction ? decimal + fraction : '') + (bracketed ? ')' : '');
  return sign + (flags.includes('0') ? body.padStart(width - sign.length, '0') : body);
}

export function printf(format: string, values: readonly unknown[] | null, locale?: string): string {
  let next = 0;
  let last = 0;
  const all = values ?? [null];
  return format.replace(
    SPECIFIER,
    (
      specifier,
      index?: string,
      flags: string = '',
      width?: string,
      precision?: string,
      given: string = '',
    ) => {
      if (given === '%' || given === 'n') {
        return given === 'n' ? EOL : '%';
      }
      if (index !== '<') {
        last = index ? parseInt(index) - 1 : next++;
      }
      if (last >= all.length) {
        raise('IllegalArgumentException', `no value is given for ${specifier}`);
      }
      const value = all[last];
      const size = Number(width ?? 0);
      const conversion = given.charAt(0).toLowerCase();
      const cut = precision === undefined ? undefined : Number(precision);
      let text: string;
      if (conversion === 'b') {
        text = String(value !== null && value !== false);
      } else if (conversion === 's' || value === null) {
        text = toText(value).slice(0, cut);
      } else if (conversion === 'c' && value instanceof Boxed) {
        text = String.fromCodePoint(Number(value.value));
      } else if (/[dxo]/.test(conversion)) {
        text = styled(wholeDigits(conversion, value), flags, size, locale);
      } else if (/[fe]/.test(conversion)) {
        text = styled(fractionDigits(conversion, value, cut ?? 6), flags, size, locale);
      } else if (conversion === 't' && DATE_MASKS[given[1]]) {
        text = formatMillis(millisIn(value), DATE_MASKS[given[1]], locale);
      } else if (/[aght]/.test(conversion)) {
        throw new UnsupportedError(`the format ${specifier} is not supported`);
      } else {
        return mismatch(given, value);
      }
      if (given[0] !== conversion) {
        text = text.toUpperCase();
      }
      return flags.includes('-') ? text.padEnd(size) : text.padStart(size);
    },
  );
}
