/** The values that a formula works with, and the conversions between them. */
import { DataError, quote } from '../../core/errors';
import { DAY, fieldsOf } from '../../core/values/calendar';
import { Decimal } from '../../core/values/decimal';
import { localeNamed } from '../../core/values/locale';
import { javaDouble } from '../../core/values/java-text';
import type { Row, Timestamp } from '../../core/values/value';
import { zoneNamed } from '../../core/values/zone';
import { JAVA_DATE_MASK } from '../../core/values/standard-masks';
import { dateWriter, readDate, readLocalNumber } from './local-text';

/**
 * A value that came from a Number field or from `^`. It calculates as a decimal but prints as
 * Java's double.
 */
export class Double extends Decimal {
  static of(value: number): Double {
    if (!Number.isFinite(value)) {
      throw new DataError(`the result is ${value}`);
    }
    if (Object.is(value, -0)) {
      return NEGATIVE_ZERO;
    }
    // Most amounts have few decimals, which are found sooner by arithmetic than by printing.
    for (let scale = 1, factor = 10; scale <= 3 && Math.abs(value) < 1e7; scale++, factor *= 10) {
      const digits = Math.round(value * factor);
      if (digits / factor === value) {
        return new Double(BigInt(digits), scale);
      }
    }
    const { unscaled, scale } = Decimal.ofNumber(value);
    return new Double(unscaled, scale);
  }

  override toString(): string {
    return javaDouble(this === NEGATIVE_ZERO ? -0 : this.toNumber());
  }
}

/** A decimal has no such value, but Java prints its sign. */
const NEGATIVE_ZERO = new Double(0n, 1);

/**
 * An instant. That of a field is no number to the comparisons, and prints as Java's Date unless it
 * has a `text`.
 */
export class Moment {
  constructor(
    readonly millis: number,
    readonly kind: 'date' | 'time' | 'datetime' | 'field',
    readonly text?: string,
    /** A field's value with all its digits, for a formula that only passes it on. */
    readonly exact: Timestamp = millis,
  ) {}
}

/** A Boolean field. Unlike the result of a test, it is no number and prints in lower case. */
export class Flag {
  constructor(readonly value: boolean) {}
}

/**
 * A JavaScript number is always a safe integer. Null is an omitted argument; a null field throws
 * `NOT_AVAILABLE`.
 */
export type Numeric = number | Decimal;
export type Operand = Numeric | string | boolean | Moment | Flag | Buffer | null | Operand[];

export interface Expression {
  (row: Row): Operand;
  /** Set if the expression is just this field of the row. */
  readonly field?: number;
}

/** Ends the formula with a null result, unless a function catches it. */
export const NOT_AVAILABLE = new DataError('the value is not available');

/** Kettle counts days from 1 January 1900, which is day 0. */
const SERIAL_OF_1970 = 25_567;
const DAY_MILLIS = Decimal.ofInteger(DAY);
const NEARLY_ZERO = new Decimal(5n, 39);

export const isNumber = (value: Operand): value is Numeric =>
  typeof value === 'number' || value instanceof Decimal;
export const decimal = (value: Numeric): Decimal =>
  typeof value === 'number' ? Decimal.ofInteger(value) : value;
export const flatten = (values: readonly Operand[]): Operand[] =>
  values.flatMap((value) => (Array.isArray(value) ? flatten(value) : [value]));

/** Whether the comparisons take it for a number. */
export function isNumberLike(value: Operand): boolean {
  return (
    isNumber(value) ||
    typeof value === 'boolean' ||
    (value instanceof Moment && value.kind !== 'field')
  );
}

/** The quicker form of a whole number without decimals. */
export function compact(value: Decimal): Numeric {
  const small = value.scale === 0 ? Number(value.unscaled) : NaN;
  return Number.isSafeInteger(small) ? small : value;
}

/** Rounds down, but a third times three is 1. */
export function floor(value: Numeric): Numeric {
  if (typeof value === 'number') {
    return value;
  }
  return compact((value.sign > 0 ? value.add(NEARLY_ZERO) : value).round(0, 'FLOOR'));
}

