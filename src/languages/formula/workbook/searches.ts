/** Excel's functions that look for values in ranges. */
import { eager, type FormulaFunction, type Functions, MANY } from '../functions/define';
import type { Operand } from '../operand';
import {
  cellsIn,
  compare,
  isPlainNumber,
  logicalOf,
  NOT_FOUND,
  numberOf,
  numeric,
  RELATIONS,
  rowsIn,
  type Scalar,
  scalar,
  UNKNOWN,
  WRONG_REFERENCE,
  WRONG_VALUE,
} from './values';

type Test = (cell: Scalar) => boolean;

/** In a text, `*` and `?` are wildcards unless `~` stands before them. */
export function wildcards(text: string): string {
  return text.replace(/~[~*?]|[\\^$.*+?()[\]{}|]/g, (sign) => {
    if (sign === '*' || sign === '?') {
      return sign === '*' ? '.*' : '.';
    }
    return `[${sign.slice(-1).replace(/[\\^\]]/, '\\$&')}]`;
  });
}

function equalTo(wanted: Scalar): Test {
  if (typeof wanted === 'string' && /[*?]/.test(wanted)) {
    const pattern = new RegExp(`^${wildcards(wanted)}$`, 'is');
    return (cell) => typeof cell === 'string' && pattern.test(cell);
  }
  return (cell) => cell !== null && wanted !== null && compare(cell, wanted) === 0;
}

/** Such as `">=5"`. */
function criterion(given: Scalar): Test {
  const [, sign = '=', text] = /^(<>|[<>]=?|=)?([^]*)$/.exec(String(given ?? 0)) ?? [];
  // Those are read as logical values, errors or dates.
  if (/^(true|false|#.*|[\d\s]+[-/.:,%][-/.:,\d\s]*)?$/i.test(text) && !isPlainNumber(text)) {
    throw UNKNOWN;
  }
  const wanted = isPlainNumber(text) ? Number(text) : text;
  const isEqual = equalTo(wanted);
  if (sign === '=') {
    return (cell) =>
      isEqual(
        typeof cell === 'string' && typeof wanted === 'number' && isPlainNumber(cell)
          ? Number(cell)
          : cell,
      );
  }
  return sign === '<>'
    ? (cell) => !isEqual(cell)
    : (cell) => typeof cell === typeof wanted && RELATIONS[sign](compare(cell, wanted));
}

function sameShape(ranges: readonly Operand[]): Scalar[][] {
  const shapes = ranges.map(rowsIn).map((rows) => `${rows.length} ${rows[0].length}`);
  if (new Set(shapes).size > 1) {
    throw UNKNOWN;
  }
  return ranges.map(cellsIn);
}

/** The cells of a range whose places meet all criteria, each of which follows its own range. */
function meeting(range: Operand, pairs: readonly Operand[]): Scalar[] {
  const tests = pairs.filter((_, at) => at % 2 === 1).map((given) => criterion(scalar(given)));
  const [cells, ...tested] = sameShape([range, ...pairs.filter((_, at) => at % 2 === 0)]);
  return cells.filter((_, at) => tests.every((test, n) => test(tested[n][at])));
}

function countMeeting(pairs: readonly Operand[]): number {
  const cells = meeting(pairs[0], pairs);
  // A range ends below the last row that is in use, so its empty cells cannot be counted.
  if (cells.at(-1) === null) {
    throw UNKNOWN;
  }
  return cells.length;
}

const orZero = (cell: Scalar): number => (typeof cell === 'number' ? cell : 0);
const total = (cells: readonly Scalar[]): Operand =>
  numeric(cells.reduce<number>((sum, cell) => sum + orZero(cell), 0));

/** From 0. Unless it must be exact, it is the last that is not greater, in cells that are sorted. */
function placeAmong(cells: readonly Scalar[], wanted: Scalar, isExact: boolean): number {
  const alike = isExact
    ? []
    : cells.filter((cell) => cell !== null && typeof cell === typeof wanted);
  if (alike.some((cell, at) => at > 0 && compare(alike[at - 1], cell) > 0)) {
    throw UNKNOWN;
  }
  const found = isExact
    ? cells.findIndex(equalTo(wanted))
    : cells.findLastIndex(
        (cell) => cell !== null && typeof cell === typeof wanted && compare(cell, wanted) <= 0,
      );
  if (found < 0) {
    throw NOT_FOUND;
  }
  return found;
}

function cellAt(cells: readonly Operand[] | undefined, number: Operand): Operand {
  const at = Math.trunc(numberOf(number)) - 1;
  if (at < 0 || !cells || at >= cells.length) {
    throw at < 0 ? WRONG_VALUE : WRONG_REFERENCE;
  }
  return [[cells[at]]];
}

function lookUp(linesOf: (rows: Operand[][]) => Operand[][]): FormulaFunction {
  return eager(3, 4, (wanted, table, number, isSorted = true) => {
    const lines = linesOf(rowsIn(table));
    const keys = lines.map(([first]) => scalar(first));
    return cellAt(lines[placeAmong(keys, scalar(wanted), !logicalOf(isSorted))], number);
  });
}

export const SEARCHES: Functions = {
  COUNTIF: eager(2, 2, (...pair) => countMeeting(pair)),
  COUNTIFS: eager(2, MANY, (...pairs) => countMeeting(pairs)),
  SUMIF: eager(2, 3, (range, given, summed = range) => total(meeting(summed, [range, given]))),
  SUMIFS: eager(3, MANY, (summed, ...pairs) => total(meeting(summed, pairs))),
  SUMPRODUCT: eager(1, MANY, (...ranges) => {
    const columns = sameShape(ranges);
    return total(
      columns[0].map((_, at) => columns.reduce((product, cells) => product * orZero(cells[at]), 1)),
    );
  }),
  VLOOKUP: lookUp((rows) => rows),
  HLOOKUP: lookUp((rows) => rows[0].map((_, column) => rows.map((row) => row[column]))),
  MATCH: eager(2, 3, (wanted, range, kind = 1) => {
    const rows = rowsIn(range);
    if (numberOf(kind) < 0 || (rows.length > 1 && rows[0].length > 1)) {
      throw UNKNOWN;
    }
    return placeAmong(cellsIn(range), scalar(wanted), numberOf(kind) === 0) + 1;
  }),
  INDEX: eager(2, 3, (range, ...numbers) => {
    const rows = rowsIn(range);
    const [row, column = 1] = rows.length === 1 && numbers.length === 1 ? [1, numbers[0]] : numbers;
    const line = rows.at(Math.trunc(numberOf(row)) - 1);
    // Those give whole rows or columns, or cells beyond the last row that is in use.
    if (
      !line ||
      numberOf(row) < 1 ||
      numberOf(column) < 1 ||
      (numbers.length === 1 && rows.length > 1 && line.length > 1)
    ) {
      throw UNKNOWN;
    }
    return cellAt(line, column);
  }),
};
