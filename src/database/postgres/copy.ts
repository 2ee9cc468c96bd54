/** COPY's binary format, which costs both us and the server much less than text. */
import { compile, numbered } from '../../core/compile';
import { DataError } from '../../core/errors';
import { ByteWriter } from '../../core/values/bytes/byte-writer';
import { DAY, dateOfDayNumber, dayNumberOf } from '../../core/values/calendar';
import type { Column } from '../../core/values/column';
import { Decimal } from '../../core/values/decimal';
import {
  type Integer,
  millisOf,
  type Row,
  type Timestamp,
  type Value,
  type ValueType,
} from '../../core/values/value';
import { zoneNamed } from '../../core/values/zone';
import type { Binding } from '../bind';
import { clockOffset } from '../sql/skipped-time';
import { END_OF_TIME, textWriter } from './values';

type CellWriter = (out: ByteWriter, value: Value) => void;

const TEXTS = ['text', 'varchar', 'bpchar'];
const TIMES = ['date', 'timestamp', 'timestamptz'];

/** The column types into which COPY puts the same value as INSERT does. */
export const COPIES: Readonly<Record<ValueType, readonly string[]>> = {
  String: TEXTS,
  Integer: ['int2', 'int4', 'int8', 'numeric', 'float8', ...TEXTS],
  Number: ['float8', 'float4', 'numeric', 'int2', 'int4', 'int8'],
  BigNumber: ['numeric', 'float8', ...TEXTS],
  Boolean: ['bool', ...TEXTS],
  Binary: ['bytea'],
  Date: [...TIMES, ...TEXTS],
  Timestamp: [...TIMES, ...TEXTS],
};

const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const YEAR_2000 = 946_684_800_000;
const YEAR_1583 = dayNumberOf(1583, 1, 1) * DAY;
const WORD = 2 ** 32;

/** Fails the group; the row then goes by itself, and gets the server's own verdict. */
function unfit(): never {
  throw new DataError('the value does not fit its column');
}

/** Writes a cell's length, makes room for it, and gives its place. */
function open(out: ByteWriter, length: number): number {
  out.reserve(length + 4);
  out.view.setInt32(out.at, length);
  return (out.at += length + 4) - length;
}

function put32(out: ByteWriter, word: number): void {
  const at = open(out, 4);
  out.view.setInt32(at, word);
}

function put64(out: ByteWriter, high: number, low: number): void {
  const at = open(out, 8);
  out.view.setInt32(at, high);
  out.view.setInt32(at + 4, low);
}

function putNull(out: ByteWriter): void {
  const at = open(out, 0);
  out.view.setInt32(at - 4, -1);
}

function putText(out: ByteWriter, text: string): void {
  const at = open(out, 0);
  out.text(text);
  out.view.setInt32(at - 4, out.at - at);
}

function putNumeric(out: ByteWriter, text: string): void {
  const plain = text.includes('e') ? (Decimal.parse(text) ?? unfit()).toPlainString() : text;
  const [, sign, whole, fraction = ''] = /^(-?)(\d+)(?:\.(\d+))?$/.exec(plain) ?? unfit();
  const before = Math.ceil(whole.length / 4);
  const after = Math.ceil(fraction.length / 4);
  const digits = whole.padStart(4 * before, '0') + fraction.padEnd(4 * after, '0');
  let at = open(out, 8 + 2 * (before + after));
  for (const word of [before + after, before - 1, sign ? 0x4000 : 0, fraction.length]) {
    at = out.bytes.writeUInt16BE(word, at);
  }
  for (let from = 0; from < digits.length; from += 4) {
    at = out.bytes.writeUInt16BE(Number(digits.slice(from, from + 4)), at);
  }
}

function wholeWriter(size: number): CellWriter {
  const bound = 2 ** (8 * size - 1);
  return (out, given) => {
    const value = given as Integer;
    if (typeof value === 'bigint' && size === 8) {
      return put64(out, Number(value >> 32n), Number(value & 0xffffffffn));
    }
    if (typeof value === 'bigint' || !Number.isInteger(value) || value < -bound || value >= bound) {
      unfit();
    }
    if (size === 8) {
      return put64(out, Math.floor(value / WORD), value);
    }
    const at = open(out, size);
    out.bytes.writeIntBE(value, at, size);
  };
}

