import type { Row, Value } from '../../values/value';
import type { Binding } from '../bind';
import { escapeTabbed } from '../bulk';
import { textWriter } from './values';

const CHUNK_LETTERS = 1 << 16;

function cellWriter({ column }: Binding, target: string): (value: Value) => string {
  const write = textWriter(column);
  if (column.type === 'String' || column.type === 'Binary') return (value) => escapeTabbed(write(value));
  if (column.type !== 'Number' || target !== 'numeric') return write;
  // The server keeps 15 digits when it casts a double.
  return (value) => {
    const text = String(value);
    return text.length > 15 ? String(Number((value as number).toPrecision(15))) : text;
  };
}

/** Writes rows in COPY's text format. `targets` are the types of the table's columns. */
export function copyEncoder(
  bindings: readonly Binding[],
  targets: readonly string[],
): (rows: readonly Row[]) => Buffer[] {
  const writers = bindings.map((binding, at) => cellWriter(binding, targets[at]));
  return (rows) => {
    const chunks: Buffer[] = [];
    let text = '';
    for (const row of rows) {
      for (let at = 0; at < writers.length; at++) {
        const value = bindings[at].read(row);
        text += (value === null ? '\\N' : writers[at](value)) + (at + 1 < writers.length ? '\t' : '\n');
      }
      if (text.length < CHUNK_LETTERS) continue;
      chunks.push(Buffer.from(text));
      text = '';
    }
    return [...chunks, Buffer.from(text)];
  };
}
