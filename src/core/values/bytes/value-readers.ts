/**
 * Source text that reads the common notations straight from bytes. What it does not know is left to
 * `parser(column)`.
 */
import { compile } from '../../compile';
import { DAY, dayNumberOf } from '../calendar';
import type { Column } from '../column';
import { dateMask, fixedOffsets } from '../date-mask';
import { Decimal } from '../decimal';
import { inputNumberMask, isPlain, type NumberMask } from '../number-mask';
import { defaultMask } from '../settings';
import { isNumeric, type Value } from '../value';

/**
 * Statements that read `value` from `bytes` or their `view`, and move `at` behind it; or else
 * `break quick`. The caller checks that the field ends there. The buffer must end with a byte that
 * is no digit.
 */
export interface QuickValue {
  readonly source: string;
  readonly bindings?: Readonly<Record<string, unknown>>;
}

/**
 * With no more digits than this, both the digits and the power of ten are exact, and so their
 * quotient is rightly rounded.
 */
const MOST_DIGITS = 15;
const POWERS = Float64Array.from({ length: MOST_DIGITS + 1 }, (_, n) => 10 ** n);

const DIGITS =
  'for (let digit; (digit = bytes[at] - 48) >= 0 && digit <= 9; at++) value = value * 10 + digit;';
const WHOLE_PART = `const negative = bytes[at] === 45, first = negative ? ++at : at;
  value = 0; ${DIGITS}
  if (at === first) break quick;`;

/** Full groups of digits, behind a first one that is no longer and starts with no zero. */
function groups(sign: number, size: number): string {
  return `if (bytes[at] === ${sign} && (at - first > ${size} || bytes[first] === 48)) break quick;
    while (bytes[at] === ${sign}) {
      const group = ++at; ${DIGITS}
      if (at - group !== ${size}) break quick;
    }`;
}

function number(type: Column['type'], mask: NumberMask, reserved: string): QuickValue {
  const codeOf = (sign: string): number =>
    reserved.includes(sign) || sign > '\x7f' ? -1 : sign.charCodeAt(0);
  const { decimal, grouping, groupSize } = mask;
  const isGrouped = groupSize > 0 && grouping !== decimal && codeOf(grouping) >= 0;
  const whole = WHOLE_PART + (isGrouped ? groups(codeOf(grouping), groupSize) : '');
  const isShort = `if (at - first > ${MOST_DIGITS}) break quick;`;
  if (type === 'Integer') {
    return { source: `${whole} ${isShort} if (negative) value = 0 - value;` };
  }
  const source = `${whole}
    const fraction = bytes[at] === ${codeOf(decimal)} ? ++at : at; ${DIGITS} ${isShort}
    if (negative) value = -value;
    value = ${type === 'Number' ? 'value / POWERS[at - fraction]' : 'new Decimal(BigInt(value), at - fraction)'};`;
  return { source, bindings: { POWERS, Decimal } };
}

const DAYS_IN_MONTH = Uint8Array.of(0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31);
const FIRST_YEAR = 1600;
const LAST_YEAR = 2400;
let tables: { readonly PAIRS: Int8Array; readonly MONTH_STARTS: Int32Array } | undefined;

/**
 * `PAIRS` gives the number that two bytes spell, or -1. `MONTH_STARTS` fills up as months occur.
 */
function dateTables(): NonNullable<typeof tables> {
  if (tables) {
    return tables;
  }
  const PAIRS = new Int8Array(1 << 16).fill(-1);
  for (let n = 0; n < 100; n++) {
    PAIRS[(48 + Math.floor(n / 10)) | ((48 + (n % 10)) << 8)] = n;
  }
  return (tables = { PAIRS, MONTH_STARTS: new Int32Array((LAST_YEAR - FIRST_YEAR) * 12) });
}