function serialOf({ millis, kind }: Moment): Numeric {
  const wallClock = millis + zoneNamed().offsetAt(millis);
  const days = Math.floor(wallClock / DAY);
  if (kind === 'date') {
    return days + SERIAL_OF_1970;
  }
  const fraction = Decimal.ofInteger(wallClock - days * DAY).divideToScale(
    DAY_MILLIS,
    40,
    'HALF_UP',
  );
  return kind === 'time' ? fraction : fraction.add(Decimal.ofInteger(days + SERIAL_OF_1970));
}

export function asNumber(value: Operand, isUsed = false): Numeric | undefined {
  if (isNumber(value)) {
    return value;
  }
  if (typeof value === 'boolean') {
    return Number(value);
  }
  if (value instanceof Flag) {
    return Number(value.value);
  }
  if (value instanceof Moment) {
    return serialOf(value);
  }
  if (typeof value !== 'string') {
    return undefined;
  }
  const plain = Decimal.parse(value);
  if (plain) {
    return compact(plain);
  }
  const date = readDate(value);
  return date === undefined
    ? readLocalNumber(value, isUsed)
    : serialOf(new Moment(date, 'datetime'));
}

export function toNumber(value: Operand): Numeric {
  const number = asNumber(value, true);
  if (number === undefined) {
    throw new DataError(`${quote(toText(value))} is neither a number nor a date`);
  }
  return number;
}

export function toDouble(value: Operand): number {
  const number = toNumber(value);
  return typeof number === 'number' ? number : number.toNumber();
}

export function toWhole(value: Operand): number {
  const number = toNumber(value);
  return typeof number === 'number' ? number : Number(number.toBigInt());
}

export function toMillis(value: Operand): number {
  if (value instanceof Moment) {
    return value.millis;
  }
  const wallClock =
    decimal(toNumber(value)).multiply(DAY_MILLIS).round(0, 'HALF_UP').toNumber() -
    SERIAL_OF_1970 * DAY;
  if (Math.abs(wallClock) > 8e15) {
    throw new DataError(`${toText(value)} is too large for a date`);
  }
  return zoneNamed().instantOf(wallClock);
}

export const toFields = (value: Operand): ReturnType<typeof fieldsOf> =>
  fieldsOf(toMillis(value), zoneNamed());

export function toText(value: Operand): string {
  if (typeof value === 'string') {
    return value;
  }
  if (value === null) {
    return '';
  }
  if (typeof value === 'boolean') {
    return value ? 'TRUE' : 'FALSE';
  }
  if (value instanceof Flag) {
    return String(value.value);
  }
  if (Array.isArray(value)) {
    return flatten(value).map(toPlainText).join(',');
  }
  if (!(value instanceof Moment)) {
    return value.toString();
  }
  const { kind, text, millis } = value;
  if (kind === 'field') {
    return text ?? dateWriter(JAVA_DATE_MASK, 'en')(millis);
  }
  return text ?? dateWriter(localeNamed().mask(kind, kind === 'time' ? 'medium' : 'full'))(millis);
}

/** As the Java object prints itself. */
export function toPlainText(value: Operand): string {
  if (typeof value === 'boolean') {
    return String(value);
  }
  if (!(value instanceof Moment) || value.kind === 'field') {
    return toText(value);
  }
  return dateWriter(
    { date: 'yyyy-MM-dd', time: 'HH:mm:ss', datetime: JAVA_DATE_MASK }[value.kind],
    'en',
  )(value.millis);
}

export function toLogical(value: Operand): boolean {
  if (typeof value === 'boolean') {
    return value;
  }
  if (value instanceof Flag) {
    return value.value;
  }
  if (isNumber(value)) {
    return typeof value === 'number' ? value !== 0 : value.sign !== 0;
  }
  if (typeof value !== 'string') {
    return false;
  }
  if (!/^(true|false)$/i.test(value)) {
    throw new DataError(`${quote(value)} is neither TRUE nor FALSE`);
  }
  return value.length === 4;
}
