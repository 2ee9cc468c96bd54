/** The formats that SheetJS reads into memory: xls, xlsb, and whatever had a password. */
import type * as SheetJs from 'xlsx';
import { KettleError } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import { requirePackage } from '../../core/require-package';
import { isDateFormat, serialOf } from './dates';
import type { FileKind } from './file-kind';
import {
  type Cell,
  DateCell,
  ErrorCell,
  type ReadSettings,
  type SheetRow,
  UNCALCULATED,
  type Workbook,
} from './workbook';
import { formulasWithoutResults } from './xls/cell-records';
import { CompoundFile } from './xls/compound-file';

const ERRORS: Readonly<Record<number, string>> = {
  0: '#NULL!',
  7: '#DIV/0!',
  15: '#VALUE!',
  23: '#REF!',
  29: '#NAME?',
  36: '#NUM!',
  42: '#N/A',
};
/** Excel encrypts with this when a workbook is only protected against changes. */
const DEFAULT_PASSWORD = 'VelvetSweatshop';

async function decrypted(file: VirtualFile, bytes: Buffer, password: string): Promise<Buffer> {
  const office = requirePackage<{
    decrypt(bytes: Buffer, options: { password: string }): Promise<Buffer>;
  }>('officecrypto-tool');
  try {
    return await office.decrypt(bytes, { password: password || DEFAULT_PASSWORD });
  } catch (cause) {
    const reason = password ? 'the password does not open it' : 'the step has no password';
    throw new KettleError(`${file} is encrypted, and ${reason}`, { cause });
  }
}

function cellOf(
  cell: SheetJs.CellObject | undefined,
  is1904: boolean,
  isDate: (format: string) => boolean,
): Cell {
  if (!cell || cell.t === 'z') {
    return undefined;
  }
  const { v: value } = cell;
  if (cell.t === 'e') {
    return new ErrorCell(ERRORS[Number(value)] ?? cell.w ?? 'value');
  }
  if (typeof value === 'object') {
    return new DateCell(serialOf(value.getTime()), false);
  }
  return typeof value === 'number' && typeof cell.z === 'string' && isDate(cell.z)
    ? new DateCell(value, is1904)
    : value;
}

export async function readWhole(
  file: VirtualFile,
  kind: FileKind,
  { password, encoding }: ReadSettings,
): Promise<Workbook> {
  const sheetJs = requirePackage<typeof SheetJs>('xlsx');
  let bytes = await file.readAll();
  const compound = kind === 'compound' ? new CompoundFile(file, bytes) : undefined;
  const unsaved = compound?.sheets.map(formulasWithoutResults) ?? [];
  if (compound?.isEncrypted) {
    bytes = await decrypted(file, bytes, password);
  }
  const book = sheetJs.read(bytes, {
    dense: true,
    cellNF: true,
    cellText: false,
    cellHTML: false,
    cellFormula: false,
    sheetStubs: kind !== 'zip',
    UTC: true,
    codepage: Number(/^(?:windows-|cp|ms)(\d+)$/i.exec(encoding)?.[1]) || undefined,
  });
  const is1904 = Boolean(book.Workbook?.WBProps?.date1904);
  const known = new Map<string, boolean>();
  const isDate = (format: string): boolean =>
    known.get(format) ?? known.set(format, isDateFormat(-1, format)).get(format) ?? false;
  return {
    sheetNames: book.SheetNames,
    async *rows(name) {
      const sheet = book.Sheets[name];
      // A chart keeps a copy of the values that it shows.
      const stored = sheet?.['!type'] === 'chart' ? [] : (sheet?.['!data'] ?? []);
      const lacking = unsaved.at(book.SheetNames.indexOf(name));
      const rows: SheetRow[] = [];
      for (const [index, row] of stored.entries()) {
        const cells = Array.from(row ?? [], (cell) => cellOf(cell, is1904, isDate));
        lacking?.get(index)?.forEach((column) => (cells[column] = UNCALCULATED));
        if (row && rows.push({ index, cells }) === 1000) {
          yield rows.splice(0);
        }
      }
      yield rows;
    },
    close: () => undefined,
  };
}
