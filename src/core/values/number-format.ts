import { Decimal } from './decimal';
import { isPlain, type NumberMask } from './number-mask';
import type { Integer } from './value';

export const INFINITY = '∞';
export const NOT_A_NUMBER = '\ufffd';

function grouped(digits: string, { groupSize, grouping }: NumberMask): string {
  if (groupSize === 0 || digits.length <= groupSize) {
    return digits;
  }
  let text = digits.slice(0, digits.length % groupSize || groupSize);
  for (let at = text.length; at < digits.length; at += groupSize) {
    text += grouping + digits.slice(at, at + groupSize);
  }
  return text;
}

/**
 * Lays out digits that are already rounded. `whole` has no leading zeros, and is empty for a number
 * below one.
 */
function layOut(whole: string, fraction: string, mask: NumberMask): string {
  let end = fraction.length;
  while (end > mask.minFraction && fraction.charCodeAt(end - 1) === 48) {
    end--;
  }
  const decimals = fraction.slice(0, end).padEnd(mask.minFraction, '0');
  const digits = grouped(whole.padStart(mask.minWhole, '0'), mask) || (decimals ? '' : '0');
  return decimals || mask.alwaysPoint ? digits + mask.decimal + decimals : digits;
}

function signed(negative: boolean, text: string, mask: NumberMask): string {
  const { prefix, suffix } = negative ? mask.negative : mask.positive;
  return prefix + text + suffix;
}

function split(digits: string, scale: number, mask: NumberMask): string {
  const padded = digits === '0' ? '' : digits + '0'.repeat(Math.max(-scale, 0));
  const point = padded.length - Math.max(scale, 0);
  return layOut(
    padded.slice(0, Math.max(point, 0)),
    point < 0 ? '0'.repeat(-point) + padded : padded.slice(point),
    mask,
  );
}

type Round = (scale: number) => Decimal;

function scientific(size: Decimal, round: Round, mask: NumberMask): string {
  const { minWhole, maxWhole, minFraction, maxFraction } = mask;
  const rounded = round(
    size.scale - size.precision + maxWhole + maxFraction,
  ).withoutTrailingZeros();
  const digits = rounded.sign === 0 ? '' : rounded.unscaled.toString();
  const magnitude = digits.length - rounded.scale;
  const engineering = maxWhole > 1 && maxWhole > minWhole;
  let exponent = 0;
  let wholeCount = engineering ? 1 : minWhole;
  if (digits !== '') {
    exponent = engineering
      ? Math.floor((magnitude - 1) / maxWhole) * maxWhole
      : magnitude - minWhole;
    wholeCount = magnitude - exponent;
  }
  const all = digits.padEnd(Math.max(minWhole + minFraction, wholeCount), '0');
  const point = all.length > wholeCount || mask.alwaysPoint ? mask.decimal : '';
  const power =
    (exponent < 0 ? '-' : '') + String(Math.abs(exponent)).padStart(mask.exponentDigits, '0');
  return `${all.slice(0, wholeCount)}${point}${all.slice(wholeCount)}E${power}`;
}

function formatSize(size: Decimal, round: Round, mask: NumberMask): string {
  if (mask.exponentDigits > 0) {
    return scientific(size, round, mask);
  }
  const { unscaled, scale } = round(mask.maxFraction);
  return split(unscaled.toString(), scale, mask);
}

export function decimalFormatter(mask: NumberMask): (value: Decimal) => string {
  return (value) => {
    const size = new Decimal(value.abs().unscaled, value.scale - mask.shift);
    const round: Round = (scale) => (scale < size.scale ? size.round(scale, 'HALF_EVEN') : size);
    return signed(value.sign < 0, formatSize(size, round, mask), mask);
  };
}

export function integerFormatter(mask: NumberMask): (value: Integer) => string {
  if (mask.exponentDigits > 0 || mask.shift > 0) {
    const format = decimalFormatter(mask);
    return (value) => format(Decimal.ofInteger(value));
  }
  if (
    isPlain(mask) &&
    mask.minWhole <= 1 &&
    mask.minFraction + mask.groupSize === 0 &&
    !mask.alwaysPoint
  ) {
    return String;
  }
  return (value) =>
    signed(
      value < 0,
      layOut(value === 0 ? '' : String(value < 0 ? -value : value), '', mask),
      mask,
    );
}

/**
 * Java prints a double's shortest digits, but settles a tie among them by the exact binary value.
 */
function formatExactly(size: number, mask: NumberMask): string {
  const shortest = Decimal.parse(String(size)) as Decimal;
  const round: Round = (scale) => {
    if (scale >= shortest.scale) {
      return shortest;
    }
    const tie = scale === shortest.scale - 1 && shortest.unscaled % 10n === 5n;
    // Java has such a number as 5.0E-4, and does not take the 5 for its last digit.
    if (tie && shortest.unscaled === 5n && size < 1e-3) {
      return Decimal.ZERO;
    }
    return (tie ? (Decimal.parse(size.toExponential(100)) as Decimal) : shortest).round(
      scale,
      'HALF_EVEN',
    );
  };
  return formatSize(shortest, round, mask);
}

/** The upper 26 bits of a double, so that products of the halves are exact. */
function upperHalf(value: number): number {
  const spread = value * 134_217_729;
  return spread - (spread - value);
}

/**
 * Rounds a product that is about half-way between two whole numbers, by what the multiplication has
 * lost (Dekker's method).
 */
function settleTie(a: number, b: number): number {
  const product = a * b;
  const highA = upperHalf(a);
  const highB = upperHalf(b);
  const lost =
    highA * highB - product + highA * (b - highB) + (a - highA) * highB + (a - highA) * (b - highB);
  const below = Math.floor(product);
  const excess = product - below - 0.5 + lost;
  return excess > 0 || (excess === 0 && below % 2 === 1) ? below + 1 : below;
}

/**
 * `size` × `factor` as a whole number, or -1 where floating point cannot be trusted to round it as
 * Java does.
 */
export function safelyScaled(size: number, factor: number): number {
  const scaled = size * factor;
  const nearest = Math.floor(scaled + 0.5);
  if (!(scaled < 1e13)) {
    return -1;
  }
  if (Math.abs(scaled - nearest) < 0.49) {
    return nearest;
  }
  return scaled > 1 ? settleTie(size, factor) : -1;
}

export function numberFormatter(mask: NumberMask): (value: number) => string {
  const multiplier = 10 ** mask.shift;
  const factor =
    mask.exponentDigits === 0 && mask.maxFraction <= 22 ? 10 ** mask.maxFraction : Infinity;
  return (value) => {
    if (Number.isNaN(value)) {
      return NOT_A_NUMBER;
    }
    const negative = value < 0 || Object.is(value, -0);
    const size = Math.abs(value) * multiplier;
    if (size === Infinity) {
      return signed(negative, INFINITY, mask);
    }
    const scaled = safelyScaled(size, factor);
    if (scaled >= 0) {
      return signed(negative, split(String(scaled), mask.maxFraction, mask), mask);
    }
    const [whole, fraction = ''] = String(size).split('.');
    const fits =
      mask.exponentDigits === 0 && size >= 1 && size < 1e21 && fraction.length <= mask.maxFraction;
    return signed(negative, fits ? layOut(whole, fraction, mask) : formatExactly(size, mask), mask);
  };
}
