/** Cell references in the A1 style, alone and within formulas. Rows and columns count from 0. */
import { KettleError, quote } from '../../core/errors';

export interface Place {
  readonly sheet?: string;
  readonly row: number;
  readonly column: number;
}

/** Rows that are put in: all from `from` on move down by `count`. */
export interface Gap {
  readonly from: number;
  readonly count: number;
}

export const MOST_ROWS = 1_048_576;

export function columnName(column: number): string {
  return (
    (column < 26 ? '' : columnName(Math.floor(column / 26) - 1)) +
    String.fromCharCode(65 + (column % 26))
  );
}

/** The column of a reference that starts with its letters. */
export function columnIndex(reference: string): number {
  let column = 0;
  for (let at = 0, code; (code = reference.charCodeAt(at)) > 64; at++) {
    column = column * 26 + (code & 31);
  }
  return column - 1;
}

export function cellName(row: number, column: number): string {
  return `${columnName(column)}${row + 1}`;
}

function unquoted(sheet: string): string {
  return sheet.startsWith("'") ? sheet.slice(1, -1).replaceAll("''", "'") : sheet;
}

/** `B3`, `$B$3` or `'My sheet'!B3`. */
export function placeOf(reference: string): Place {
  const [, sheet, letters, row] =
    /^(?:(.+)!)?\$?([a-z]{1,3})\$?([1-9]\d*)$/i.exec(reference.trim()) ?? [];
  if (!letters) {
    throw new KettleError(`${quote(reference)} is no cell reference such as B3 or Sheet1!B3`);
  }
  return { sheet: sheet && unquoted(sheet), row: Number(row) - 1, column: columnIndex(letters) };
}

const CELL = String.raw`\$?[A-Z]{1,3}\$?\d+`;
const AREA = String.raw`${CELL}(?::${CELL})?|\$?\d+:\$?\d+|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}`;
const REFERENCE = new RegExp(
  String.raw`"[^"]*"|(?<![\p{L}\d_.])(?:('(?:[^']|'')+'|(?:\[\d+\])?[\p{L}\d_.]+)!)?(${AREA})(?![\p{L}\d_.(!\[])|'(?:[^']|'')+'|\[[^\]]*\]`,
  'gu',
);

function mapAreas(
  formula: string,
  change: (area: string, sheet: string | undefined) => string,
): string {
  return formula.replace(REFERENCE, (all: string, sheet?: string, area?: string) =>
    area ? all.slice(0, -area.length) + change(area, sheet && unquoted(sheet)) : all,
  );
}

/** Replaces each reference of a formula whole, with its sheet's name. */
export function mapReferences(
  formula: string,
  change: (area: string, sheet: string | undefined) => string,
): string {
  return formula.replace(REFERENCE, (all: string, sheet?: string, area?: string) =>
    area ? change(area, sheet && unquoted(sheet)) : all,
  );
}

/**
 * A formula after rows were put into a sheet. `isLocal` says that references without a sheet's name
 * mean that sheet.
 */
export function withGap(
  formula: string,
  { from, count }: Gap,
  sheetName: string,
  isLocal: boolean,
): string {
  return mapAreas(formula, (area, sheet) =>
    (sheet ? sheet.toLowerCase() === sheetName.toLowerCase() : isLocal)
      ? area.replace(/\d+/g, (row) =>
          Number(row) > from ? String(Math.min(Number(row) + count, MOST_ROWS)) : row,
        )
      : area,
  );
}

/** A formula as it reads when copied to another cell. */
export function copiedBy(formula: string, rows: number, columns: number): string {
  return mapAreas(formula, (area) =>
    area.replace(/\$?(?:[A-Z]+|\d+)/g, (part) => {
      if (part.startsWith('$')) {
        return part;
      }
      return /\d/.test(part)
        ? String(Number(part) + rows)
        : columnName(columnIndex(part) + columns);
    }),
  );
}

/** Where a row is once the gap is made. */
export function rowAfter(gap: Gap | undefined, row: number): number {
  return gap && row >= gap.from ? row + gap.count : row;
}

/** Where a row was before the gap was made; -1 for one within it. */
export function rowBefore(gap: Gap | undefined, row: number): number {
  if (!gap || row < gap.from) {
    return row;
  }
  return row < gap.from + gap.count ? -1 : row - gap.count;
}

export function widened(gap: Gap | undefined, at: number): Gap {
  return { from: gap?.from ?? at, count: (gap?.count ?? 0) + 1 };
}
