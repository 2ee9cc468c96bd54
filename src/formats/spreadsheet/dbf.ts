/** dBase and FoxPro tables, typed as Kettle types them. */
import { count, DataError, KettleError, quote } from '../../core/errors';
import { requireFile } from '../../core/files/file-list';
import type { VirtualFile } from '../../core/files/virtual-file';
import { column, type Column, type Row, trim, type Value } from '../../core/values';
import { zoneNamed } from '../../core/values/zone';
import type { Charset } from '../../core/values/charset';

const DESCRIPTOR_BYTES = 32;
const END_OF_HEADER = 0x0d;
const END_OF_FILE = 0x1a;
const DELETED = 0x2a;

interface DbfField {
  readonly column: Column;
  readonly start: number;
  readonly end: number;
  readonly read: (bytes: Buffer) => Value;
}

/** A memo, whose text is in another file, or a field of an unknown type. */
export interface UnreadField {
  readonly name: string;
  readonly kind: string;
  /** A memo has a column, which is null. */
  readonly index: number | undefined;
}

export interface DbfTable {
  readonly columns: readonly Column[];
  /** `onUnread` hears of each value that is lost. */
  rows(onUnread: (field: UnreadField, where: string) => void): AsyncIterable<Row[]>;
}

const bare = (bytes: Buffer): string => bytes.toString('latin1').replaceAll('\0', '').trim();

function numberIn(bytes: Buffer): number | null {
  const text = bare(bytes);
  if (/^[*?.]*$/.test(text)) {
    return null;
  }
  if (Number.isNaN(Number(text))) {
    throw new DataError(`${quote(text)} is not a number`);
  }
  return Number(text);
}

function dateIn(bytes: Buffer): number | null {
  const [, year, month, day] = /^(\d{4})(\d\d)(\d\d)$/.exec(bare(bytes))?.map(Number) ?? [];
  return year ? zoneNamed().instantOf(new Date(0).setUTCFullYear(year, month - 1, day)) : null;
}

function typed(
  name: string,
  kind: string,
  length: number,
  precision: number,
  text: Charset,
): [Column, DbfField['read']] | undefined {
  const number = column(name, 'Number', { length, precision });
  switch (kind) {
    case 'C':
      return [
        column(name, 'String', { length }),
        (bytes) => trim(text.decode(bytes), 'right', (code) => code <= 32),
      ];
    case 'M':
      return [column(name, 'String', { length }), () => null];
    case 'N':
    case 'F':
      return [number, numberIn];
    case 'I':
      return [number, (bytes) => bytes.readInt32LE()];
    case 'L':
      return [column(name, 'Boolean'), (bytes) => /[yt]/i.test(bare(bytes))];
    case 'D':
      return [column(name, 'Date'), dateIn];
    default:
      return undefined;
  }
}

export async function openDbf(file: VirtualFile, text: Charset): Promise<DbfTable> {
  await requireFile(file);
  const chunks: Buffer[] = [];
  for await (const chunk of file.read({ start: 0, end: 0x10000 })) {
    chunks.push(chunk);
  }
  const header = Buffer.concat(chunks);
  const notATable = new KettleError(`${file} is not a dBase table, or its header is cut short`);
  if (
    header.length <= DESCRIPTOR_BYTES ||
    header[2] > 12 ||
    header.length < header.readUInt16LE(8)
  ) {
    throw notATable;
  }
  const records = header.readUInt32LE(4);
  const headerBytes = header.readUInt16LE(8);
  const recordBytes = header.readUInt16LE(10);
  const fields: DbfField[] = [];
  const unread: (UnreadField & { readonly start: number; readonly end: number })[] = [];
  let start = 1;
  for (
    let at = DESCRIPTOR_BYTES;
    at + DESCRIPTOR_BYTES <= headerBytes && header[at] !== END_OF_HEADER;
    at += DESCRIPTOR_BYTES
  ) {
    const [name] = text.decode(header.subarray(at, at + 11)).split('\0');
    const kind = String.fromCharCode(header[at + 11]);
    const length = header[at + 16];
    const known = typed(name, kind, length, header[at + 17], text);
    if (known) {
      fields.push({ column: known[0], read: known[1], start, end: start + length });
    }
    if ((!known && kind !== '0') || kind === 'M') {
      unread.push({ name, kind, index: known && fields.length - 1, start, end: start + length });
    }
    start += length;
  }
  if (start === 1 || start > recordBytes) {
    throw notATable;
  }

  const placeOf = (number: number): string => `${file.baseName} record ${count(number)}`;

  function rowOf(record: Buffer, number: number): Row {
    return fields.map(({ column, start, end, read }) => {
      try {
        return read(record.subarray(start, end));
      } catch (error) {
        throw DataError.from(error, {
          where: placeOf(number),
          field: column.name,
        });
      }
    });
  }

  return {
    columns: fields.map((field) => field.column),
    async *rows(onUnread) {
      let rest: Buffer = Buffer.alloc(0);
      let seen = 0;
      for await (const chunk of file.read({ start: headerBytes })) {
        const rows: Row[] = [];
        for (
          rest = Buffer.concat([rest, chunk]);
          rest.length >= recordBytes && rest[0] !== END_OF_FILE;
          rest = rest.subarray(recordBytes)
        ) {
          seen++;
          if (rest[0] !== DELETED) {
            for (const field of unread) {
              if (/[^0]/.test(bare(rest.subarray(field.start, field.end)))) {
                onUnread(field, placeOf(seen));
              }
            }
            rows.push(rowOf(rest, seen));
          }
        }
        yield rows;
        if (rest[0] === END_OF_FILE) {
          return;
        }
      }
      if (seen < records) {
        throw new KettleError(
          `${file} is cut short: it has ${count(seen)} of its ${count(records)} records`,
        );
      }
    },
  };
}
