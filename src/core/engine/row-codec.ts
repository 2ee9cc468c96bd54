import { Decimal } from '../values/decimal';
import { NanoTime, type Row, type Value } from '../values/value';

const enum Tag {
  Null,
  False,
  True,
  Int32,
  Double,
  Text,
  Big,
  Decimal,
  NanoTime,
  Bytes,
}

const HEADER = 16;

/**
 * Rows as bytes, for temporary files and other threads; not a format to keep. All strings of a
 * batch are joined and decoded in one call, which costs far less than one call for each.
 */
export function encodeRows(rows: readonly Readonly<Row>[]): Buffer {
  let cells = rows.length;
  for (const row of rows) {
    cells += row.length;
  }
  const view = new DataView(Buffer.allocUnsafeSlow(HEADER + cells * 13).buffer);
  let at = HEADER;
  let text = '';
  const putText = (tag: Tag, value: string): void => {
    view.setUint8(at, tag);
    view.setUint32(at + 1, value.length, true);
    at += 5;
    text += value;
  };
  for (const row of rows) {
    view.setUint32(at, row.length, true);
    at += 4;
    for (const value of row) {
      if (typeof value === 'string') {
        putText(Tag.Text, value);
      } else if (typeof value === 'number') {
        const small = Object.is(value | 0, value);
        view.setUint8(at, small ? Tag.Int32 : Tag.Double);
        if (small) {
          view.setInt32(at + 1, value, true);
        } else {
          view.setFloat64(at + 1, value, true);
        }
        at += small ? 5 : 9;
      } else if (value === null || typeof value === 'boolean') {
        view.setUint8(at++, value === null ? Tag.Null : value ? Tag.True : Tag.False);
      } else if (typeof value === 'bigint') {
        putText(Tag.Big, String(value));
      } else if (value instanceof Decimal) {
        putText(Tag.Decimal, `${value.unscaled} ${value.scale}`);
      } else if (value instanceof NanoTime) {
        putText(Tag.NanoTime, `${value.millis} ${value.extraNanos}`);
      } else {
        putText(Tag.Bytes, value.toString('latin1'));
      }
    }
  }
  const wide = /[^\0-\xff]/.test(text);
  [rows.length, at, Number(wide)].forEach((field, n) => view.setUint32(n * 4, field, true));
  const bytes = Buffer.allocUnsafeSlow(at + text.length * (wide ? 2 : 1));
  bytes.set(new Uint8Array(view.buffer, 0, at));
  bytes.write(text, at, wide ? 'utf16le' : 'latin1');
  return bytes;
}

function fromText(tag: Tag, text: string): Value {
  if (tag === Tag.Big) {
    return BigInt(text);
  }
  if (tag === Tag.Bytes) {
    return Buffer.from(text, 'latin1');
  }
  const [first, second] = text.split(' ');
  return tag === Tag.Decimal
    ? new Decimal(BigInt(first), Number(second))
    : new NanoTime(Number(first), Number(second));
}

export function decodeRows(bytes: Buffer): Row[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const text = bytes.toString(
    view.getUint32(8, true) ? 'utf16le' : 'latin1',
    view.getUint32(4, true),
  );
  const rows: Row[] = [];
  for (let left = view.getUint32(0, true), at = HEADER, textAt = 0; left > 0; left--) {
    const row: Row = new Array<Value>(view.getUint32(at, true)).fill(null);
    at += 4;
    for (let index = 0; index < row.length; index++) {
      const tag: Tag = view.getUint8(at++);
      if (tag <= Tag.True) {
        row[index] = tag === Tag.Null ? null : tag === Tag.True;
      } else if (tag === Tag.Double) {
        row[index] = view.getFloat64((at += 8) - 8, true);
      } else if (tag === Tag.Int32) {
        row[index] = view.getInt32((at += 4) - 4, true);
      } else {
        const part = text.slice(textAt, (textAt += view.getUint32((at += 4) - 4, true)));
        row[index] = tag === Tag.Text ? part : fromText(tag, part);
      }
    }
    rows.push(row);
  }
  return rows;
}
