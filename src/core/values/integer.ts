/** Java's `long` arithmetic, which stays with plain numbers while they are exact. */
import { DataError } from '../errors';
import { type Integer, MAX_INTEGER, MIN_INTEGER, wrapInteger } from './value';

const SAFE = Number.MAX_SAFE_INTEGER;

/** `Long.parseLong`; undefined for anything else. */
export function parseLong(text: string): Integer | undefined {
  if (!/^[+-]?\d+$/.test(text)) {
    return undefined;
  }
  const value = BigInt(text);
  return value >= MIN_INTEGER && value <= MAX_INTEGER ? wrapInteger(value) : undefined;
}

export function addIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a + b) <= SAFE) {
    return a + b;
  }
  return wrapInteger(BigInt(a) + BigInt(b));
}

export function subtractIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a - b) <= SAFE) {
    return a - b;
  }
  return wrapInteger(BigInt(a) - BigInt(b));
}

// Adding 0 turns -0 into 0, here and below.
export function multiplyIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a * b) <= SAFE) {
    return a * b + 0;
  }
  return wrapInteger(BigInt(a) * BigInt(b));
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
