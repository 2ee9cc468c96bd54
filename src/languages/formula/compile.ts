/** Turns a formula into a function of the row. */
import { DataError, KettleError, quote, UnsupportedError } from '../../core/errors';
import { suggest } from '../../core/suggest';
import { Decimal } from '../../core/values/decimal';
import { formatter } from '../../core/values/format';
import { type Field, type Layout, MissingFieldError } from '../../core/values/layout';
import {
  type Integer,
  millisOf,
  type Row,
  type Timestamp,
  type Value,
} from '../../core/values/value';
import { ARRAYS } from './functions/arrays';
import { DATES } from './functions/dates';
import type { FormulaFunction, Lookup } from './functions/define';
import { LOGIC } from './functions/logic';
import { MATH } from './functions/math';
import { TEXT } from './functions/text';
import {
  asNumber,
  compact,
  Double,
  type Expression,
  Flag,
  isNumberLike,
  Moment,
  NOT_AVAILABLE,
  type Numeric,
  type Operand,
  toNumber,
  toText,
} from './operand';
import { ARITHMETIC, divide, present, RELATIONS, subtract } from './operators';
import type { Syntax } from './syntax';

export const FUNCTIONS = new Map(
  Object.entries({ ...ARRAYS, ...DATES, ...LOGIC, ...MATH, ...TEXT }),
);

export interface Scope {
  readonly layout: Layout;
  /** Hears of a text that arithmetic takes for 0. */
  readonly onNoNumber: (text: string) => void;
}

/** What the parts of a formula mean. */
export interface Dialect {
  readonly field: Lookup;
  operator(sign: string): (a: Operand, b: Operand) => Operand;
  signed(sign: '-' | '%', value: Operand): Operand;
  functionNamed(name: string): FormulaFunction;
}

function functionNamed(name: string): FormulaFunction {
  const found = FUNCTIONS.get(name);
  if (found) {
    return found;
  }
  const likely = suggest(name, FUNCTIONS.keys());
  throw new UnsupportedError(
    `formulas have no function ${name}${likely ? `; did you mean ${likely}?` : ''}`,
  );
}

/** Throws for the first function that does not exist. */
export function checkFunctions(tree: Syntax): void {
  if (tree.kind === 'call') {
    functionNamed(tree.name);
  }
  if ('operands' in tree) {
    tree.operands.forEach(checkFunctions);
  }
}

function operandOf(field: Field): (value: never) => Operand {
  const format = formatter(field);
  switch (field.type) {
    case 'String':
      return format;
    case 'Integer':
      return (value: Integer) => (typeof value === 'number' ? value : Decimal.ofInteger(value));
    case 'Number':
      return Double.of;
    case 'Boolean':
      return (value: boolean) => new Flag(value);
    case 'Date':
      return (time: Timestamp) => new Moment(millisOf(time), 'field', undefined, time);
    case 'Timestamp':
      return (time: Timestamp) => new Moment(millisOf(time), 'field', format(time) ?? '', time);
    default:
      return (value: Decimal | Buffer) => value;
  }
}

function fieldReader(name: string, layout: Layout): Expression {
  const field = layout.find(name);
  // A branch that no row takes may name a field that is not there.
  if (!field) {
    return () => {
      throw new MissingFieldError(name, layout.names);
    };
  }
  const { index } = field;
  const convert = operandOf(field);
  const read = (row: Row): Operand => {
    const value: Value = row[index];
    if (value === null) {
      throw NOT_AVAILABLE;
    }
    return convert(value as never);
  };
  return Object.assign(read, { field: index });
}

function operator(sign: string, { onNoNumber }: Scope): (a: Operand, b: Operand) => Operand {
  const calculate = ARITHMETIC[sign];
  if (!calculate) {
    return RELATIONS[sign];
  }
  const number = (value: Operand): Numeric => {
    const found = asNumber(value, true);
    if (found === undefined) {
      onNoNumber(toText(value));
    }
    return found ?? 0;
  };
  return (a, b) => calculate(number(a), number(b));
}

function signed(sign: '-' | '%', value: Operand): Operand {
  if (!isNumberLike(value)) {
    throw new DataError(`${quote(toText(value))} cannot take the sign ${sign}`);
  }
  return sign === '-' ? subtract(0, toNumber(value)) : divide(toNumber(value), 100);
}

/** A formula of the Formula step. */
export function compileFormula(tree: Syntax, scope: Scope): Expression {
  return compileIn(tree, {
    field: (name) => fieldReader(name, scope.layout),
    operator: (sign) => operator(sign, scope),
    signed,
    functionNamed,
  });
}

export function compileIn(tree: Syntax, dialect: Dialect): Expression {
  const lookup = dialect.field;
  if (tree.kind === 'field') {
    return lookup(tree.name);
  }
  if (tree.kind === 'constant') {
    const value = typeof tree.value === 'string' ? tree.value : tree.value && compact(tree.value);
    return () => value;
  }
  const operands = tree.operands.map((operand) => compileIn(operand, dialect));
  const [first] = operands;
  switch (tree.kind) {
    case 'array':
      return (row) => operands.map((operand) => operand(row));
    case 'sign':
      return (row) => dialect.signed(tree.sign, present(first(row)));
    case 'chain': {
      const operators = tree.signs.map((sign) => dialect.operator(sign));
      return (row) => {
        let value = present(first(row));
        for (let at = 0; at < operators.length; at++) {
          value = operators[at](value, present(operands[at + 1](row)));
        }
        return value;
      };
    }
    case 'call': {
      const { least, most, compile } = dialect.functionNamed(tree.name);
      if (operands.length >= least && operands.length <= most) {
        return compile(operands, lookup);
      }
      const bound = operands.length < least ? `at least ${least}` : `at most ${most}`;
      const wanted = least === most ? least : bound;
      // As in Kettle, that is no fault in a branch that no row takes.
      return () => {
        throw new KettleError(`${tree.name} takes ${wanted} argument(s), not ${operands.length}`);
      };
    }
  }
}
