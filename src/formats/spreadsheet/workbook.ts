/** A workbook as Excel input sees it, whatever its format. */

/** A number that is formatted as a date or time. */
export class DateCell {
  constructor(
    /** Days since the start of the workbook's calendar. */
    readonly serial: number,
    readonly is1904: boolean,
    /** The file holds a day of the calendar, which may be before the serial numbers start. */
    readonly isDay = false,
  ) {}
}

/** An error such as #DIV/0!, or a formula that was saved without its result. */
export class FaultyCell {
  constructor(readonly fault: string) {}
}

export class ErrorCell extends FaultyCell {
  /** Such as `#N/A`. */
  constructor(readonly code: string) {
    super(`the error ${code}`);
  }
}

export type Cell = string | number | boolean | DateCell | FaultyCell | undefined;

export interface SheetRow {
  /** From 0. */
  readonly index: number;
  readonly cells: readonly Cell[];
}

export interface Workbook {
  readonly sheetNames: readonly string[];
  /** The rows that the file holds, in order and in groups. There may be gaps between them. */
  rows(sheetName: string): AsyncIterable<readonly SheetRow[]>;
  close(): void;
}

export const UNCALCULATED = new FaultyCell('a formula whose result was never calculated');

/** Kettle's Excel writer would have saved a result here. */
export const BEYOND_US = new FaultyCell('a formula that the Excel writer could not calculate');

export interface ReadSettings {
  readonly password: string;
  /** Of texts in files from before Excel 97. */
  readonly encoding: string;
}
