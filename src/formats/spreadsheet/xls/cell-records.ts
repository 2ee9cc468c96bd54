/** The records of single cells. Each starts with its row, column and style. */
import { type Content, isInnerLink } from '../editor';
import { compileFormula } from './compile-formula';
import { FORMULA_TOKENS_AT, POINTS_AT_FIRST_CELL, unshared } from './move-references';
import { type BiffRecord, record, RECORD, words } from './records';

/** What cells need of their workbook. */
export interface CellContext {
  stringIndex(text: string): number;
  linkTo(sheetName: string): number | undefined;
}

export interface OldRow {
  /** Its height and style. */
  settings?: BiffRecord;
  /** By column. A formula has further records after its own. */
  readonly cells: BiffRecord[][];
}

const SINGLE: readonly number[] = [
  RECORD.formula,
  RECORD.blank,
  RECORD.number,
  RECORD.label,
  RECORD.boolean,
  RECORD.rk,
  RECORD.sharedString,
  RECORD.richString,
];
const AFTER_FORMULA: readonly number[] = [
  RECORD.formulaText,
  RECORD.arrayFormula,
  RECORD.dataTable,
  RECORD.sharedFormula,
  RECORD.continue,
];
const CALCULATE_ON_LOAD = 0x03;
const IS_SHARED = 0x08;
const DIVISION_BY_ZERO = 0x07;
const BAD_NUMBER = 0x24;
const EMPTY_RESULT = words(3, 0, 0, 0xffff);

export function cellRecord(
  row: number,
  column: number,
  style: number,
  content: Content,
  context: CellContext,
): BiffRecord {
  const start = (type: number, length: number): BiffRecord => {
    const data = Buffer.allocUnsafe(6 + length);
    data.writeUInt16LE(style, data.writeUInt16LE(column, data.writeUInt16LE(row, 0)));
    return { type, data };
  };
  if (content === null) {
    return start(RECORD.blank, 0);
  }
  if (typeof content === 'object') {
    const tokens = compileFormula(content.text, context.linkTo);
    return record(
      RECORD.formula,
      words(row, column, style),
      EMPTY_RESULT,
      words(CALCULATE_ON_LOAD, 0, 0, tokens.length),
      tokens,
    );
  }
  if (typeof content === 'string') {
    const cell = start(RECORD.sharedString, 4);
    cell.data.writeUInt32LE(context.stringIndex(content), 6);
    return cell;
  }
  if (typeof content === 'boolean') {
    return record(RECORD.boolean, words(row, column, style, Number(content)));
  }
  if (!Number.isFinite(content)) {
    return record(
      RECORD.boolean,
      words(row, column, style, 0x100 | (Number.isNaN(content) ? BAD_NUMBER : DIVISION_BY_ZERO)),
    );
  }
  const cell = start(RECORD.number, 8);
  cell.data.writeDoubleLE(content, 6);
  return cell;
}

/** By row, the columns of the formulas that are as `cellRecord` has left them. */
export function formulasWithoutResults(sheet: readonly BiffRecord[]): Map<number, number[]> {
  const unsaved = Buffer.concat([EMPTY_RESULT, words(CALCULATE_ON_LOAD, 0, 0)]);
  const found = new Map<number, number[]>();
  for (const { type, data } of sheet) {
    if (type === RECORD.formula && unsaved.equals(data.subarray(6, 6 + unsaved.length))) {
      const row = data.readUInt16LE(0);
      found.set(row, [...(found.get(row) ?? []), data.readUInt16LE(2)]);
    }
  }
  return found;
}

const LINK_CLASS = Buffer.from('d0c9ea79f9bace118c8200aa004ba90b', 'hex');
const ADDRESS_CLASS = Buffer.from('e0c9ea79f9bace118c8200aa004ba90b', 'hex');

export function linkRecord(row: number, column: number, link: string): BiffRecord {
  const text = Buffer.from(`${link}\0`, 'utf16le');
  const target = isInnerLink(link)
    ? [words(0x08, 0, link.length + 1, 0)]
    : [words(0x03, 0), ADDRESS_CLASS, words(text.length, 0)];
  return record(
    RECORD.link,
    words(row, row, column, column),
    LINK_CLASS,
    words(2, 0),
    ...target,
    text,
  );
}

/**
 * Takes rows and cells from the start of some records, one cell a record, and gives the records
 * that are left.
 */
export function takeRows(records: readonly BiffRecord[], rows: OldRow[]): BiffRecord[] {
  const shared = new Map<number, Buffer>();
  const others: BiffRecord[] = [];
  let cell: BiffRecord[] | undefined = undefined;
  let depth: number = 0;
  const rowAt = (data: Buffer): OldRow => (rows[data.readUInt16LE(0)] ??= { cells: [] });
  for (const next of records) {
    const { type, data } = next;
    if (cell && AFTER_FORMULA.includes(type)) {
      if (type === RECORD.sharedFormula) {
        shared.set(cell[0].data.readUInt32LE(0), data.subarray(8));
      } else {
        cell.push(next);
      }
      continue;
    }
    cell = undefined;
    if (type === RECORD.begin) {
      depth++;
    }
    if (depth > 0) {
      others.push(next);
    } else if (type === RECORD.row) {
      rowAt(data).settings = next;
    } else if (SINGLE.includes(type)) {
      cell = rowAt(data).cells[data.readUInt16LE(2)] = [next];
    } else if (type === RECORD.multipleRk || type === RECORD.multipleBlank) {
      const [single, size] = type === RECORD.multipleRk ? [RECORD.rk, 6] : [RECORD.blank, 2];
      for (
        let at = 4, column = data.readUInt16LE(2);
        at + size + 2 <= data.length;
        at += size, column++
      ) {
        rowAt(data).cells[column] = [
          record(single, words(data.readUInt16LE(0), column), data.subarray(at, at + size)),
        ];
      }
    } else {
      others.push(next);
    }
    if (type === RECORD.end && depth > 0) {
      depth--;
    }
  }
  // A shared formula is spelt out in each cell, since the first of them may be overwritten or
  // moved.
  rows.forEach(({ cells }, row) =>
    cells.forEach((records, column) => {
      const [{ type, data }] = records;
      const tokens =
        type === RECORD.formula &&
        data[FORMULA_TOKENS_AT] === POINTS_AT_FIRST_CELL &&
        shared.get(data.readUInt32LE(FORMULA_TOKENS_AT + 1));
      if (!tokens) {
        return;
      }
      records[0] = record(
        type,
        data.subarray(0, FORMULA_TOKENS_AT - 2),
        unshared(tokens, row, column),
      );
      records[0].data[14] &= ~IS_SHARED;
    }),
  );
  return others;
}
