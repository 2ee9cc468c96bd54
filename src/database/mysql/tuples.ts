/** The VALUES of an INSERT of many rows. */
import { compile, numbered } from '../../core/compile';
import { ByteWriter } from '../../core/values/bytes/byte-writer';
import { column, type Column } from '../../core/values/column';
import { isTemporal, type Row } from '../../core/values/value';
import { type ValueWriter, valueWriter } from '../../formats/text/value-writers';
import type { Binding } from '../bind';
import { literalWriter } from './values';

export interface Tuples {
  /** Each row as `,(…)`. */
  readonly bytes: Buffer;
  /** The place behind each row. */
  readonly ends: readonly number[];
}

const QUOTE = 39;
const BACKSLASH = 92;
/** The years 69 to 9892, which have four digits and no era. */
const EARLIEST = -6e13;
const LATEST = 2.5e14;

/** Writes what `literalWriter` gives, and the common values without making a string of them. */
function cellWriter(given: Column, timeZone: string | undefined): ValueWriter {
  const literal = literalWriter(given, timeZone);
  const general: ValueWriter = (out, value) => out.text(literal(value));
  if (given.type === 'Integer') {
    return (out, value) =>
      typeof value === 'number' && value >= 0 ? out.digits(value, 1) : general(out, value);
  }
  if (given.type === 'String') {
    return (out, value) => {
      out.byte(QUOTE);
      if (out.plainText(value as string, QUOTE, BACKSLASH, 0)) {
        return out.byte(QUOTE);
      }
      out.at--;
      general(out, value);
    };
  }
  if (!isTemporal(given.type)) {
    return general;
  }
  const mask =
    given.type === 'Date' && given.precision === 1 ? 'yyyy-MM-dd' : 'yyyy-MM-dd HH:mm:ss';
  const write = valueWriter(
    column(given.name, 'Date', { mask, timeZone: timeZone ?? given.timeZone }),
  );
  return (out, time) => {
    if (typeof time !== 'number' || time % 1000 !== 0 || time < EARLIEST || time > LATEST) {
      return general(out, time);
    }
    out.byte(QUOTE);
    write(out, time);
    out.byte(QUOTE);
  };
}

/** `timeZone` is the server's, if it is not ours. The bytes are valid until the next call. */
export function tuplesEncoder(
  bindings: readonly Binding[],
  timeZone: string | undefined,
): (rows: readonly Row[]) => Tuples {
  const out = new ByteWriter();
  const sign = (text: string): string => `out.byte(${text.charCodeAt(0)});`;
  const cells = bindings.map(
    (_, at) =>
      `if ((value = read${at}(row)) === null) out.text('NULL'); else write${at}(out, value);`,
  );
  const writeRow = compile<(row: Row) => number>(
    {
      out,
      ...numbered(
        'read',
        bindings.map(({ read }) => read),
      ),
      ...numbered(
        'write',
        bindings.map((bound) => cellWriter(bound.column, timeZone)),
      ),
    },
    `(row) => {
      let value;
      ${sign(',')} ${sign('(')} ${cells.join(sign(','))} ${sign(')')}
      return out.at;
    }`,
  );
  return (rows) => {
    out.take();
    const ends = rows.map(writeRow);
    return { bytes: out.take(), ends };
  };
}

/** Statements that begin with `start` and have at most so many bytes of tuples, or else one row. */
export function statementsOf(start: string, { bytes, ends }: Tuples, mostBytes: number): string[] {
  const statements: string[] = [];
  let from = 0;
  ends.forEach((end, at) => {
    if (at === ends.length - 1 || ends[at + 1] - from > mostBytes) {
      statements.push(start + bytes.toString('utf8', from + 1, end));
      from = end;
    }
  });
  return statements;
}
