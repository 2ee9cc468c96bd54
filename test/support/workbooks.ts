import fs from 'node:fs';
import * as XLSX from 'xlsx';
import { step, type Tags } from './definitions';
import { ROOT, type Sandbox } from './sandbox';

export const report = (extension: string): Buffer =>
  fs.readFileSync(`${ROOT}/fixtures/spreadsheets/report.${extension}`);

/** A workbook as SheetJS writes it. */
export function workbook(
  bookType: XLSX.BookType,
  sheets: Record<string, unknown[][]>,
  date1904 = false,
): Buffer {
  const book = XLSX.utils.book_new();
  book.Workbook = { WBProps: { date1904 } };
  for (const [name, rows] of Object.entries(sheets)) {
    XLSX.utils.book_append_sheet(book, XLSX.utils.aoa_to_sheet(rows), name);
  }
  return XLSX.write(book, { type: 'buffer', bookType, bookSST: true });
}

/** A workbook as SheetJS reads it. */
export function readBack(sandbox: Sandbox, name: string): XLSX.WorkBook {
  return XLSX.read(fs.readFileSync(sandbox.path(name)), {
    cellNF: true,
    cellStyles: true,
    sheetStubs: true,
  });
}

export function valuesOf(sheet: XLSX.WorkSheet): unknown[][] {
  return XLSX.utils.sheet_to_json(sheet, { header: 1 });
}

/** The parts of a zip file. */
export function partsOf(bytes: Buffer): Record<string, string> {
  const { FullPaths, FileIndex } = XLSX.CFB.read(bytes, { type: 'buffer' });
  return Object.fromEntries(
    FullPaths.map((path: string, at: number) => [
      path.replace('Root Entry/', ''),
      Buffer.from(FileIndex[at].content ?? []).toString(),
    ]),
  );
}

export function withParts(bytes: Buffer, parts: Record<string, string>): Buffer {
  const zip = XLSX.CFB.read(bytes, { type: 'buffer' });
  for (const [name, xml] of Object.entries(parts)) {
    XLSX.CFB.utils.cfb_add(zip, `/${name}`, Buffer.from(xml));
  }
  return Buffer.from(XLSX.CFB.write(zip, { type: 'buffer', fileType: 'zip' }));
}

export function excelInput(file: string, fields: Tags, tags: Tags = {}): Tags {
  const field = Object.entries(fields).map(([name, type]) => ({
    name,
    ...(typeof type === 'string' ? { type } : type),
  }));
  return step('read', 'ExcelInput', {
    header: true,
    noempty: true,
    spreadsheet_type: 'POI',
    file: { name: file },
    fields: { field },
    ...tags,
  });
}
