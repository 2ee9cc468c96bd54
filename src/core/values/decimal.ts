import { DataError } from '../errors';
import { javaDouble } from './java-text';

/** In the order of Java's numbers for them. */
export const ROUNDINGS = [
  'UP',
  'DOWN',
  'CEILING',
  'FLOOR',
  'HALF_UP',
  'HALF_DOWN',
  'HALF_EVEN',
  'UNNECESSARY',
] as const;
export type Rounding = (typeof ROUNDINGS)[number];

const SYNTAX = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,5}))?$/;
const POWERS = Array.from({ length: 100 }, (_, n) => 10n ** BigInt(n));

/** The powers of ten that a double holds exactly. */
const EXACT_POWERS: readonly (number | undefined)[] = POWERS.slice(0, 23).map(Number);

const power = (n: number): bigint => POWERS[n] ?? 10n ** BigInt(n);
const magnitude = (n: bigint): bigint => (n < 0n ? -n : n);

/** `overHalf` has the sign of what is cut off, less a half. */
function roundsAway(
  rounding: Exclude<Rounding, 'UNNECESSARY'>,
  negative: boolean,
  overHalf: bigint,
  quotient: bigint,
): boolean {
  switch (rounding) {
    case 'UP':
      return true;
    case 'DOWN':
      return false;
    case 'CEILING':
      return !negative;
    case 'FLOOR':
      return negative;
    case 'HALF_UP':
      return overHalf >= 0n;
    case 'HALF_DOWN':
      return overHalf > 0n;
    case 'HALF_EVEN':
      return overHalf > 0n || (overHalf === 0n && quotient % 2n !== 0n);
  }
}

function roundedQuotient(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  if (divisor === 0n) {
    throw new DataError('division by zero');
  }
  const quotient = dividend / divisor;
  const rest = dividend % divisor;
  if (rest === 0n) {
    return quotient;
  }
  if (rounding === 'UNNECESSARY') {
    throw new DataError('the number cannot be held without rounding');
  }
  const negative = dividend < 0n !== divisor < 0n;
  const away = roundsAway(rounding, negative, magnitude(rest) * 2n - magnitude(divisor), quotient);
  return away ? quotient + (negative ? -1n : 1n) : quotient;
}

/**
 * A BigNumber: `unscaled` × 10^-`scale`. Like Java's BigDecimal, and unlike decimal.js, it keeps
 * trailing zeros.
 */
export class Decimal {
  static readonly ZERO = new Decimal(0n, 0);

  constructor(
    readonly unscaled: bigint,
    readonly scale: number,
  ) {}

  /** Reads plain or scientific notation; undefined for anything else. */
  static parse(text: string): Decimal | undefined {
    const match = SYNTAX.exec(text);
    if (!match) {
      return undefined;
    }
    const [, sign, whole, fraction = '', exponent = '0'] = match;
    const digits = BigInt(whole + fraction);
    return new Decimal(sign === '-' ? -digits : digits, fraction.length - Number(exponent));
  }

  static ofInteger(value: number | bigint): Decimal {
    return new Decimal(BigInt(value), 0);
  }

  /** By the digits that Java prints, so 7 becomes 7.0. */
  static ofNumber(value: number): Decimal {
    const decimal = Decimal.parse(javaDouble(value));
    if (!decimal) {
      throw new DataError(`${value} cannot be a BigNumber`);
    }
    return decimal;
  }

  get sign(): number {
    if (this.unscaled < 0n) {
      return -1;
    }
    return this.unscaled > 0n ? 1 : 0;
  }

  /** The number of digits. */
  get precision(): number {
    const size = magnitude(this.unscaled);
    // The logarithm may be off by one beside a power of ten.
    const guess = Math.floor(Math.log10(Number(size) || 1));
    if (guess >= POWERS.length - 1) {
      return size.toString().length;
    }
    return guess + Number(guess === 0 || size >= POWERS[guess]) + Number(size >= POWERS[guess + 1]);
  }

  negate(): Decimal {
    return new Decimal(-this.unscaled, this.scale);
  }

  abs(): Decimal {
    return this.unscaled < 0n ? this.negate() : this;
  }

