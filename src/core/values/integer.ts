/** Arithmetic on 64 bits, which stays with plain numbers while they are exact. */
import { DataError } from '../errors';
import { beyondInteger } from './misreadings';
import { type Integer, MAX_INTEGER, MIN_INTEGER, truncateToInteger, wrapInteger } from './value';

const SAFE = Number.MAX_SAFE_INTEGER;

/** `Long.parseLong`; undefined for anything else. */
export function parseLong(text: string): Integer | undefined {
  if (!/^[+-]?\d+$/.test(text)) {
    return undefined;
  }
  const value = BigInt(text);
  return value >= MIN_INTEGER && value <= MAX_INTEGER ? wrapInteger(value) : undefined;
}

/** Kettle would wrap a value that does not fit. */
export function fitInteger(value: bigint): Integer {
  if (value < MIN_INTEGER || value > MAX_INTEGER) {
    beyondInteger.trip({ value });
  }
  return wrapInteger(value);
}

/** Cuts off the fraction. Kettle would clamp a value that does not fit. */
export function wholePart(value: number): Integer {
  // The greatest Integer becomes 2^63 as a Number, and may come back.
  if (!(Math.abs(value) <= 2 ** 63)) {
    beyondInteger.trip({ value });
  }
  return truncateToInteger(value);
}

export function addIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a + b) <= SAFE) {
    return a + b;
  }
  return fitInteger(BigInt(a) + BigInt(b));
}

export function subtractIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a - b) <= SAFE) {
    return a - b;
  }
  return fitInteger(BigInt(a) - BigInt(b));
}

// Adding 0 turns -0 into 0, here and below.
export function multiplyIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a * b) <= SAFE) {
    return a * b + 0;
  }
  return fitInteger(BigInt(a) * BigInt(b));
}

export function divideIntegers(a: Integer, b: Integer): Integer {
  if (b === 0) {
    throw new DataError('division by zero');
  }
  return typeof a === 'number' && typeof b === 'number'
    ? (a - (a % b)) / b + 0
    : wrapInteger(BigInt(a) / BigInt(b));
}

export function integerRemainder(a: Integer, b: Integer): Integer {
  if (b === 0) {
    throw new DataError('division by zero');
  }
  return typeof a === 'number' && typeof b === 'number'
    ? (a % b) + 0
    : wrapInteger(BigInt(a) % BigInt(b));
}
