/** A batch as one buffer: the number of rows, and then each row's width and values. */
import { NO_ROOM, Page } from '../values/bytes/page';
import { VALUE_BYTES, ValueReader, writeValues } from '../values/bytes/value-codec';
import type { Row, Value } from '../values/value';

const COUNT_BYTES = 4;
const FIRST_TEXT_BYTES_PER_VALUE = 16;

function writeRows(page: Page, rows: readonly Readonly<Row>[]): number {
  page.view.setUint32(0, rows.length, true);
  let at = COUNT_BYTES;
  for (const row of rows) {
    if (at === NO_ROOM || at > page.limit) {
      return NO_ROOM;
    }
    page.view.setUint32(at, row.length, true);
    at = writeValues(page, at + COUNT_BYTES, row);
  }
  return at;
}

export function encodeRows(rows: readonly Readonly<Row>[]): Buffer {
  let values = 0;
  let widest = 0;
  for (const { length } of rows) {
    values += length;
    widest = Math.max(widest, length);
  }
  const reserve = 2 * COUNT_BYTES + VALUE_BYTES * widest;
  for (let room = FIRST_TEXT_BYTES_PER_VALUE * (values + rows.length); ; room *= 4) {
    const page = new Page(4 * Math.ceil((room + reserve) / 4), reserve);
    const end = writeRows(page, rows);
    if (end !== NO_ROOM) {
      return Buffer.from(page.bytes.buffer.slice(0, end));
    }
  }
}

export function decodeRows(bytes: Buffer): Row[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const values = new ValueReader({ bytes, view }, bytes.length);
  const rows: Row[] = [];
  values.at = COUNT_BYTES;
  for (let left = view.getUint32(0, true); left > 0; left--) {
    const row: Row = new Array<Value>(view.getUint32(values.at, true)).fill(null);
    values.at += COUNT_BYTES;
    for (let index = 0; index < row.length; index++) {
      row[index] = values.next();
    }
    rows.push(row);
  }
  return rows;
}
