/** Values as bytes, for temporary files and other threads; not a format to keep. */
import { Decimal } from '../decimal';
import { NanoTime, type Row, type Value } from '../value';
import { NO_ROOM, type Page } from './page';
import { RecentTexts, SHORT_TEXT } from './recent-texts';

const recent = new RecentTexts('latin1');

/** The most bytes that a value takes, apart from its text. */
export const VALUE_BYTES = 9;

const enum Tag {
  Null,
  False,
  True,
  Int32,
  Double,
  Short,
  Text,
  Wide,
  Big,
  Decimal,
  NanoTime,
  Bytes,
}

function writeLong({ bytes, view, limit }: Page, at: number, tag: Tag, text: string): number {
  if (at + 2 * text.length > limit) {
    return NO_ROOM;
  }
  const length = bytes.write(text, at + 5, tag === Tag.Wide ? 'utf16le' : 'latin1');
  bytes[at] = tag;
  view.setUint32(at + 1, length, true);
  return at + 5 + length;
}

function writeText(page: Page, at: number, text: string): number {
  const { bytes } = page;
  const { length } = text;
  if (length > 100) {
    return writeLong(page, at, /[^\0-\xff]/.test(text) ? Tag.Wide : Tag.Text, text);
  }
  if (at + length > page.limit) {
    return NO_ROOM;
  }
  let all = 0;
  for (let n = 0; n < length; n++) {
    all |= bytes[at + 2 + n] = text.charCodeAt(n);
  }
  if (all > 0xff) {
    return writeLong(page, at, Tag.Wide, text);
  }
  bytes[at] = Tag.Short;
  bytes[at + 1] = length;
  return at + 2 + length;
}

function writeRare(page: Page, at: number, value: Exclude<Value, string | number>): number {
  if (value === null || typeof value === 'boolean') {
    page.bytes[at] = value === null ? Tag.Null : Tag.False + Number(value);
    return at + 1;
  }
  if (typeof value === 'bigint') {
    return writeLong(page, at, Tag.Big, String(value));
  }
  if (value instanceof Decimal) {
    return writeLong(page, at, Tag.Decimal, `${value.unscaled} ${value.scale}`);
  }
  if (value instanceof NanoTime) {
    return writeLong(page, at, Tag.NanoTime, `${value.millis} ${value.extraNanos}`);
  }
  return writeLong(page, at, Tag.Bytes, value.toString('latin1'));
}

/** Gives the place after the value. */
export function writeValue(page: Page, at: number, value: Value): number {
  if (typeof value === 'string') {
    return writeText(page, at, value);
  }
  if (typeof value !== 'number') {
    return writeRare(page, at, value);
  }
  if ((value | 0) === value && (value !== 0 || 1 / value > 0)) {
    page.bytes[at] = Tag.Int32;
    page.view.setInt32(at + 1, value, true);
    return at + 5;
  }
  page.bytes[at] = Tag.Double;
  page.view.setFloat64(at + 1, value, true);
  return at + 9;
}

export function writeValues(page: Page, at: number, row: Readonly<Row>): number {
  for (let n = 0; n < row.length && at !== NO_ROOM; n++) {
    at = writeValue(page, at, row[n]);
  }
  return at;
}

/**
 * Reads the values of a page's records. All texts are cut from one string, which costs far less
 * than decoding each.
 */
export class ValueReader {
  at = 0;
  private readonly text: string;

  constructor(
    private readonly page: Pick<Page, 'bytes' | 'view'>,
    end: number,
    /** Long texts are copied, so that keeping one does not keep all. */
    private readonly copies = false,
  ) {
    this.text = page.bytes.toString('latin1', 0, end);
  }

  next(): Value {
    const { at } = this;
    const { bytes, view } = this.page;
    const tag: Tag = bytes[at];
    if (tag === Tag.Short) {
      return this.cut(at + 2, (this.at = at + 2 + bytes[at + 1]));
    }
    if (tag !== Tag.Int32 && tag !== Tag.Double) {
      return this.rare(tag);
    }
    this.at = at + (tag === Tag.Int32 ? 5 : 9);
    return tag === Tag.Int32 ? view.getInt32(at + 1, true) : view.getFloat64(at + 1, true);
  }

  private cut(start: number, end: number): string {
    return this.copies && end - start >= SHORT_TEXT
      ? recent.decode(this.page.bytes, this.page.view, start, end)
      : this.text.slice(start, end);
  }

  private rare(tag: Tag): Value {
    const { bytes, view } = this.page;
    const start = ++this.at + 4;
    if (tag <= Tag.True) {
      return tag === Tag.Null ? null : tag === Tag.True;
    }
    this.at = start + view.getUint32(start - 4, true);
    if (tag === Tag.Wide) {
      return bytes.toString('utf16le', start, this.at);
    }
    if (tag === Tag.Bytes) {
      return Buffer.from(bytes.subarray(start, this.at));
    }
    const text = this.cut(start, this.at);
    if (tag === Tag.Text) {
      return text;
    }
    if (tag === Tag.Big) {
      return BigInt(text);
    }
    const [first, second] = text.split(' ');
    return tag === Tag.Decimal
      ? new Decimal(BigInt(first), Number(second))
      : new NanoTime(Number(first), Number(second));
  }
}
