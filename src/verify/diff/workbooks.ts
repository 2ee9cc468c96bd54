import type { VirtualFile } from '../../core/files/virtual-file';
import { wallClockOf } from '../../formats/spreadsheet/dates';
import { openWorkbook } from '../../formats/spreadsheet/open-workbook';
import { columnName } from '../../formats/spreadsheet/references';
import {
  type Cell as SheetCell,
  DateCell,
  FaultyCell,
  UNCALCULATED,
  type Workbook,
} from '../../formats/spreadsheet/workbook';
import { partOf, type PartReport, type Report, reportOf } from '../report';
import type { Cell } from '../rows/cell-text';
import type { DiffRules } from './diff-rules';
import { areHeaders } from './text-files';

/** As in Excel, a text that looks like something else has an apostrophe before it. */
function textOf(cell: SheetCell): Cell {
  if (cell instanceof DateCell) {
    return new Date(wallClockOf(cell)).toJSON()?.slice(0, -1) ?? `day ${cell.serial}`;
  }
  if (cell instanceof FaultyCell) {
    return cell.fault;
  }
  if (cell === undefined || cell === '') {
    return null;
  }
  const isMistakable =
    typeof cell === 'string' && /^(true|false|-?\d[\d.:eT+-]*|['#].*)$/.test(cell);
  return isMistakable ? `'${cell}` : String(cell);
}

async function* filledRows(book: Workbook, sheet: string): AsyncIterable<SheetCell[][]> {
  for await (const batch of book.rows(sheet)) {
    yield batch
      .map(({ cells }) => Array.from(cells))
      .filter((cells) => cells.some((cell) => textOf(cell) !== null));
  }
}

async function outlineOf(
  book: Workbook,
  sheet: string,
): Promise<{ header: string[]; width: number; isUncalculated: boolean }> {
  let first: SheetCell[] | undefined;
  let width = 0;
  let isUncalculated = false;
  for await (const batch of filledRows(book, sheet)) {
    for (const row of batch) {
      first ??= row;
      width = Math.max(width, row.findLastIndex((cell) => textOf(cell) !== null) + 1);
      isUncalculated ||= row.includes(UNCALCULATED);
    }
  }
  const header = (first ?? []).slice(0, width).map((cell) => textOf(cell) ?? '');
  return { header, width, isUncalculated };
}

async function diffSheet(
  books: readonly Workbook[],
  sheet: string,
  rules: DiffRules,
): Promise<PartReport> {
  const lacking = books.findIndex(({ sheetNames }) => !sheetNames.includes(sheet));
  if (lacking >= 0) {
    return { name: sheet, status: 'different', reason: `it is only in ${'BA'[lacking]}` };
  }
  const outlines = [await outlineOf(books[0], sheet), await outlineOf(books[1], sheet)];
  const headers = outlines.map(({ header }) => header);
  const hasHeaders = areHeaders(headers, rules);
  const widest = Math.max(...outlines.map(({ width }) => width));
  const [a, b] = outlines.map(({ header, width }, side) => ({
    columns: Array.from(
      { length: hasHeaders ? width : widest },
      (_, at) => (hasHeaders && header[at]) || columnName(at),
    ),
    rows: (async function* () {
      let toSkip = Number(hasHeaders);
      for await (const batch of filledRows(books[side], sheet)) {
        toSkip -= batch.splice(0, toSkip).length;
        yield batch.map((row) => row.map(textOf));
      }
    })(),
  }));
  const part = partOf(sheet, await rules.compare(a, b));
  if (part.status === 'equal' && outlines.some(({ isUncalculated }) => isUncalculated)) {
    const reason = 'it has formulas that were never calculated; its other cells are the same';
    return { ...part, status: 'not compared', reason };
  }
  return part;
}

export async function diffWorkbooks(
  name: string,
  files: readonly VirtualFile[],
  rules: DiffRules,
): Promise<Report> {
  const books: Workbook[] = [];
  try {
    for (const file of files) {
      books.push(await openWorkbook(file, { password: '', encoding: '' }));
    }
    const parts: PartReport[] = [];
    for (const sheet of new Set(books.flatMap(({ sheetNames }) => sheetNames))) {
      parts.push(await diffSheet(books, sheet, rules));
    }
    return reportOf(name, parts);
  } finally {
    for (const book of books) {
      book.close();
    }
  }
}
