/** Formatters that write straight into bytes for the common masks, and go through the general formatter for all else. */
import { DAY, dateOfDayNumber } from '../../values/calendar';
import { type Column, outputMask } from '../../values/column';
import { dateMask, fixedOffsets } from '../../values/date-mask';
import { formatter, outputNumberMask } from '../../values/format';
import { safelyScaled } from '../../values/number-format';
import { isPlain } from '../../values/number-mask';
import { isTemporal, type Value } from '../../values/value';
import type { ByteWriter } from './byte-writer';

/** Writes a value that is not null. */
export type ValueWriter = (out: ByteWriter, value: Value) => void;

const MINUS = 45;

function numberWriter(column: Column, general: ValueWriter): ValueWriter {
  const mask = outputNumberMask(column);
  const { minWhole, minFraction, maxFraction } = mask;
  const point = mask.decimal.charCodeAt(0);
  if (!isPlain(mask) || mask.groupSize > 0 || mask.alwaysPoint || point > 127) return general;
  if (column.type === 'Integer') {
    if (minFraction > 0) return general;
    return (out, value) => {
      if (typeof value !== 'number') return general(out, value);
      if (value < 0) out.byte(MINUS);
      out.digits(Math.abs(value), minWhole);
    };
  }
  // Where the mask allows more decimals than can be scaled safely, a value that has few still goes the quick way.
  const decimals = Math.min(maxFraction, Math.max(minFraction, 4));
  const factor = 10 ** decimals;
  return (out, value) => {
    const size = Math.abs(value as number);
    const scaled = safelyScaled(size, factor);
    if (scaled <= 0 || (decimals < maxFraction && scaled / factor !== size)) return general(out, value);
    const whole = Math.floor(scaled / factor);
    let fraction = scaled - whole * factor;
    let length = decimals;
    for (; length > minFraction && fraction % 10 === 0; length--) fraction /= 10;
    if ((value as number) < 0) out.byte(MINUS);
    if (whole > 0 || minWhole > 0) out.digits(whole, minWhole);
    if (length === 0) return;
    out.byte(point);
    out.digits(fraction, length);
  };
}

function putTwo(bytes: Buffer, at: number, value: number): void {
  const tens = (value / 10) | 0;
  bytes[at] = 48 + tens;
  bytes[at + 1] = 48 + value - tens * 10;
}

function dateWriter(column: Column, general: ValueWriter): ValueWriter {
  const mask = dateMask(outputMask(column), { timeZone: column.timeZone });
  const fixed = fixedOffsets(mask);
  if (!fixed) return general;
  const { length, literals, year, month, day, hour, minute, second, millisecond } = fixed;
  const { zone } = mask;
  return (out, value) => {
    if (typeof value !== 'number') return general(out, value);
    const wallClock = value + zone.offsetAt(value);
    const dayNumber = Math.floor(wallClock / DAY);
    const date = dateOfDayNumber(dayNumber);
    if (!(date.year >= 1 && date.year <= 9999)) return general(out, value);
    const time = (wallClock - dayNumber * DAY) | 0;
    const bytes = out.reserve(length);
    const { at } = out;
    for (let i = 0; i < literals.length; i += 2) bytes[at + literals[i]] = literals[i + 1];
    if (year >= 0) {
      putTwo(bytes, at + year, (date.year / 100) | 0);
      putTwo(bytes, at + year + 2, date.year % 100);
    }
    if (month >= 0) putTwo(bytes, at + month, date.month);
    if (day >= 0) putTwo(bytes, at + day, date.day);
    if (hour >= 0) putTwo(bytes, at + hour, (time / 3_600_000) | 0);
    if (minute >= 0) putTwo(bytes, at + minute, ((time / 60_000) | 0) % 60);
    if (second >= 0) putTwo(bytes, at + second, ((time / 1000) | 0) % 60);
    if (millisecond >= 0) {
      putTwo(bytes, at + millisecond, ((time % 1000) / 10) | 0);
      bytes[at + millisecond + 2] = 48 + (time % 10);
    }
    out.at = at + length;
  };
}

/** Writes what `formatter(column)` gives. */
export function valueWriter(column: Column): ValueWriter {
  const format = formatter(column);
  const general: ValueWriter = (out, value) => out.text(format(value) ?? '');
  try {
    if (column.padded) return general;
    if (column.type === 'Integer' || column.type === 'Number') return numberWriter(column, general);
    return isTemporal(column.type) ? dateWriter(column, general) : general;
  } catch {
    // A bad mask fails in the general formatter, once a value needs it.
    return general;
  }
}