  add(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.at(scale) + other.at(scale), scale);
  }

  subtract(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.at(scale) - other.at(scale), scale);
  }

  multiply(other: Decimal): Decimal {
    return new Decimal(this.unscaled * other.unscaled, this.scale + other.scale);
  }

  /** The quotient with `scale` decimals. */
  divideToScale(other: Decimal, scale: number, rounding: Rounding): Decimal {
    const shift = scale - this.scale + other.scale;
    const dividend = shift > 0 ? this.unscaled * power(shift) : this.unscaled;
    const divisor = shift < 0 ? other.unscaled * power(-shift) : other.unscaled;
    return new Decimal(roundedQuotient(dividend, divisor, rounding), scale);
  }

  /** The quotient with at most `digits` digits; an exact one has no needless zeros. */
  divide(other: Decimal, digits = 34, rounding: Rounding = 'HALF_EVEN'): Decimal {
    const preferred = this.scale - other.scale;
    const mine = this.precision;
    const theirs = other.precision;
    let scale = preferred + digits - mine + theirs;
    // The quotient has one digit more unless the divisor's digits, read as a fraction, are larger.
    const dividend = new Decimal(magnitude(this.unscaled), mine);
    if (dividend.compare(new Decimal(magnitude(other.unscaled), theirs)) >= 0) {
      scale--;
    }
    const quotient = this.divideToScale(other, scale, rounding).toPrecision(digits, rounding);
    return quotient.multiply(other).compare(this) === 0
      ? quotient.withoutTrailingZeros(preferred)
      : quotient;
  }

  /** What is left after dividing towards zero. */
  remainder(other: Decimal): Decimal {
    return this.subtract(this.divideToScale(other, 0, 'DOWN').multiply(other));
  }

  /** The number with exactly `scale` decimals, which may be negative. */
  round(scale: number, rounding: Rounding): Decimal {
    if (scale >= this.scale) {
      return new Decimal(this.at(scale), scale);
    }
    return new Decimal(roundedQuotient(this.unscaled, power(this.scale - scale), rounding), scale);
  }

  /** The number with at most `digits` digits. */
  toPrecision(digits: number, rounding: Rounding): Decimal {
    const excess = this.precision - digits;
    return excess > 0
      ? this.round(this.scale - excess, rounding).toPrecision(digits, rounding)
      : this;
  }

  withoutTrailingZeros(minScale = -Infinity): Decimal {
    let { unscaled, scale } = this;
    if (unscaled === 0n) {
      return new Decimal(0n, Number.isFinite(minScale) ? minScale : 0);
    }
    // A quotient has dozens of zeros, so they go in ever shorter runs.
    for (let run = unscaled % 10n === 0n ? 16 : 0; run > 0; run >>= 1) {
      for (; scale - run >= minScale && unscaled % POWERS[run] === 0n; scale -= run) {
        unscaled /= POWERS[run];
      }
    }
    return new Decimal(unscaled, scale);
  }

  compare(other: Decimal): number {
    const scale = Math.max(this.scale, other.scale);
    const mine = this.at(scale);
    const theirs = other.at(scale);
    return mine < theirs ? -1 : Number(mine > theirs);
  }

  toNumber(): number {
    const digits = Number(this.unscaled);
    const factor = EXACT_POWERS[this.scale];
    // The quotient of two exact numbers is rightly rounded.
    return factor !== undefined && Number.isSafeInteger(digits)
      ? digits / factor
      : Number(`${this.unscaled}e${-this.scale}`);
  }

  /** The whole part. */
  toBigInt(): bigint {
    return this.round(0, 'DOWN').unscaled;
  }

  toPlainString(): string {
    if (this.scale <= 0) {
      return this.at(0).toString();
    }
    const digits = String(magnitude(this.unscaled)).padStart(this.scale + 1, '0');
    return `${this.unscaled < 0n ? '-' : ''}${digits.slice(0, -this.scale)}.${digits.slice(-this.scale)}`;
  }

  /** As Java prints it: with an exponent when the scale is negative or the number is tiny. */
  toString(): string {
    const digits = magnitude(this.unscaled).toString();
    const exponent = digits.length - 1 - this.scale;
    if (this.scale >= 0 && exponent >= -6) {
      return this.toPlainString();
    }
    const mantissa = digits.length > 1 ? `${digits[0]}.${digits.slice(1)}` : digits;
    return `${this.unscaled < 0n ? '-' : ''}${mantissa}E${exponent > 0 ? '+' : ''}${exponent}`;
  }

  private at(scale: number): bigint {
    return scale === this.scale ? this.unscaled : this.unscaled * power(scale - this.scale);
  }
}
