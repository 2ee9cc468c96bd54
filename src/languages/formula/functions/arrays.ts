import { DataError } from '../../../core/errors';
import { flatten, type Operand, toLogical, toPlainText, toText } from '../operand';
import { equal } from '../operators';
import { atLeast, eager, type Functions, MANY } from './define';

const cellsOf = (value: Operand): Operand[] => flatten([value]);
const listOf = (value: Operand): Operand[] => (Array.isArray(value) ? value : [value]);

function splitQuoted(text: string, separator: string, mark: string): string[] {
  const cells = [''];
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === mark && !(quoted && text[at + 1] === mark)) {
      quoted = !quoted;
    } else if (!quoted && separator.includes(text[at])) {
      cells.push('');
    } else {
      cells[cells.length - 1] += text[at] === mark ? text[at++] : text[at];
    }
  }
  return cells;
}

function join(array: Operand, separator: Operand, write: (text: string) => string): string {
  return cellsOf(array)
    .map((cell) => (cell === null ? '' : write(toPlainText(cell))))
    .join(toText(separator));
}

export const ARRAYS: Functions = {
  INDEX: eager(2, 4, (array, row, column = 1) => {
    const y = atLeast(1, row ?? 1, 'the row');
    const x = atLeast(1, column ?? 1, 'the column');
    const cell = listOf(listOf(array)[y - 1] ?? [])[x - 1];
    if (cell === undefined) {
      throw new DataError(`the array has no row ${y}, column ${x}`);
    }
    return cell;
  }),
  ARRAYCONCATENATE: eager(1, MANY, (...arrays) => flatten(arrays)),
  ARRAYCONTAINS: eager(1, MANY, (array, ...wanted) =>
    flatten(wanted).every((value) => cellsOf(array).some((cell) => equal(cell, value))),
  ),
  ARRAYLEFT: eager(1, 2, (array, length = 1) =>
    cellsOf(array).slice(0, atLeast(0, length, 'the length')),
  ),
  ARRAYMID: eager(3, 3, (array, start, length) =>
    cellsOf(array).splice(atLeast(1, start, 'the start') - 1, atLeast(0, length, 'the length')),
  ),
  ARRAYRIGHT: eager(1, 2, (array, length = 1) => {
    const cells = cellsOf(array);
    return cells.slice(Math.max(0, cells.length - atLeast(0, length, 'the length')));
  }),
  NORMALIZEARRAY: eager(1, 2, (array, dropNulls = true) =>
    cellsOf(array).filter((cell) => cell !== null || !toLogical(dropNulls)),
  ),
  CSVARRAY: eager(1, 4, (text, quoted = false, separator = ',', mark = '"') => {
    const cells = splitQuoted(
      toText(text),
      toText(separator),
      toLogical(quoted) ? toText(mark) : '',
    );
    return toLogical(quoted) ? cells : cells.filter(Boolean);
  }),
  CSVTEXT: eager(1, 4, (array, quoted = false, separator = ',', sign = '"') => {
    const mark = toText(sign).charAt(0);
    return join(array, separator, (text) =>
      toLogical(quoted) ? mark + text.split(mark).join(mark + mark) + mark : text,
    );
  }),
  SEQUENCEQUOTER: eager(1, 3, (array, separator = ',', mark = '"') =>
    join(array, separator, (text) => toText(mark) + text + toText(mark)),
  ),
};
