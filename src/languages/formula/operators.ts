import { pow } from '../java/library/exact-math';
import {
  asNumber,
  compact,
  decimal,
  Double,
  Flag,
  isNumber,
  isNumberLike,
  Moment,
  NOT_AVAILABLE,
  type Numeric,
  type Operand,
  toDouble,
  toText,
} from './operand';

export type Arithmetic = (a: Numeric, b: Numeric) => Numeric;

function exact(
  quick: (a: number, b: number) => number,
  method: 'add' | 'subtract' | 'multiply',
): Arithmetic {
  return (a, b) => {
    const result = typeof a === 'number' && typeof b === 'number' ? quick(a, b) + 0 : NaN;
    return Number.isSafeInteger(result) ? result : decimal(a)[method](decimal(b));
  };
}

export const add = exact((a, b) => a + b, 'add');
export const subtract = exact((a, b) => a - b, 'subtract');
export const multiply = exact((a, b) => a * b, 'multiply');

/** To 40 decimals. Kettle drops trailing zeros, so that 1/8 prints as 0.125. */
export function divide(a: Numeric, b: Numeric): Numeric {
  if (typeof a === 'number' && typeof b === 'number' && a % b === 0) {
    return a / b + 0;
  }
  const [dividend, divisor] = [decimal(a), decimal(b)];
  // Many quotients end early, and long numbers are slow.
  const short = dividend.divideToScale(divisor, 6, 'DOWN');
  const isExact = short.multiply(divisor).compare(dividend) === 0;
  const quotient = isExact ? short : dividend.divideToScale(divisor, 40, 'HALF_UP');
  return compact(quotient.withoutTrailingZeros(0));
}

export const ARITHMETIC: Readonly<Record<string, Arithmetic | undefined>> = {
  '+': add,
  '-': subtract,
  '*': multiply,
  '/': divide,
  '^': (a, b) => Double.of(pow(toDouble(a), toDouble(b))),
};

export function compareNumbers(a: Numeric, b: Numeric): number {
  return typeof a === 'number' && typeof b === 'number' ? a - b : decimal(a).compare(decimal(b));
}

/**
 * As numbers if one of the two is a number and the other can be read as one, and as texts
 * otherwise.
 */
function compare(a: Operand, b: Operand): number {
  if (isNumber(a) && isNumber(b)) {
    return compareNumbers(a, b);
  }
  if (a instanceof Moment && b instanceof Moment) {
    return a.millis - b.millis;
  }
  if (isNumberLike(a) || isNumberLike(b)) {
    const x = asNumber(a);
    const y = asNumber(b);
    if (x !== undefined && y !== undefined) {
      return compareNumbers(x, y);
    }
  }
  const x = toText(a);
  const y = toText(b);
  if (x === y) {
    return 0;
  }
  return x < y ? -1 : 1;
}

export function equal(a: Operand, b: Operand): boolean {
  if (a === b) {
    return true;
  }
  if (a instanceof Flag && b instanceof Flag) {
    return a.value === b.value;
  }
  // The result of DATEVALUE equals midnight, whatever time of day it holds.
  if (a instanceof Moment && b instanceof Moment && a.millis !== b.millis) {
    return compare(asNumber(a) ?? null, asNumber(b) ?? null) === 0;
  }
  return compare(a, b) === 0;
}

export function present(value: Operand): Operand {
  if (value === null) {
    throw NOT_AVAILABLE;
  }
  return value;
}

export const RELATIONS: Readonly<Record<string, (a: Operand, b: Operand) => Operand>> = {
  '&': (a, b) => toText(a) + toText(b),
  '=': equal,
  '<>': (a, b) => !equal(a, b),
  '<': (a, b) => compare(a, b) < 0,
  '>': (a, b) => compare(a, b) > 0,
  '<=': (a, b) => compare(a, b) <= 0,
  '>=': (a, b) => compare(a, b) >= 0,
};