/**
 * Java's calendar is Julian before 1583, and a date keeps its day and month on the way to the
 * server's, which is not.
 */
function gregorian(wallClock: number): number {
  const dayNumber = Math.floor(wallClock / DAY);
  const { year, month, day } = dateOfDayNumber(dayNumber);
  return new Date(0).setUTCFullYear(year, month - 1, day) + wallClock - dayNumber * DAY;
}

function timeWriter(column: Column, target: string): CellWriter {
  const zone = zoneNamed(column.timeZone);
  const isDate = target === 'date';
  const isZoned = target === 'timestamptz';
  const isDay = column.type === 'Date' && column.precision === 1;
  return (out, time) => {
    const instant = Math.floor(millisOf(time as Timestamp));
    if (Math.abs(instant) >= END_OF_TIME) {
      unfit();
    }
    const offset = clockOffset(millisOf(time as Timestamp), zone);
    let clock = instant + offset < YEAR_1583 ? gregorian(instant + offset) : instant + offset;
    if (isDate || isDay) {
      clock = Math.floor(clock / DAY) * DAY;
    }
    if (isDate) {
      return put32(out, (clock - YEAR_2000) / DAY);
    }
    let sent = clock;
    if (isZoned) {
      sent = isDay ? zone.instantOf(clock) : clock - offset;
    }
    const millis = sent - YEAR_2000;
    // Microseconds outgrow a double, so the halves are multiplied apart.
    const high = Math.floor(millis / WORD);
    const low =
      (millis - high * WORD) * 1000 +
      (typeof time === 'number'
        ? 0
        : Math.round((time as { extraNanos: number }).extraNanos / 1000));
    put64(out, high * 1000 + Math.floor(low / WORD), low);
  };
}

function cellWriter(column: Column, target: string): CellWriter {
  const text = textWriter(column);
  if (TEXTS.includes(target)) {
    return column.type === 'String'
      ? (putText as CellWriter)
      : (out, value) => putText(out, text(value));
  }
  if (TIMES.includes(target)) {
    return timeWriter(column, target);
  }
  if (target.startsWith('int')) {
    return wholeWriter(Number(target.slice(3)));
  }
  // The server keeps 15 digits when it casts a double.
  if (target === 'numeric' && column.type === 'Number') {
    return (out, value) => putNumeric(out, String(Number((value as number).toPrecision(15))));
  }
  if (target === 'numeric') {
    return (out, value) => putNumeric(out, text(value));
  }
  const size = { float8: 8, float4: 4, bool: 1 }[target];
  return (out, value) => {
    const at = open(out, size ?? (value as Buffer).length);
    if (target === 'float8') {
      out.view.setFloat64(at, typeof value === 'number' ? value : Number(text(value)));
    } else if (target === 'bool') {
      out.bytes[at] = Number(value);
    } else if (target === 'bytea') {
      out.bytes.set(value as Buffer, at);
    } else if (
      value !== 0 &&
      !(Math.abs(value as number) > 1e-37 && Math.abs(value as number) < 1e38)
    ) {
      unfit();
    } else {
      out.bytes.writeFloatBE(value as number, at);
    }
  };
}

/** `targets` are the types of the table's columns. The bytes are valid until the next call. */
export function copyEncoder(
  bindings: readonly Binding[],
  targets: readonly string[],
): (rows: readonly Row[]) => Buffer {
  const out = new ByteWriter();
  const cells = bindings.map(
    (_, at) => `if ((value = read${at}(row)) === null) putNull(out); else write${at}(out, value);`,
  );
  const writeRow = compile<(row: Row) => void>(
    {
      out,
      putNull,
      ...numbered(
        'read',
        bindings.map(({ read }) => read),
      ),
      ...numbered(
        'write',
        bindings.map(({ column }, at) => cellWriter(column, targets[at])),
      ),
    },
    `(row) => {
      let value;
      out.byte(${cells.length >> 8});
      out.byte(${cells.length & 255});
      ${cells.join('\n')}
    }`,
  );
  return (rows) => {
    out.take();
    out.raw(HEADER);
    for (const row of rows) {
      writeRow(row);
    }
    out.raw(Uint8Array.of(255, 255));
    return out.take();
  };
}
