/**
 * A workbook as the output steps see it. An editor changes what it is told to, and keeps all else.
 */
import type { VirtualFile } from '../../core/files/virtual-file';
import { defineGuard } from '../../core/guards';
import { cellName } from './references';
import type { Cell } from './workbook';

export class Formula {
  /** Without the `=`. */
  constructor(readonly text: string) {}
}

/** Null leaves what the cell holds. A date is its serial number. */
export type Content = string | number | boolean | Formula | null;

export interface NewCell {
  readonly content: Content;
  readonly style: number;
  readonly link?: string;
  readonly comment?: { readonly author: string; readonly text: string };
}

export interface StyleChange {
  /** An Excel number format. */
  readonly format?: string;
  /** Blue and underlined. */
  readonly isLink?: boolean;
}

/** Rows and columns count from 0. Rows are written from the top down, each below the one before. */
export interface SheetEditor {
  /** As it was before any change. */
  readonly rowCount: number;
  /** Undefined unless the sheet had a cell that is now at this place. */
  styleAt(row: number, column: number): number | undefined;
  /** The style of a new cell. */
  plainStyle(column: number): number;
  /** Moves the rows from there on down. Each further row must touch those put in before. */
  insertRow(at: number): void;
  writeRow(row: number, firstColumn: number, cells: readonly NewCell[]): void;
  setWidth(column: number, characters: number): void;
  protect(password: string): void;
  /** Lets the data validations of one row reach down to another. */
  extendValidations(row: number, lastRow: number): void;
}

/** A workbook in memory. Its cells are by row and column, and its dates are serial numbers. */
export interface Grids {
  readonly sheets: readonly { readonly name: string; readonly cells: (Cell | Formula)[][] }[];
  /** What the names that hold for all sheets stand for, by those names in capitals. */
  readonly names: ReadonlyMap<string, string>;
  readonly is1904: boolean;
}

/** Puts its result in the place of each formula: a value, an error, or `BEYOND_US`. */
export type Calculate = (grids: Grids) => Promise<void>;

export interface WorkbookEditor {
  readonly format: 'xls' | 'xlsx';
  readonly is1904: boolean;
  readonly sheetNames: readonly string[];
  /** An empty sheet or a copy, in the place of the sheet of that name or else at the end. */
  addSheet(name: string, copyOf?: string): Promise<void>;
  hide(name: string): void;
  activate(name: string): void;
  sheet(name: string): Promise<SheetEditor>;
  restyle(style: number, change: StyleChange): number;
  /** Leaves no formula with a result that may be out of date. Without `calculate`, it has none. */
  recalculate(calculate?: Calculate): void;
  /** Replaces the file only by a complete workbook. */
  save(file: VirtualFile, signal: AbortSignal): Promise<void>;
  close(): void;
}

export const droppedFromCell = defineGuard<{
  what: string;
  remedy: string;
  row: number;
  column: number;
}>({
  kind: 'cut-values',
  fails: 'run',
  sentence: ({ what, remedy, row, column }) =>
    `cell ${cellName(row, column)} would lose its ${what}; ${remedy}`,
});

/**
 * The formats that Excel knows by number, where those are the same in all countries or Kettle takes
 * them to be.
 */
export const BUILT_IN_FORMATS: ReadonlyMap<string, number> = new Map([
  ['General', 0],
  ['0', 1],
  ['0.00', 2],
  ['#,##0', 3],
  ['#,##0.00', 4],
  ['0%', 9],
  ['0.00%', 10],
  ['0.00E+00', 11],
  ['# ?/?', 12],
  ['# ??/??', 13],
  ['m/d/yy', 14],
  ['d-mmm-yy', 15],
  ['d-mmm', 16],
  ['mmm-yy', 17],
  ['h:mm AM/PM', 18],
  ['h:mm:ss AM/PM', 19],
  ['h:mm', 20],
  ['h:mm:ss', 21],
  ['m/d/yy h:mm', 22],
  ['mm:ss', 45],
  ['[h]:mm:ss', 46],
  ['mm:ss.0', 47],
  ['##0.0E+0', 48],
  ['@', 49],
  ['TEXT', 49],
  ['text', 49],
]);
export const FIRST_OWN_FORMAT = 164;

/** What both formats keep of a sheet's password. */
export function passwordHash(password: string): number {
  const rotated = (hash: number): number => ((hash >> 14) & 1) | ((hash << 1) & 0x7fff);
  const hash = Buffer.from(password, 'latin1').reduceRight((sum, code) => rotated(sum) ^ code, 0);
  return password ? rotated(hash) ^ password.length ^ 0xce4b : 0;
}

/** As in Kettle, a link that starts with a quoted sheet name leads to a place in the workbook. */
export function isInnerLink(link: string): boolean {
  return link.startsWith("'");
}
