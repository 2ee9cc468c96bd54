/** Excel's common functions. Those that the Formula step has alike are taken from there. */
import { DataError } from '../../../core/errors';
import { DAY, dayNumberOf } from '../../../core/values/calendar';
import { Decimal, type Rounding } from '../../../core/values/decimal';
import { zoneNamed } from '../../../core/values/zone';
import { serialOf, wallClockOf } from '../../../formats/spreadsheet/dates';
import { DateCell } from '../../../formats/spreadsheet/workbook';
import { eager, type FormulaFunction, type Functions, lazy, MANY } from '../functions/define';
import { MATH } from '../functions/math';
import { TEXT } from '../functions/text';
import { type Expression, isNumber, type Operand, toDouble } from '../operand';
import { SEARCHES, wildcards } from './searches';
import {
  CellError,
  cellsIn,
  logicalOf,
  NOT_FOUND,
  numberOf,
  numeric,
  quotient,
  type Scalar,
  scalar,
  shown,
  textOf,
  UNKNOWN,
  WRONG_NUMBER,
  WRONG_VALUE,
} from './values';

/** For each argument, `t` if it is a text and `n` if it is a number. The last stands for all others. */
const FROM_TEXT = {
  CONCATENATE: 't',
  EXACT: 't',
  FIND: 'ttn',
  LEFT: 'tn',
  LEN: 't',
  LOWER: 't',
  MID: 'tn',
  REPLACE: 'tnnt',
  REPT: 'tn',
  RIGHT: 'tn',
  SUBSTITUTE: 'tttn',
  UPPER: 't',
};
const FROM_MATH = 'ABS ACOS ASIN ATAN COS EXP INT LN LOG10 PI POWER SIN SQRT'.split(' ');

function borrowed(
  { least, most, compile }: FormulaFunction,
  kinds: string,
  fault: CellError,
): FormulaFunction {
  return eager(least, most, (...given) => {
    const values = given.map((value, at) =>
      (kinds[at] ?? kinds.at(-1)) === 't' ? textOf(value) : numeric(numberOf(value)),
    );
    try {
      const result = compile(
        values.map((value) => () => value),
        () => () => null,
      )([]);
      return isNumber(result) ? numeric(toDouble(result)) : result;
    } catch (error) {
      throw error instanceof DataError ? fault : error;
    }
  });
}

/** In a range, only numbers count. */
function aggregate(apply: (numbers: number[]) => number): FormulaFunction {
  const numbersIn = (value: Operand): number[] =>
    Array.isArray(value)
      ? cellsIn(value).filter((cell) => typeof cell === 'number')
      : [numberOf(value)];
  return eager(1, MANY, (...values) => numeric(apply(values.flatMap(numbersIn))));
}

const sum = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0);
const folding = (fold: (a: number, b: number) => number): FormulaFunction =>
  aggregate((numbers) => (numbers.length > 0 ? numbers.reduce((a, b) => fold(a, b)) : 0));

function rounding(mode: Rounding): FormulaFunction {
  return eager(1, 2, (value, places = 0) =>
    numeric(
      Decimal.ofNumber(shown(numberOf(value)))
        .round(Math.max(-400, Math.min(400, Math.trunc(numberOf(places)))), mode)
        .toNumber(),
    ),
  );
}

function logical(apply: (values: boolean[]) => boolean): FormulaFunction {
  return eager(1, MANY, (...given) => {
    const values = given.flatMap((value) =>
      Array.isArray(value)
        ? cellsIn(value)
            .filter((cell) => cell !== null && typeof cell !== 'string')
            .map(Boolean)
        : [logicalOf(value)],
    );
    if (values.length === 0) {
      throw WRONG_VALUE;
    }
    return apply(values);
  });
}

function outcomeOf(operand: Expression): Operand | CellError {
  try {
    return operand([]);
  } catch (error) {
    if (error instanceof CellError) {
      return error;
    }
    throw error;
  }
}

function testing(test: (value: Scalar | CellError) => boolean): FormulaFunction {
  return lazy(1, 1, ([operand]) => () => {
    const value = outcomeOf(operand);
    return test(value instanceof CellError ? value : scalar(value));
  });
}

/** Counting passes over an error, which a range cannot hold here. */
function counting(counts: (cell: Scalar, isInRange: boolean) => boolean): FormulaFunction {
  return lazy(
    1,
    MANY,
    (operands) => () =>
      operands.map(outcomeOf).flatMap((value) => {
        if (value instanceof CellError) {
          throw UNKNOWN;
        }
        return cellsIn(value).filter((cell) => counts(cell, Array.isArray(value)));
      }).length,
  );
}

