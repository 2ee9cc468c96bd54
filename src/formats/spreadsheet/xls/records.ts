/** The records of BIFF8, the format of xls since Excel 97. */

export interface BiffRecord {
  readonly type: number;
  readonly data: Buffer;
}

export const RECORD = {
  formula: 0x06,
  end: 0x0a,
  protect: 0x12,
  password: 0x13,
  externSheet: 0x17,
  name: 0x18,
  note: 0x1c,
  date1904: 0x22,
  filePass: 0x2f,
  font: 0x31,
  continue: 0x3c,
  window1: 0x3d,
  codePage: 0x42,
  defaultWidth: 0x55,
  object: 0x5d,
  objectProtect: 0x63,
  columnInfo: 0x7d,
  sheetFlags: 0x81,
  boundSheet: 0x85,
  multipleRk: 0xbd,
  multipleBlank: 0xbe,
  richString: 0xd6,
  dbCell: 0xd7,
  scenarioProtect: 0xdd,
  xf: 0xe0,
  mergedCells: 0xe5,
  drawing: 0xec,
  drawingSelection: 0xed,
  strings: 0xfc,
  sharedString: 0xfd,
  stringIndex: 0xff,
  tabIds: 0x13d,
  supBook: 0x1ae,
  conditionalFormat: 0x1b0,
  validations: 0x1b2,
  textObject: 0x1b6,
  link: 0x1b8,
  codeName: 0x1ba,
  validation: 0x1be,
  uncalculated: 0x5e,
  drawingGroup: 0xeb,
  country: 0x8c,
  dimensions: 0x200,
  blank: 0x201,
  number: 0x203,
  label: 0x204,
  boolean: 0x205,
  formulaText: 0x207,
  row: 0x208,
  index: 0x20b,
  arrayFormula: 0x221,
  dataTable: 0x236,
  window2: 0x23e,
  rk: 0x27e,
  style: 0x293,
  format: 0x41e,
  sharedFormula: 0x4bc,
  begin: 0x809,
} as const;

export const MOST_RECORD_BYTES = 8224;

export function words(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(values.length * 2);
  values.forEach((value, at) => bytes.writeUInt16LE(value & 0xffff, at * 2));
  return bytes;
}

export function record(type: number, ...parts: Buffer[]): BiffRecord {
  return { type, data: parts.length === 1 ? parts[0] : Buffer.concat(parts) };
}

export function beginRecord(kind: 'workbook' | 'sheet'): BiffRecord {
  return record(
    RECORD.begin,
    words(0x600, kind === 'workbook' ? 0x05 : 0x10, 0x0dbb, 0x07cc, 0, 0, 6, 0),
  );
}

/** A text after its length, which takes one byte or two. */
export function textBytes(text: string, lengthBytes: 1 | 2): Buffer {
  return Buffer.concat([
    words(text.length).subarray(0, lengthBytes),
    Buffer.of(1),
    Buffer.from(text, 'utf16le'),
  ]);
}

export function textAt(data: Buffer, at: number, lengthBytes: 1 | 2): string {
  const length = data.readUIntLE(at, lengthBytes);
  const start = at + lengthBytes + 1;
  const isWide = data[at + lengthBytes] & 1;
  return data.toString(isWide ? 'utf16le' : 'latin1', start, start + length * (isWide + 1));
}

/** The records from a `begin` to its `end`, with those of embedded charts. */
export function substreamAt(stream: Buffer, start: number): BiffRecord[] {
  const records: BiffRecord[] = [];
  for (let at = start, depth = 0; at + 4 <= stream.length;) {
    const type = stream.readUInt16LE(at);
    const end = at + 4 + stream.readUInt16LE(at + 2);
    if (end > stream.length || (at === start && type !== RECORD.begin)) {
      break;
    }
    records.push({ type, data: stream.subarray(at + 4, end) });
    if (type === RECORD.begin) {
      depth++;
    } else if (type === RECORD.end && --depth === 0) {
      return records;
    }
    at = end;
  }
  throw new Error('it breaks off within a sheet');
}

export function bytesOf(records: readonly BiffRecord[]): Buffer {
  const bytes = Buffer.allocUnsafe(records.reduce((sum, { data }) => sum + 4 + data.length, 0));
  let at = 0;
  for (const { type, data } of records) {
    at = bytes.writeUInt16LE(data.length, bytes.writeUInt16LE(type, at));
    at += data.copy(bytes, at);
  }
  return bytes;
}
