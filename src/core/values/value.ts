import type { Decimal } from './decimal';

/** An instant with digits below the millisecond. */
export class NanoTime {
  constructor(
    readonly millis: number,
    /** 1 to 999,999. */
    readonly extraNanos: number,
  ) {}

  /** In arithmetic and under `<`, it counts as its milliseconds, as a Date must. */
  valueOf(): number {
    return this.millis;
  }
}

/** A 64-bit integer: a number while it is a safe integer, and a bigint only beyond that. */
export type Integer = number | bigint;
/** Milliseconds since 1970, or a NanoTime where those do not suffice. */
export type Timestamp = number | NanoTime;

/**
 * How a row holds a value of each type. A Date is its milliseconds since 1970. One from a database
 * or a Timestamp can be a NanoTime, as in Kettle: its finer digits count only in a database or a
 * Timestamp, so take `millisOf` it before `===` or `typeof`.
 */
export interface ValueOf {
  String: string;
  Integer: Integer;
  Number: number;
  BigNumber: Decimal;
  Date: number;
  Timestamp: Timestamp;
  Boolean: boolean;
  Binary: Buffer;
}

export type ValueType = keyof ValueOf;
export type Value = ValueOf[ValueType] | null;

/**
 * Exactly one value for each column of its layout. It belongs to the step that received it, which
 * may change it.
 */
export type Row = Value[];

/** Kettle's number for each type, as repositories and cube files store it. */
export const TYPE_NUMBERS: Readonly<Record<ValueType, number>> = {
  Number: 1,
  String: 2,
  Date: 3,
  Boolean: 4,
  Integer: 5,
  BigNumber: 6,
  Binary: 8,
  Timestamp: 9,
};

/** The type that a definition names, by name in any letter case or by number. */
export function typeNamed(name: string): ValueType | undefined {
  const wanted = name.toLowerCase();
  // Both travel as their text.
  if (wanted === 'internet address' || wanted === 'serializable') {
    return 'String';
  }
  const types = Object.keys(TYPE_NUMBERS) as ValueType[];
  return types.find(
    (type) => type.toLowerCase() === wanted || String(TYPE_NUMBERS[type]) === wanted,
  );
}

export function isNumeric(type: ValueType): boolean {
  return type === 'Integer' || type === 'Number' || type === 'BigNumber';
}

export function isTemporal(type: ValueType): boolean {
  return type === 'Date' || type === 'Timestamp';
}

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);
export const MAX_INTEGER = 2n ** 63n - 1n;
export const MIN_INTEGER = -(2n ** 63n);

/** Wraps around at 64 bits, as Java's arithmetic does. */
export function wrapInteger(value: bigint): Integer {
  const wrapped = BigInt.asIntN(64, value);
  return wrapped >= -MAX_SAFE && wrapped <= MAX_SAFE ? Number(wrapped) : wrapped;
}

/** Cuts off the fraction and clamps to 64 bits, as Java's cast does. */
export function truncateToInteger(value: number): Integer {
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) {
    return Math.trunc(value) + 0;
  }
  if (Number.isNaN(value)) {
    return 0;
  }
  if (value >= 2 ** 63) {
    return MAX_INTEGER;
  }
  return value <= -(2 ** 63) ? MIN_INTEGER : BigInt(value);
}

export function millisOf(time: Timestamp): number {
  return typeof time === 'number' ? time : time.millis;
}

/** The nanoseconds within the second. */
export function nanosOf(time: Timestamp): number {
  const millis = ((millisOf(time) % 1000) + 1000) % 1000;
  return millis * 1e6 + (typeof time === 'number' ? 0 : time.extraNanos);
}

/** The instant `nanos` (0 to 999,999,999) after `millis`. */
export function timestamp(millis: number, nanos: number): Timestamp {
  const whole = millis + Math.floor(nanos / 1e6);
  return nanos % 1e6 === 0 ? whole : new NanoTime(whole, nanos % 1e6);
}

export function nullRow(width: number): Row {
  return new Array<Value>(width).fill(null);
}