function date(column: Column, reserved: string): QuickValue | undefined {
  const text = column.mask || defaultMask(column.type);
  // A Timestamp is first tried in SQL's notation, in the run's zone, whatever its mask.
  if (
    column.type === 'Timestamp' &&
    (column.timeZone || !/^yyyy-MM-dd( HH:mm:ss(\.SSS)?)?$/.test(text))
  ) {
    return undefined;
  }
  const mask = dateMask(text, { timeZone: column.timeZone });
  const fixed = fixedOffsets(mask);
  if (
    !fixed ||
    fixed.year < 0 ||
    mask.parts.some(({ literal }) => [...reserved].some((sign) => literal.includes(sign)))
  ) {
    return undefined;
  }
  const { length, literals, year, month, day, hour, minute, second, millisecond } = fixed;
  const two = (offset: number, absent = 0): string =>
    offset < 0 ? String(absent) : `PAIRS[view.getUint16(at + ${offset}, true)]`;
  const misfits = literals.flatMap((offset, n) =>
    n % 2 === 0 ? [` || bytes[at + ${offset}] !== ${literals[n + 1]}`] : [],
  );
  // An hour that daylight saving skips is the general parser's to judge.
  const source = `if (at + ${length} >= bytes.length${misfits.join('')}) break quick;
    const centuries = ${two(year)}, years = ${two(year + 2)}, month = ${two(month, 1)}, day = ${two(day, 1)};
    const hour = ${two(hour)}, minute = ${two(minute)}, second = ${two(second)};
    const hundredths = ${two(millisecond)}, lastTwo = ${two(millisecond < 0 ? -1 : millisecond + 1)};
    if ((years | hour | minute | second | hundredths | lastTwo) < 0 || hour > 23 || minute > 59 || second > 59) break quick;
    if (centuries < ${FIRST_YEAR / 100} || centuries >= ${LAST_YEAR / 100} || month < 1 || month > 12) break quick;
    if (day < 1 || day > DAYS_IN_MONTH[month]) break quick;
    const year = centuries * 100 + years, slot = (year - ${FIRST_YEAR}) * 12 + month - 1;
    const dayNumber = (MONTH_STARTS[slot] ||= dayNumberOf(year, month, 1)) + day - 1;
    const wallClock = dayNumber * ${DAY} + (((hour * 60 + minute) * 60 + second) * 1000 + hundredths * 10 + (lastTwo % 10));
    value = zone.instantOf(wallClock);
    if (value + zone.offsetAt(value) !== wallClock) break quick;
    at += ${length};`;
  return { source, bindings: { ...dateTables(), DAYS_IN_MONTH, dayNumberOf, zone: mask.zone } };
}

/**
 * The quick way for a column, if it has one. `reserved` holds the characters that end a field,
 * which it must not take.
 */
export function quickValue(column: Column, reserved: string): QuickValue | undefined {
  if (/[\d-]/.test(reserved)) {
    return undefined;
  }
  try {
    if (column.type === 'Date' || column.type === 'Timestamp') {
      return date(column, reserved);
    }
    const mask = isNumeric(column.type) ? inputNumberMask(column) : undefined;
    return mask && isPlain(mask) ? number(column.type, mask, reserved) : undefined;
  } catch {
    // A bad mask fails in the general parser, once a value needs it.
    return undefined;
  }
}

const LONGEST_QUICK_TEXT = 40;
const scratch = new Uint8Array(LONGEST_QUICK_TEXT + 1);

/** Reads texts the quick way, and leaves to `general` what that does not know. */
export function quickParser(
  column: Column,
  general: (text: string) => Value | undefined,
): typeof general {
  const quick = quickValue(column, '');
  if (!quick) {
    return general;
  }
  const source = `(text) => {
    const { length } = text;
    quick: if (length <= ${LONGEST_QUICK_TEXT}) {
      let at = 0, bits = 0, value;
      for (let n = 0; n < length; n++) bits |= bytes[n] = text.charCodeAt(n);
      if (bits > 127) break quick;
      bytes[length] = 0;
      { ${quick.source} }
      if (at === length) return value;
    }
    return general(text);
  }`;
  const view = new DataView(scratch.buffer);
  return compile({ ...quick.bindings, bytes: scratch, view, general }, source);
}
