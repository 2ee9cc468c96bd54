/**
 * Writes sort keys as bytes whose order is that of the values, so that sorting never looks at a row
 * again.
 */
import type { Column } from '../column';
import { nullTest } from '../compare';
import type { Decimal } from '../decimal';
import { foldCase, trim } from '../java-text';
import { type Integer, millisOf, nanosOf, type Timestamp, type Value } from '../value';
import { NO_ROOM, type Page } from './page';

/**
 * Gives the place after what it wrote. No key is the start of another, so several can follow each
 * other.
 */
export type KeyWriter<T = Value> = (page: Page, at: number, value: T) => number;

function writeInteger({ view }: Page, at: number, value: Integer): number {
  const high = typeof value === 'number' ? Math.floor(value / 2 ** 32) : Number(value >> 32n);
  view.setInt32(at, high ^ 0x80000000);
  view.setInt32(at + 4, typeof value === 'number' ? value : Number(value & 0xffffffffn));
  return at + 8;
}

function invert(bytes: Buffer, start: number, end: number): void {
  for (let at = start; at < end; at++) {
    bytes[at] ^= 0xff;
  }
}

function writeNumber({ bytes, view }: Page, at: number, value: number): number {
  view.setFloat64(at, value);
  if (Number.isNaN(value)) {
    bytes.fill(0xff, at, at + 8);
  } else if (bytes[at] < 0x80) {
    bytes[at] |= 0x80;
  } else {
    invert(bytes, at, at + 8);
  }
  return at + 8;
}

function writeText({ bytes, limit }: Page, at: number, text: string): number {
  if (at + 3 * text.length > limit) {
    return NO_ROOM;
  }
  for (let n = 0; n < text.length; n++) {
    const code = text.charCodeAt(n);
    if (code < 0xfe) {
      bytes[at++] = code + 1;
    } else {
      bytes[at++] = 0xff;
      bytes[at++] = code >> 8;
      bytes[at++] = code;
    }
  }
  bytes[at] = 0;
  return at + 1;
}

/** The sign, the place of the point, and the digits. */
function writeDecimal(page: Page, at: number, value: Decimal): number {
  page.bytes[at] = value.sign + 1;
  if (value.sign === 0) {
    return at + 1;
  }
  const digits = String(value.abs().unscaled);
  page.view.setInt32(at + 1, (digits.length - value.scale) ^ 0x80000000);
  const end = writeText(page, at + 5, digits.replace(/0+$/, ''));
  if (value.sign < 0) {
    invert(page.bytes, at + 1, end);
  }
  return end;
}

/** As in Kettle, the shorter is the lower, and bytes have a sign. */
function writeBytes({ bytes, view, limit }: Page, at: number, value: Buffer): number {
  if (at + value.length > limit) {
    return NO_ROOM;
  }
  view.setUint32(at, value.length);
  value.forEach((byte, n) => (bytes[at + 4 + n] = byte ^ 0x80));
  return at + 4 + value.length;
}

function valueWriter({ type, ignoreCase, trim: sides = 'none' }: Column): KeyWriter<never> {
  switch (type) {
    case 'String':
      if (ignoreCase) {
        return (page, at, text: string) => writeText(page, at, foldCase(trim(text, sides)));
      }
      return sides === 'none'
        ? writeText
        : (page, at, text: string) => writeText(page, at, trim(text, sides));
    case 'Number':
      return writeNumber;
    case 'BigNumber':
      return writeDecimal;
    case 'Date':
      return (page, at, time: Timestamp) => writeInteger(page, at, millisOf(time));
    case 'Timestamp':
      return (page, at, time: Timestamp) =>
        writeInteger(page, writeInteger(page, at, millisOf(time)), nanosOf(time));
    case 'Boolean':
      return (page, at, yes: boolean) => page.bytes.writeUInt8(Number(yes), at);
    case 'Binary':
      return writeBytes;
    default:
      return writeInteger;
  }
}

/** A collator has no bytes to stand for a text. */
export function isPackable({ type, collatorStrength }: Column): boolean {
  return type !== 'String' || collatorStrength === undefined;
}

export function keyWriter(column: Column): KeyWriter {
  const isNull = nullTest(column);
  const write = valueWriter(column) as KeyWriter;
  const { descending } = column;
  return (page, at, value) => {
    const present = !isNull(value);
    page.bytes[at] = present ? 1 : 0;
    const end = present ? write(page, at + 1, value) : at + 1;
    if (descending) {
      invert(page.bytes, at, end);
    }
    return end;
  };
}
