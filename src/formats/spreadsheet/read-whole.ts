/** The formats that SheetJS reads into memory: xls, ods, xlsb, and whatever had a password. */
import type * as SheetJs from 'xlsx';
import { KettleError } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import { requirePackage } from '../../core/require-package';
import { isDateFormat, serialOf } from './dates';
import type { FileKind } from './file-kind';
import {
  type Cell,
  DateCell,
  FaultyCell,
  type ReadSettings,
  type SheetRow,
  type Workbook,
} from './workbook';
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
    return new FaultyCell(`the error ${ERRORS[Number(value)] ?? cell.w ?? 'value'}`);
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
  if (kind === 'compound' && new CompoundFile(file, bytes).isEncrypted) {
    bytes = await decrypted(file, bytes, password);
  }
  const book = sheetJs.read(bytes, {
    dense: true,
    cellNF: true,
    cellText: false,
    cellHTML: false,
    cellFormula: false,
    // An ods file describes a million empty rows, and says of each cell whether it is a date.
    sheetStubs: kind !== 'zip',
    cellDates: kind === 'zip',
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
      let rows: SheetRow[] = [];
      for (const [index, cells] of (book.Sheets[name]?.['!data'] ?? []).entries()) {
        if (
          !cells ||
          rows.push({ index, cells: Array.from(cells, (cell) => cellOf(cell, is1904, isDate)) }) <
            1000
        ) {
          continue;
        }
        yield rows;
        rows = [];
      }
      yield rows;
    },
    close: () => undefined,
  };
}
