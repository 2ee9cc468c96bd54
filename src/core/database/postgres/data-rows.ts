/** Reads rows straight from the socket's bytes. The `pg` package makes a string of each value first, which takes most of the time. */
import type { Socket } from 'node:net';
import { valueReader } from '../../formats/text/value-readers';
import type { Column } from '../../values/column';
import type { Row, Value } from '../../values/value';
import type { ValueReader } from '../read-values';

/** Some of the server's messages, and the place that is being read. */
export class Received {
  at = 0;
  private latin1: string | undefined;

  constructor(public bytes: Buffer) {}

  text(start: number, end: number): string {
    const { bytes } = this;
    // A longer slice of a string would keep all of that alive.
    if (end - start > 12 || bytes.length < 4096) return bytes.toString('utf8', start, end);
    for (let at = start; at < end; at++) if (bytes[at] > 127) return bytes.toString('utf8', start, end);
    return (this.latin1 ??= bytes.toString('latin1')).slice(start, end);
  }
}

export type CellReader = (received: Received, start: number, end: number) => Value;

const DATA_ROW = 68;

const int32 = (bytes: Buffer, at: number): number =>
  (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];

/** `read` takes the values that are not in the most common notations. */
export function cellReader({ name, type }: Column, read: ValueReader): CellReader {
  if (type === 'String') return (received, start, end) => received.text(start, end);
  const notation = (mask: string): ReturnType<typeof valueReader> =>
    valueReader({ name, type, length: -1, precision: -1, mask, decimal: '.' }, '');
  const isTime = type === 'Date' || type === 'Timestamp';
  let quick: ReturnType<typeof valueReader>[] | undefined;
  return (received, start, end) => {
    quick ??= isTime ? [notation('yyyy-MM-dd HH:mm:ss'), notation('yyyy-MM-dd')] : [notation('#.#')];
    const value = quick[isTime && end - start === 10 ? 1 : 0]?.(received, start) ?? NaN;
    return !Number.isNaN(value) && received.at === end ? value : read(received.text(start, end));
  };
}

/** `start` is the place of the message's first cell. */
export function readDataRow(received: Received, start: number, readers: readonly CellReader[]): Row {
  const { bytes } = received;
  const row = new Array<Value>(readers.length).fill(null);
  for (let index = 0, at = start; index < readers.length; index++) {
    const length = int32(bytes, at);
    at += 4;
    if (length >= 0) row[index] = readers[index](received, at, (at += length));
  }
  return row;
}

/** Takes the data rows out of what arrives, and hands all other messages to those who listened so far. */
export function divertRows(socket: Socket, onRow: (received: Received, start: number) => void): void {
  const listeners = socket.listeners('data') as ((chunk: Buffer) => void)[];
  let pending: Buffer[] = [];
  let lacking = 0;
  socket.removeAllListeners('data').on('data', (chunk: Buffer) => {
    pending.push(chunk);
    if ((lacking -= chunk.length) > 0) return;
    const bytes = pending.length === 1 ? chunk : Buffer.concat(pending);
    const received = new Received(bytes);
    let at = 0;
    for (;;) {
      const end = at + 5 > bytes.length ? at + 5 : at + 1 + int32(bytes, at + 1);
      if ((lacking = end - bytes.length) > 0) break;
      if (bytes[at] === DATA_ROW) onRow(received, at + 7);
      else for (const listener of listeners) listener(bytes.subarray(at, end));
      at = end;
    }
    pending = at < bytes.length ? [bytes.subarray(at)] : [];
  });
}
