/**
 * Reads rows straight from the socket's bytes. The `pg` package makes a string of each value first,
 * which takes most of the time.
 */
import type { Socket } from 'node:net';
import { compile, numbered } from '../../core/compile';
import { Cursor } from '../../core/values/bytes/cursor';
import { quickValue } from '../../core/values/bytes/value-readers';
import type { Column } from '../../core/values/column';
import type { Row, Value } from '../../core/values/value';
import type { ValueReader } from '../read-values';

export type CellReader = (received: Cursor, start: number, end: number) => Value;

const DATA_ROW = 68;

const int32 = (bytes: Buffer, at: number): number =>
  (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];

function textOf(received: Cursor, start: number, end: number): string {
  let bits = 0;
  for (let at = start; at < end; at++) {
    bits |= received.bytes[at];
  }
  return received.text(start, end, bits);
}

/** `read` takes the values that are not in the most common notations. */
export function cellReader({ name, type }: Column, read: ValueReader): CellReader {
  if (type === 'String') {
    return textOf;
  }
  const masks =
    type === 'Date' || type === 'Timestamp' ? ['yyyy-MM-dd', 'yyyy-MM-dd HH:mm:ss'] : ['#.#'];
  const general: CellReader = (received, start, end) => read(textOf(received, start, end));
  const quicken = (otherwise: CellReader, mask: string): CellReader => {
    const quick = quickValue({ name, type, length: -1, precision: -1, mask, decimal: '.' }, '');
    if (!quick) {
      return otherwise;
    }
    const source = `(received, start, end) => {
      const { bytes, view } = received;
      let at = start, value;
      quick: { ${quick.source} if (at === end) return value; }
      return otherwise(received, start, end);
    }`;
    return compile({ ...quick.bindings, otherwise }, source);
  };
  // Most statements give few rows, for which compiling does not pay.
  let reader = general;
  let left = 100;
  return (received, start, end) => {
    if (left >= 0 && left-- === 0) {
      reader = masks.reduce(quicken, general);
    }
    return reader(received, start, end);
  };
}

/** `start` is the place of the message's first cell. */
export function readDataRow(received: Cursor, start: number, readers: readonly CellReader[]): Row {
  const { bytes } = received;
  const row = new Array<Value>(readers.length).fill(null);
  for (let index = 0, at = start; index < readers.length; index++) {
    const length = int32(bytes, at);
    at += 4;
    if (length >= 0) {
      row[index] = readers[index](received, at, (at += length));
    }
  }
  return row;
}

/** `readDataRow` with its loop unrolled, which pays for a long result. */
export function unrolled(readers: readonly CellReader[]): typeof readDataRow {
  const cells = readers.map(
    (_, at) =>
      `(length = int32(bytes, at), at += 4, length < 0 ? null : read${at}(received, at, (at += length)))`,
  );
  return compile(
    { int32, ...numbered('read', readers) },
    `(received, at) => { const { bytes } = received; let length; return [${cells.join(', ')}]; }`,
  );
}

/**
 * Takes the data rows out of what arrives, and hands all other messages to those who listened so
 * far.
 */
export function divertRows(socket: Socket, onRow: (received: Cursor, start: number) => void): void {
  const listeners = socket.listeners('data') as ((chunk: Buffer) => void)[];
  let pending: Buffer[] = [];
  let lacking = 0;
  const received = new Cursor();
  socket.removeAllListeners('data').on('data', (chunk: Buffer) => {
    pending.push(chunk);
    if ((lacking -= chunk.length) > 0) {
      return;
    }
    const bytes = pending.length === 1 ? chunk : Buffer.concat(pending);
    received.start(bytes);
    let at = 0;
    for (;;) {
      const end = at + 5 > bytes.length ? at + 5 : at + 1 + int32(bytes, at + 1);
      if ((lacking = end - bytes.length) > 0) {
        break;
      }
      if (bytes[at] === DATA_ROW) {
        onRow(received, at + 7);
      } else {
        for (const listener of listeners) {
          listener(bytes.subarray(at, end));
        }
      }
      at = end;
    }
    pending = at < bytes.length ? [bytes.subarray(at)] : [];
  });
}
