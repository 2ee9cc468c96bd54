/** Parsers that read the common notations straight from bytes. What they do not know is left to `parser(column)`. */
import { DAY, dayNumberOf } from '../../values/calendar';
import type { Column } from '../../values/column';
import { dateMask, fixedOffsets } from '../../values/date-mask';
import { isPlain } from '../../values/number-mask';
import { inputNumberMask } from '../../values/parse';
import { defaultMask } from '../../values/settings';

export interface BytePosition {
  bytes: Buffer;
  at: number;
}

/**
 * Reads a value that begins at `start` and leaves `at` behind it; the caller checks that the field ends there.
 * NaN if the bytes are anything else. The buffer must end with a byte that is no digit.
 */
export type ValueReader = (position: BytePosition, start: number) => number;

const MINUS = 45;
/** With no more digits than this, both the digits and the power of ten are exact, and so their quotient is rightly rounded. */
const MOST_DIGITS = 15;
const POWERS = Float64Array.from({ length: MOST_DIGITS + 1 }, (_, n) => 10 ** n);

function readInteger(position: BytePosition, start: number): number {
  const { bytes } = position;
  const first = bytes[start] === MINUS ? start + 1 : start;
  let at = first;
  let value = 0;
  for (let digit = bytes[at] - 48; digit >= 0 && digit <= 9; digit = bytes[++at] - 48) value = value * 10 + digit;
  position.at = at;
  if (at === first || at - first > MOST_DIGITS) return NaN;
  return first > start ? 0 - value : value;
}

function numberReader(point: number): ValueReader {
  return (position, start) => {
    const { bytes } = position;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    let value = 0;
    let pointAt = -1;
    for (; ; at++) {
      const digit = bytes[at] - 48;
      if (digit >= 0 && digit <= 9) value = value * 10 + digit;
      else if (bytes[at] === point && pointAt < 0 && at > first) pointAt = at;
      else break;
    }
    position.at = at;
    if (at === first || at - first > MOST_DIGITS) return NaN;
    if (pointAt >= 0) value /= POWERS[at - pointAt - 1];
    return first > start ? -value : value;
  };
}

/** Two digits, or a large negative number. */
function two(bytes: Buffer, at: number): number {
  const tens = bytes[at] - 48;
  const ones = bytes[at + 1] - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : -100_000;
}

const DAYS_IN_MONTH = Uint8Array.of(0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31);
const [FIRST_YEAR, LAST_YEAR] = [1600, 2400];
let monthStarts: Int32Array | undefined;

function dateReader(column: Column, reserved: string): ValueReader | undefined {
  const text = column.mask || defaultMask(column.type);
  // A Timestamp is first tried in SQL's notation, in the run's zone, whatever its mask.
  if (column.type === 'Timestamp' && (column.timeZone || !/^yyyy-MM-dd( HH:mm:ss(\.SSS)?)?$/.test(text)))
    return undefined;
  const mask = dateMask(text, { timeZone: column.timeZone });
  const fixed = fixedOffsets(mask);
  if (
    !fixed ||
    fixed.year < 0 ||
    mask.parts.some(({ literal }) => [...reserved].some((sign) => literal.includes(sign)))
  )
    return undefined;
  const { length, literals, year, month, day, hour, minute, second, millisecond } = fixed;
  const { zone } = mask;
  const starts = (monthStarts ??= new Int32Array((LAST_YEAR - FIRST_YEAR) * 12));
  return (position, start) => {
    const { bytes } = position;
    if (start + length >= bytes.length) return NaN;
    for (let i = 0; i < literals.length; i += 2) if (bytes[start + literals[i]] !== literals[i + 1]) return NaN;
    const years = two(bytes, start + year) * 100 + two(bytes, start + year + 2);
    const months = month < 0 ? 1 : two(bytes, start + month);
    const days = day < 0 ? 1 : two(bytes, start + day);
    const hours = hour < 0 ? 0 : two(bytes, start + hour);
    const minutes = minute < 0 ? 0 : two(bytes, start + minute);
    const seconds = second < 0 ? 0 : two(bytes, start + second);
    const tenths = millisecond < 0 ? 0 : two(bytes, start + millisecond);
    const lastTwo = millisecond < 0 ? 0 : two(bytes, start + millisecond + 1);
    if (
      years < FIRST_YEAR ||
      years >= LAST_YEAR ||
      months < 1 ||
      months > 12 ||
      days < 1 ||
      days > DAYS_IN_MONTH[months]
    )
      return NaN;
    if ((hours | minutes | seconds | tenths | lastTwo) < 0 || hours > 23 || minutes > 59 || seconds > 59) return NaN;
    const slot = (years - FIRST_YEAR) * 12 + months - 1;
    const dayNumber = (starts[slot] ||= dayNumberOf(years, months, 1)) + days - 1;
    const wallClock = dayNumber * DAY + (((hours * 60 + minutes) * 60 + seconds) * 1000 + tenths * 10 + (lastTwo % 10));
    const instant = zone.instantOf(wallClock);
    position.at = start + length;
    // An hour that daylight saving skips is the general parser's to judge.
    return instant + zone.offsetAt(instant) === wallClock ? instant : NaN;
  };
}

/** The quick reader for a column, if it has one. `reserved` holds the characters that end a field, which it must not take. */
export function valueReader(column: Column, reserved: string): ValueReader | undefined {
  if (/[\d-]/.test(reserved)) return undefined;
  try {
    if (column.type === 'Date' || column.type === 'Timestamp') return dateReader(column, reserved);
    if (column.type !== 'Integer' && column.type !== 'Number') return undefined;
    const mask = inputNumberMask(column);
    if (!isPlain(mask)) return undefined;
    if (column.type === 'Integer') return readInteger;
    return numberReader(reserved.includes(mask.decimal) || mask.decimal > '\x7f' ? -1 : mask.decimal.charCodeAt(0));
  } catch {
    // A bad mask fails in the general parser, once a value needs it.
    return undefined;
  }
}
