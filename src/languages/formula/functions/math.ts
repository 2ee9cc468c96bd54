import { DataError } from '../../../core/errors';
import { Decimal } from '../../../core/values/decimal';
import { exp, log, pow } from '../../java/library/exact-math';
import {
  compact,
  decimal,
  flatten,
  floor,
  isNumberLike,
  type Numeric,
  type Operand,
  toDouble,
  toNumber,
} from '../operand';
import { add, compareNumbers, divide, multiply, subtract } from '../operators';
import { eager, type FormulaFunction, type Functions, MANY } from './define';

/** All the digits of a binary fraction, as Java's `new BigDecimal(double)` gives them. */
function exactly(value: number): Numeric {
  if (!Number.isFinite(value)) {
    throw new DataError(`the result is ${value}`);
  }
  let scale = 0;
  for (; !Number.isInteger(value); scale++) {
    value *= 2;
  }
  return compact(new Decimal(BigInt(value) * 5n ** BigInt(scale), scale));
}

function real(
  least: number,
  most: number,
  apply: (...values: number[]) => number,
): FormulaFunction {
  return eager(least, most, (...values) => exactly(apply(...values.map(toDouble))));
}

/**
 * Within an array, the strict functions pass over texts, and those that end in A count them as 0.
 */
function numbersOf(values: Operand[], strict: boolean): Numeric[] {
  return values.flatMap((value) => {
    if (!Array.isArray(value)) {
      return [toNumber(value)];
    }
    return flatten(value).flatMap((cell) => {
      if (isNumberLike(cell)) {
        return [toNumber(cell)];
      }
      return strict ? [] : [0];
    });
  });
}

function aggregates(
  name: string,
  least: number,
  apply: (numbers: Numeric[]) => Numeric,
): Functions {
  return {
    [name]: eager(least, MANY, (...values) => apply(numbersOf(values, true))),
    [`${name}A`]: eager(least, MANY, (...values) => apply(numbersOf(values, false))),
  };
}

const sum = (numbers: Numeric[]): Numeric => numbers.reduce(add, 0);
const extreme = (numbers: Numeric[], sign: number): Numeric =>
  numbers.reduce(
    (best, next) => (sign * compareNumbers(next, best) > 0 ? next : best),
    numbers[0] ?? 0,
  );

/** Rounds away from zero to a whole number with that remainder. */
function toParity(value: number, remainder: number): number {
  const size = Math.ceil(Math.abs(value));
  return (size % 2 === remainder ? size : size + 1) * (value < 0 ? -1 : 1);
}

export const MATH: Functions = {
  ABS: eager(1, MANY, (value) => {
    const number = toNumber(value);
    return typeof number === 'number'
      ? Math.abs(number)
      : new Decimal(number.abs().unscaled, number.scale);
  }),
  INT: eager(1, 1, (value) => floor(toNumber(value))),
  MOD: eager(2, 2, (dividend, divisor) => {
    const a = toNumber(dividend);
    const b = toNumber(divisor);
    return subtract(a, multiply(b, compact(decimal(a).divideToScale(decimal(b), 0, 'FLOOR'))));
  }),
  EVEN: real(1, MANY, (value) => toParity(value, 0)),
  ODD: real(1, MANY, (value) => toParity(value, 1)),
  PI: real(0, 0, () => Math.PI),
  POWER: real(2, 2, pow),
  SQRT: real(1, 1, Math.sqrt),
  EXP: real(1, 1, exp),
  LN: real(1, 1, log),
  LOG: real(1, 3, (value, base = 10) => log(value) / log(base)),
  LOG10: eager(1, 1, (value) => divide(exactly(log(toDouble(value))), exactly(Math.LN10))),
  SIN: real(1, 1, Math.sin),
  COS: real(1, 1, Math.cos),
  ASIN: real(1, 1, Math.asin),
  ACOS: real(1, 1, Math.acos),
  ACOSH: real(1, 1, Math.acosh),
  ATAN: real(1, 1, Math.atan),
  ATAN2: real(2, 2, (x, y) => Math.atan2(y, x)),
  VAR: real(2, MANY, (...values) => {
    const mean = values.reduce((total, value) => total + value) / values.length;
    return values.reduce((total, value) => total + (value - mean) ** 2, 0) / (values.length - 1);
  }),
  ...aggregates('SUM', 1, sum),
  ...aggregates('AVERAGE', 1, (numbers) => divide(sum(numbers), numbers.length)),
  ...aggregates('MAX', 0, (numbers) => extreme(numbers, 1)),
  ...aggregates('MIN', 1, (numbers) => extreme(numbers, -1)),
};