const ANY_CALENDAR: Functions = {
  ...Object.fromEntries(
    Object.entries(FROM_TEXT).map(([name, kinds]) => [
      name,
      borrowed(TEXT[name], kinds, WRONG_VALUE),
    ]),
  ),
  ...Object.fromEntries(FROM_MATH.map((name) => [name, borrowed(MATH[name], 'n', WRONG_NUMBER)])),
  ...SEARCHES,
  SUM: aggregate(sum),
  AVERAGE: aggregate((numbers) => quotient(sum(numbers), numbers.length)),
  MIN: folding(Math.min),
  MAX: folding(Math.max),
  PRODUCT: folding((a, b) => a * b),
  COUNT: counting((cell, isInRange) => {
    if (!isInRange && typeof cell !== 'number') {
      throw UNKNOWN;
    }
    return typeof cell === 'number';
  }),
  COUNTA: counting((cell) => cell !== null),
  MOD: eager(2, 2, (...values) => {
    const [a, b] = values.map(numberOf);
    return numeric(a - b * Math.floor(quotient(a, b)));
  }),
  ROUND: rounding('HALF_UP'),
  ROUNDUP: rounding('UP'),
  ROUNDDOWN: rounding('DOWN'),
  TRUNC: rounding('DOWN'),

  TRUE: eager(0, 0, () => true),
  FALSE: eager(0, 0, () => false),
  NOT: eager(1, 1, (value) => !logicalOf(value)),
  AND: logical((values) => !values.includes(false)),
  OR: logical((values) => values.includes(true)),
  IF: lazy(
    2,
    3,
    ([test, yes, no = () => false]) =>
      (row) =>
        (logicalOf(test(row)) ? yes : no)(row) ?? 0,
  ),
  IFERROR: lazy(2, 2, ([operand, fallback]) => (row) => {
    const value = outcomeOf(operand);
    return (value instanceof CellError ? fallback(row) : value) ?? 0;
  }),
  ISBLANK: testing((value) => value === null),
  ISNUMBER: testing((value) => typeof value === 'number'),
  ISTEXT: testing((value) => typeof value === 'string'),
  ISERROR: testing((value) => value instanceof CellError),
  ISNA: testing((value) => value instanceof CellError && value.shown === NOT_FOUND.shown),

  TRIM: eager(1, 1, (text) => textOf(text).split(' ').filter(Boolean).join(' ')),
  SEARCH: eager(2, 3, (wanted, text, start = 1) => {
    const pattern = new RegExp(wildcards(textOf(wanted)), 'gis');
    pattern.lastIndex = numberOf(start) - 1;
    const found = numberOf(start) >= 1 && pattern.exec(textOf(text));
    if (!found) {
      throw WRONG_VALUE;
    }
    return found.index + 1;
  }),
  VALUE: eager(1, 1, (text) => numeric(numberOf(textOf(text)))),
  HYPERLINK: eager(1, 2, (link, label = link) => label ?? 0),
};

/** Before this serial number, Excel's calendar is not the true one. */
const FIRST_TRUE_DAY = 61;

export function workbookFunctions(is1904: boolean): Functions {
  const checked = (serial: number): number => {
    if (!(serial >= FIRST_TRUE_DAY && serial < 2_950_000)) {
      throw UNKNOWN;
    }
    return serial;
  };
  const part = (pick: (wallClock: Date) => number): FormulaFunction =>
    eager(1, 1, (date) =>
      pick(new Date(wallClockOf(new DateCell(Math.floor(checked(numberOf(date))), is1904)))),
    );
  const now = (): number => serialOf(Date.now() + zoneNamed().offsetAt(Date.now()), is1904);
  return {
    ...ANY_CALENDAR,
    DATE: eager(3, 3, (...parts) => {
      const [year, month, day] = parts.map((value) => Math.trunc(numberOf(value)));
      return checked(serialOf(dayNumberOf(year, month, day) * DAY, is1904));
    }),
    YEAR: part((date) => date.getUTCFullYear()),
    MONTH: part((date) => date.getUTCMonth() + 1),
    DAY: part((date) => date.getUTCDate()),
    NOW: eager(0, 0, () => numeric(now())),
    TODAY: eager(0, 0, () => Math.floor(now())),
  };
}
