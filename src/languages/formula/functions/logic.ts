import { DataError, isHarm } from '../../../core/errors';
import type { Row } from '../../../core/values/value';
import {
  asNumber,
  type Expression,
  Flag,
  flatten,
  isNumber,
  isNumberLike,
  NOT_AVAILABLE,
  type Operand,
  toLogical,
  toNumber,
  toText,
  toWhole,
} from '../operand';
import { equal, present } from '../operators';
import { attempt, eager, type FormulaFunction, type Functions, lazy, MANY } from './define';

/** A test of a value or of its error. */
function outcome(test: (value: Operand | DataError) => Operand): FormulaFunction {
  return lazy(
    1,
    MANY,
    ([operand]) =>
      (row) =>
        test(attempt(operand, row)),
  );
}

/** A test may answer that a guard has tripped, but a function must not make a number of that. */
function unlessHarm(value: Operand | DataError): Operand | DataError {
  if (value instanceof DataError && isHarm(value)) {
    throw value;
  }
  return value;
}

function isMissing(operand: Expression): (row: Row) => boolean {
  const { field } = operand;
  return field === undefined
    ? (row) => attempt(operand, row) === NOT_AVAILABLE
    : (row) => row[field] === null;
}

function counter(count: (value: Operand | DataError) => number): FormulaFunction {
  return lazy(
    1,
    MANY,
    (operands) => (row) =>
      operands.reduce((sum, operand) => sum + count(unlessHarm(attempt(operand, row))), 0),
  );
}

function notAvailable(): never {
  throw NOT_AVAILABLE;
}

export const LOGIC: Functions = {
  TRUE: eager(0, 0, () => true),
  FALSE: eager(0, 0, () => false),
  NOT: eager(1, 1, (value) => !toLogical(value)),
  AND: lazy(1, MANY, (tests) => (row) => tests.every((test) => toLogical(test(row)))),
  OR: lazy(1, MANY, (tests) => (row) => tests.some((test) => toLogical(test(row)))),
  XOR: eager(1, MANY, (...values) => values.filter(toLogical).length % 2 === 1),
  IF: lazy(
    2,
    MANY,
    ([test, yes, no]) =>
      (row) =>
        toLogical(test(row)) ? yes(row) : (no?.(row) ?? false),
  ),
  IFNA: lazy(2, MANY, ([operand, fallback]) => (row) => {
    const value = attempt(operand, row);
    if (value === NOT_AVAILABLE || value === null) {
      return fallback(row);
    }
    if (value instanceof DataError) {
      throw value;
    }
    return value;
  }),
  CHOOSE: lazy(3, MANY, (operands) => (row) => {
    const at = toWhole(operands[0](row));
    if (at < 1 || at >= operands.length) {
      throw new DataError(`CHOOSE has no choice number ${at}`);
    }
    return operands[at](row);
  }),
  EQUALS: eager(2, 2, (a, b) => equal(present(a), present(b))),
  IN: lazy(2, MANY, ([operand, ...candidates]) => (row) => {
    const value = present(operand(row));
    return candidates.some((candidate) => equal(value, present(candidate(row))));
  }),

  NA: eager(0, 0, notAvailable),
  NULL: eager(0, MANY, notAvailable),
  ERROR: eager(1, 2, (message) => {
    throw new DataError(toText(message));
  }),
  ISBLANK: lazy(1, MANY, ([operand]) => isMissing(operand)),
  ISNA: lazy(1, 1, ([operand]) => isMissing(operand)),
  ISERROR: outcome((value) => value instanceof DataError),
  ISERR: outcome((value) => value instanceof DataError && value !== NOT_AVAILABLE),
  ISTEXT: outcome((value) => typeof value === 'string'),
  ISNONTEXT: outcome((value) => typeof value !== 'string'),
  ISNUMBER: eager(1, MANY, isNumberLike),
  ISLOGICAL: eager(1, MANY, (value) => typeof value === 'boolean' || value instanceof Flag),
  ISEVEN: eager(1, MANY, (value) => toWhole(value) % 2 === 0),
  ISODD: eager(1, MANY, (value) => toWhole(value) % 2 !== 0),
  ISREF: lazy(
    1,
    MANY,
    ([operand]) =>
      (row) =>
        operand(row) !== null && operand.field !== undefined,
  ),
  // Kettle tells the formula that every field has changed.
  HASCHANGED: eager(0, MANY, (...names) => names.some((name) => name !== null)),
  LOOKUP: lazy(
    1,
    1,
    ([name], lookup) =>
      (row) =>
        lookup(toText(name(row)))(row),
  ),
  VALUE: eager(1, MANY, toNumber),
  N: outcome((given) => {
    const value = unlessHarm(given);
    return value instanceof DataError ? 0 : (asNumber(value, true) ?? 0);
  }),
  T: eager(1, MANY, (value) => (typeof value === 'string' ? value : '')),

  COUNT: counter((value) => {
    if (value instanceof DataError) {
      return 0;
    }
    return Array.isArray(value)
      ? flatten(value).filter(isNumber).length
      : Number(asNumber(value) !== undefined);
  }),
  COUNTA: counter((value) =>
    value instanceof DataError ? 1 : flatten([value]).filter((cell) => cell !== null).length,
  ),
  // It counts within a field that holds an array, which no Kettle field does; a null field is not
  // available.
  COUNTBLANK: eager(1, 1, (value) =>
    Array.isArray(value) ? flatten(value).filter((cell) => cell === null).length : 0,
  ),
};
