/**
 * Reads rows whose cells are texts straight from the socket's bytes. The drivers' packages make a
 * string of each value first, which takes most of the time.
 */
import { compile, numbered } from '../core/compile';
import type { Cursor } from '../core/values/bytes/cursor';
import { type QuickValue, quickValue } from '../core/values/bytes/value-readers';
import type { Column } from '../core/values/column';
import { isTemporal, type Row, type Value } from '../core/values/value';
import type { ValueReader } from './read-values';

export interface ResultColumn {
  readonly column: Column;
  /** Takes the values that are not in the most common notations. */
  readonly read: ValueReader;
  /** Its cells are bytes rather than texts. */
  readonly isBytes?: boolean;
  /** That of its times, if it is not the run's. */
  readonly timeZone?: string;
}

/** `start` is the place of the row's first cell. */
export type RowReader = (received: Cursor, start: number) => Row;

type CellReader = (received: Cursor, start: number, end: number) => Value;

/** Most statements give few rows, for which compiling the quick readers does not pay. */
const FEW_ROWS = 100;

function textOf(received: Cursor, start: number, end: number): string {
  const { bytes } = received;
  let bits = 0;
  for (let at = start; at < end; at++) {
    bits |= bytes[at];
  }
  return received.text(start, end, bits);
}

function cellReader({ column, read, isBytes }: ResultColumn): CellReader {
  if (isBytes) {
    return ({ bytes }, start, end) => read(Buffer.from(bytes.subarray(start, end)));
  }
  return column.type === 'String'
    ? textOf
    : (received, start, end) => read(textOf(received, start, end));
}

function quickValues({ column: { name, type }, isBytes, timeZone }: ResultColumn): QuickValue[] {
  const plain = { name, length: -1, precision: -1, decimal: '.' };
  const notations: Column[] = isTemporal(type)
    ? ['yyyy-MM-dd HH:mm:ss', 'yyyy-MM-dd'].map((mask) => ({
        ...plain,
        type: 'Date',
        mask,
        timeZone,
      }))
    : [{ ...plain, type, mask: '#.#' }];
  return isBytes ? [] : notations.flatMap((notation) => quickValue(notation, '') ?? []);
}

function quickened(otherwise: CellReader, quick: QuickValue): CellReader {
  const source = `(received, start, end) => {
    const { bytes, view } = received;
    let at = start, value;
    quick: { ${quick.source} if (at === end) return value; }
    return otherwise(received, start, end);
  }`;
  return compile({ ...quick.bindings, otherwise }, source);
}

/** The loop over the cells is unrolled, so that each reader has a call site of its own. */
function unrolled(readers: readonly CellReader[], lengthSource: string): RowReader {
  const cells = readers.map(
    (_, index) => `${lengthSource}
      const cell${index} = length < 0 ? null : read${index}(received, at, (at += length));`,
  );
  const source = `(received, at) => {
    const { bytes, view } = received;
    let length;
    ${cells.join('\n')}
    return [${readers.map((_, index) => `cell${index}`).join()}];
  }`;
  return compile(numbered('read', readers), source);
}

/**
 * `lengthSource` has the statements that set `length` to that of the cell at `at` in `bytes` or
 * their `view`, negative for a null, and move `at` to its first byte.
 */
export function rowReader(columns: readonly ResultColumn[], lengthSource: string): RowReader {
  const readers = columns.map(cellReader);
  let read = unrolled(readers, lengthSource);
  let left = FEW_ROWS;
  return (received, start) => {
    if (left >= 0 && left-- === 0) {
      read = unrolled(
        readers.map((general, at) => quickValues(columns[at]).reduceRight(quickened, general)),
        lengthSource,
      );
    }
    return read(received, start);
  };
}
