/**
 * Reads rows straight from the socket's bytes. The `pg` package makes a string of each value first,
 * which takes most of the time.
 */
import { compile, numbered } from '../../core/compile';
import type { Cursor } from '../../core/values/bytes/cursor';
import { quickValue } from '../../core/values/bytes/value-readers';
import type { Column } from '../../core/values/column';
import type { Row, Value } from '../../core/values/value';
import type { ValueReader } from '../read-values';
import { int32 } from './internals';

export type CellReader = (received: Cursor, start: number, end: number) => Value;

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
export type RowReader = (received: Cursor, start: number) => Row;

/** The loop over the cells is unrolled, so that each reader has a call site of its own. */
export function rowReader(readers: readonly CellReader[]): RowReader {
  const cells = readers.map(
    (_, index) => `
      length = int32(bytes, at);
      at += 4;
      const cell${index} = length < 0 ? null : read${index}(received, at, (at += length));`,
  );
  const source = `(received, at) => {
    const { bytes } = received;
    let length;
    ${cells.join('')}
    return [${readers.map((_, index) => `cell${index}`).join()}];
  }`;
  return compile({ int32, ...numbered('read', readers) }, source);
}
