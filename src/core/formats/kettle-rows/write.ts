/** Kettle 9's binary form of a layout and its rows, as its sockets and cube files carry them. */
import { type Column, precisionOf } from '../../values/column';
import type { Decimal } from '../../values/decimal';
import type { Layout } from '../../values/layout';
import {
  type Integer,
  millisOf,
  nanosOf,
  type Row,
  type Timestamp,
  TYPE_NUMBERS,
  type ValueType,
} from '../../values/value';

export const TRIMS = ['none', 'left', 'right', 'both'] as const;

/** Java's DataOutputStream. */
class Output {
  private bytes = Buffer.allocUnsafe(16 * 1024);
  private end = 0;

  get written(): Buffer {
    return this.bytes.subarray(0, this.end);
  }

  boolean(yes: boolean | undefined): void {
    this.end = this.room(1).writeUInt8(yes ? 1 : 0, this.end);
  }

  int(value: number): void {
    this.end = this.room(4).writeInt32BE(value, this.end);
  }

  long(value: Integer): void {
    this.end = this.room(8).writeBigInt64BE(BigInt(value), this.end);
  }

  double(value: number): void {
    this.end = this.room(8).writeDoubleBE(value, this.end);
  }

  binary(value: Buffer): void {
    this.int(value.length);
    this.end += value.copy(this.room(value.length), this.end);
  }

  text(value: string | undefined): void {
    if (value === undefined) this.int(-1);
    else this.binary(Buffer.from(value));
  }

  private room(size: number): Buffer {
    if (this.end + size > this.bytes.length) this.bytes = Buffer.concat([this.written], 2 * (this.end + size));
    return this.bytes;
  }
}

const WRITERS: Readonly<Record<ValueType, (out: Output, value: never) => void>> = {
  String: (out, value: string) => out.text(value),
  Integer: (out, value: Integer) => out.long(value),
  Number: (out, value: number) => out.double(value),
  BigNumber: (out, value: Decimal) => out.text(value.toString()),
  Date: (out, value: number) => out.long(value),
  Timestamp(out, value: Timestamp) {
    out.long(millisOf(value));
    out.int(nanosOf(value));
  },
  Boolean: (out, value: boolean) => out.boolean(value),
  Binary: (out, value: Buffer) => out.binary(value),
};

function writeColumn(out: Output, column: Column): void {
  const { origin, comments, mask, decimal, grouping, currency, collatorStrength } = column;
  out.int(TYPE_NUMBERS[column.type]);
  // Values are stored as they are, neither lazily nor by index.
  out.int(0);
  out.text(column.name);
  out.int(column.length);
  out.int(precisionOf(column));
  for (const text of [origin, comments, mask, decimal, grouping, currency]) out.text(text || undefined);
  out.int(TRIMS.indexOf(column.trim ?? 'none'));
  out.boolean(column.ignoreCase);
  out.text('en-US');
  out.boolean(collatorStrength === undefined);
  out.int(collatorStrength ?? 0);
  for (const yes of [column.descending, column.padded, column.lenientDates]) out.boolean(yes);
  for (const text of [column.locale, column.timeZone]) out.text(text || undefined);
  out.boolean(column.lenientNumbers);
}

export function encodeLayout(layout: Layout): Buffer {
  const out = new Output();
  out.int(layout.width);
  for (const column of layout.columns) writeColumn(out, column);
  return out.written;
}

export function rowEncoder(layout: Layout): (batch: readonly Row[]) => Buffer {
  const writers = layout.columns.map(({ type }) => WRITERS[type]);
  return (batch) => {
    const out = new Output();
    for (const row of batch) {
      if (writers.length === 0) out.boolean(true);
      writers.forEach((write, at) => {
        out.boolean(row[at] === null);
        if (row[at] !== null) write(out, row[at] as never);
      });
    }
    return out.written;
  };
}
