import { DataError, isForgivable } from '../../../core/errors';
import type { Row } from '../../../core/values/value';
import { type Expression, type Operand, toDouble, toText, toWhole } from '../operand';

/** Finds the field of a name. */
export type Lookup = (name: string) => Expression;

export interface FormulaFunction {
  readonly least: number;
  readonly most: number;
  compile(operands: readonly Expression[], lookup: Lookup): Expression;
}

export type Functions = Readonly<Record<string, FormulaFunction>>;

/** Also stands for the functions that pass over further arguments in Kettle. */
export const MANY = Infinity;

/** A function that decides which arguments to evaluate. */
export function lazy(
  least: number,
  most: number,
  compile: FormulaFunction['compile'],
): FormulaFunction {
  return { least, most, compile };
}

/** A function of the values of its arguments. */
export function eager(
  least: number,
  most: number,
  apply: (...values: Operand[]) => Operand,
): FormulaFunction {
  return lazy(least, most, (operands) => {
    const [a, b] = operands;
    if (operands.length === 1) {
      return (row) => apply(a(row));
    }
    if (operands.length === 2) {
      return (row) => apply(a(row), b(row));
    }
    return (row) => apply(...operands.map((operand) => operand(row)));
  });
}

/** An argument that counts something. */
export function atLeast(least: number, value: Operand, what: string): number {
  if (toDouble(value) < least) {
    throw new DataError(`${what} is ${toText(value)}, but must be at least ${least}`);
  }
  return toWhole(value);
}

/** The value of an expression, or its error. */
export function attempt(operand: Expression, row: Row): Operand | DataError {
  try {
    return operand(row);
  } catch (error) {
    if (!isForgivable(error)) {
      throw error;
    }
    return error instanceof DataError ? error : DataError.from(error);
  }
}
