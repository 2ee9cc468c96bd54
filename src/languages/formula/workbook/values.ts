/**
 * Values as Excel has them: numbers are doubles, texts compare without case, and an empty cell is 0
 * or "". A reference is an array of rows, also for one cell, in which null is an empty cell.
 */
import { DataError, UnsupportedError } from '../../../core/errors';
import { compareIgnoringCase } from '../../../core/values/java-text';
import { Double, flatten, isNumber, type Numeric, type Operand, toDouble } from '../operand';

export type Scalar = number | string | boolean | null;

/** An error that a cell can hold. Any other means that we cannot tell what Excel would give. */
export class CellError extends DataError {
  constructor(readonly shown: string) {
    super(shown);
  }
}

export const WRONG_VALUE = new CellError('#VALUE!');
export const WRONG_NUMBER = new CellError('#NUM!');
export const WRONG_REFERENCE = new CellError('#REF!');
export const NOT_FOUND = new CellError('#N/A');
const BY_ZERO = new CellError('#DIV/0!');
export const UNKNOWN = new UnsupportedError('the formula cannot be calculated');

export function numeric(value: number): Numeric {
  if (!Number.isFinite(value)) {
    throw WRONG_NUMBER;
  }
  return Number.isSafeInteger(value) ? value + 0 : Double.of(value);
}

/** The one value of an operand. */
export function scalar(value: Operand): Scalar {
  if (Array.isArray(value)) {
    if (value.length > 1) {
      throw UNKNOWN;
    }
    return scalar(value[0] ?? null);
  }
  return isNumber(value) ? toDouble(value) : (value as Scalar);
}

export const cellsIn = (value: Operand): Scalar[] => flatten([value]).map(scalar);
export const rowsIn = (value: Operand): Operand[][] =>
  Array.isArray(value) ? (value as Operand[][]) : [[value]];

export const isPlainNumber = (text: string): boolean =>
  /^ *[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)? *$/i.test(text);

export function numberOf(operand: Operand): number {
  const value = scalar(operand);
  if (typeof value === 'string' && !isPlainNumber(value)) {
    // It may be a date or an amount in the notation of whoever opens the file.
    throw /\d/.test(value) ? UNKNOWN : WRONG_VALUE;
  }
  return Number(value);
}

/** Excel shows and compares 15 digits. */
export const shown = (value: number): number => Number(value.toPrecision(15));

export function textOf(operand: Operand): string {
  const value = scalar(operand);
  if (typeof value === 'boolean') {
    return value ? 'TRUE' : 'FALSE';
  }
  if (typeof value !== 'number') {
    return value ?? '';
  }
  const text = String(shown(value));
  if (text.includes('e')) {
    throw UNKNOWN;
  }
  return text;
}

export function logicalOf(operand: Operand): boolean {
  const value = scalar(operand);
  if (typeof value === 'string' && !/^(true|false)$/i.test(value)) {
    throw WRONG_VALUE;
  }
  return typeof value === 'string' ? value.length === 4 : Boolean(value);
}

const KINDS = ['number', 'string', 'boolean'];
const EMPTY: Readonly<Record<string, Scalar>> = {
  number: 0,
  string: '',
  boolean: false,
  object: 0,
};

/** Numbers come before texts, and those before FALSE and TRUE. */
export function compare(first: Scalar, second: Scalar): number {
  const a = first ?? EMPTY[typeof second];
  const b = second ?? EMPTY[typeof first];
  if (typeof a !== typeof b) {
    return KINDS.indexOf(typeof a) - KINDS.indexOf(typeof b);
  }
  if (typeof a === 'string') {
    return compareIgnoringCase(a, b as string);
  }
  const difference = Number(a) - Number(b);
  const isClose = difference !== 0 && Math.abs(difference) < 1e-13 * Math.abs(Number(a));
  return isClose ? shown(Number(a)) - shown(Number(b)) : difference;
}

export const RELATIONS: Readonly<Record<string, (order: number) => boolean>> = {
  '=': (order) => order === 0,
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '>': (order) => order > 0,
  '<=': (order) => order <= 0,
  '>=': (order) => order >= 0,
};

export function quotient(a: number, b: number): number {
  if (b === 0) {
    throw BY_ZERO;
  }
  return a / b;
}

const ARITHMETIC: Readonly<Record<string, ((a: number, b: number) => number) | undefined>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': quotient,
  '^': (a, b) => a ** b,
};

export function operator(sign: string): (a: Operand, b: Operand) => Operand {
  const calculate = ARITHMETIC[sign];
  if (calculate) {
    return (a, b) => numeric(calculate(numberOf(a), numberOf(b)));
  }
  return sign === '&'
    ? (a, b) => textOf(a) + textOf(b)
    : (a, b) => RELATIONS[sign](compare(scalar(a), scalar(b)));
}
