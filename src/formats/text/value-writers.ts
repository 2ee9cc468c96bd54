/**
 * Formatters that write straight into bytes for the common masks, and go through the general
 * formatter for all else.
 */
import { compile } from '../../core/compile';
import { DAY, dateOfDayNumber } from '../../core/values/calendar';
import { type Column, outputMask } from '../../core/values/column';
import { dateMask, fixedOffsets } from '../../core/values/date-mask';
import type { Decimal } from '../../core/values/decimal';
import { hasReadingMask, outputNumberMask, wholeFormatter } from '../../core/values/format';
import { safelyScaled } from '../../core/values/number-format';
import { isPlain, type NumberMask } from '../../core/values/number-mask';
import { isNumeric, isTemporal, type Value } from '../../core/values/value';
import { type ByteWriter, DIGIT_PAIRS } from '../../core/values/bytes/byte-writer';

/** Writes a value that is not null. */
export type ValueWriter = (out: ByteWriter, value: Value) => void;

const MINUS = 45;

const POWERS = Array.from({ length: 16 }, (_, n) => 10 ** n);

/** Writes `scaled` × 10^-`decimals`, which is not zero and needs no rounding. */
type ScaledWriter = (out: ByteWriter, scaled: number, decimals: number) => void;

const fits = (scaled: number): boolean => scaled !== 0 && Math.abs(scaled) < 1e15;

function scaledWriter(mask: NumberMask): ScaledWriter {
  const { minWhole, minFraction, groupSize, grouping, positive, negative } = mask;
  const point = mask.decimal.charCodeAt(0);
  const group = 10 ** groupSize;
  function writeGroups(out: ByteWriter, whole: number): void {
    const before = Math.floor(whole / group);
    if (before === 0) {
      return out.digits(whole, 1);
    }
    writeGroups(out, before);
    out.text(grouping);
    out.digits(whole - before * group, groupSize);
  }
  return (out, scaled, decimals) => {
    const { prefix, suffix } = scaled < 0 ? negative : positive;
    const size = Math.abs(scaled);
    const whole = Math.floor(size / POWERS[decimals]);
    let fraction = size - whole * POWERS[decimals];
    let length = decimals;
    for (; length > minFraction && fraction % 10 === 0; length--) {
      fraction /= 10;
    }
    for (; length < minFraction; length++) {
      fraction *= 10;
    }
    if (prefix !== '') {
      out.text(prefix);
    }
    if (groupSize > 0 && whole >= group) {
      writeGroups(out, whole);
    } else if (whole > 0 || minWhole > 0) {
      out.digits(whole, minWhole);
    }
    if (length > 0) {
      out.byte(point);
      out.digits(fraction, length);
    }
    if (suffix !== '') {
      out.text(suffix);
    }
  };
}

function numberWriter(column: Column, general: ValueWriter): ValueWriter {
  const mask = outputNumberMask(column);
  const { minWhole, minFraction, maxFraction, groupSize } = mask;
  const isSimple =
    mask.exponentDigits + mask.shift === 0 &&
    !mask.alwaysPoint &&
    (groupSize === 0 || minWhole <= groupSize);
  if (!isSimple || mask.decimal > '\x7f' || minFraction >= POWERS.length) {
    return general;
  }
  if (column.type === 'Integer' && isPlain(mask) && minFraction + groupSize === 0) {
    return (out, value) => {
      if (typeof value !== 'number') {
        return general(out, value);
      }
      if (value < 0) {
        out.byte(MINUS);
      }
      out.digits(Math.abs(value), minWhole);
    };
  }
  const write = scaledWriter(mask);
  if (column.type === 'Integer') {
    return (out, value) =>
      typeof value === 'number' && fits(value) ? write(out, value, 0) : general(out, value);
  }
  if (column.type === 'BigNumber') {
    const mostDecimals = Math.min(maxFraction, POWERS.length - 1);
    return (out, value) => {
      const { unscaled, scale } = value as Decimal;
      const scaled = Number(unscaled);
      return fits(scaled) && scale >= 0 && scale <= mostDecimals
        ? write(out, scaled, scale)
        : general(out, value);
    };
  }
  // Where the mask allows more decimals than can be scaled safely, a value that has few still goes
  // the quick way.
  const decimals = Math.min(maxFraction, Math.max(minFraction, 4));
  const factor = 10 ** decimals;
  const mustBeExact = decimals < maxFraction || hasReadingMask(column);
  return (out, value) => {
    const size = Math.abs(value as number);
    const scaled = safelyScaled(size, factor);
    if (scaled <= 0 || (mustBeExact && scaled / factor !== size)) {
      return general(out, value);
    }
    write(out, (value as number) < 0 ? -scaled : scaled, decimals);
  };
}

function dateWriter(column: Column, general: ValueWriter): ValueWriter {
  const mask = dateMask(outputMask(column), { timeZone: column.timeZone });
  const fixed = fixedOffsets(mask);
  if (!fixed) {
    return general;
  }
  const { length, literals, year, month, day, hour, minute, second, millisecond } = fixed;
  const two = (offset: number, number: string, shift = 0): string =>
    offset < 0 ? '' : `view.setUint16(at + ${offset + shift}, DIGIT_PAIRS[${number}], true);`;
  const source = `(out, value) => {
    ${column.type === 'Date' ? 'value = value?.valueOf() ?? null;' : ''}
    if (typeof value !== 'number') return general(out, value);
    const wallClock = value + zone.offsetAt(value), dayNumber = Math.floor(wallClock / ${DAY});
    const { year, month, day } = dateOfDayNumber(dayNumber);
    if (!(year >= 1 && year <= 9999)) return general(out, value);
    const time = (wallClock - dayNumber * ${DAY}) | 0, bytes = out.reserve(${length}), { at, view } = out;
    ${literals.map((offset, n) => (n % 2 === 0 ? `bytes[at + ${offset}] = ${literals[n + 1]};` : '')).join('')}
    ${two(year, '(year / 100) | 0')} ${two(year, 'year % 100', 2)} ${two(month, 'month')} ${two(day, 'day')}
    ${two(hour, '(time / 3600000) | 0')} ${two(minute, '((time / 60000) | 0) % 60')} ${two(second, '((time / 1000) | 0) % 60')}
    ${two(millisecond, '((time % 1000) / 10) | 0')} ${two(millisecond, 'time % 100', 1)}
    out.at = at + ${length};
  }`;
  return compile({ general, zone: mask.zone, dateOfDayNumber, DIGIT_PAIRS }, source);
}

/** Writes what `wholeFormatter(column)` gives. */
export function valueWriter(column: Column): ValueWriter {
  const format = wholeFormatter(column);
  const general: ValueWriter = (out, value) => out.text(format(value) ?? '');
  try {
    if (column.padded) {
      return general;
    }
    if (isNumeric(column.type)) {
      return numberWriter(column, general);
    }
    return isTemporal(column.type) ? dateWriter(column, general) : general;
  } catch {
    // A bad mask fails in the general formatter, once a value needs it.
    return general;
  }
}
