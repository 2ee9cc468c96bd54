/** Rows as JSON. What that cannot hold exactly is its text by the field's mask. */
import { maskSecrets } from '../core/log/secrets';
import { ByteWriter } from '../core/values/bytes/byte-writer';
import { column, type Column } from '../core/values/column';
import { plainFormatter } from '../core/values/format';
import type { Layout } from '../core/values/layout';
import { DATE_MASK } from '../core/values/standard-masks';
import { isNumeric, type Row, type Value } from '../core/values/value';
import { type ValueWriter, valueWriter } from '../formats/text/value-writers';

const QUOTE = 34;
const BACKSLASH = 92;
const LAST_CONTROL = 31;

function jsonValue(field: Column): (value: Value) => Value {
  const format = plainFormatter(field);
  const isNumber = isNumeric(field.type);
  return (value) =>
    value === null || typeof value === 'boolean' || (isNumber && Number.isFinite(value))
      ? value
      : format(value);
}

export function jsonRecords({ columns }: Layout, rows: readonly Row[]): Record<string, unknown>[] {
  const values = columns.map(jsonValue);
  return rows.map((row) =>
    Object.fromEntries(columns.map(({ name }, at) => [name, values[at](row[at])])),
  );
}

function writeText(out: ByteWriter, text: string): void {
  out.byte(QUOTE);
  if (!out.plainText(text, QUOTE, BACKSLASH, LAST_CONTROL)) {
    out.text(JSON.stringify(text).slice(1, -1));
  }
  out.byte(QUOTE);
}

function jsonWriter(field: Column): ValueWriter {
  if (field.type === 'Date') {
    const write = valueWriter(column(field.name, 'Date', { mask: DATE_MASK }));
    return (out, value) => {
      out.byte(QUOTE);
      write(out, value);
      out.byte(QUOTE);
    };
  }
  const exact = jsonValue(field);
  return (out, value) => {
    const given = exact(value);
    if (typeof given === 'string') {
      writeText(out, maskSecrets(given));
    } else if (Number.isSafeInteger(given) && (given as number) >= 0) {
      out.digits(given as number, 1);
    } else {
      out.text(String(given));
    }
  };
}

/** Gives one object on a line for each row, without secrets. The bytes hold until the next call. */
export function jsonLines({ columns }: Layout): (rows: readonly Row[]) => Buffer {
  const out = new ByteWriter();
  const writers = columns.map(jsonWriter);
  const keys = columns.map(({ name }, at) =>
    Buffer.from(`${at > 0 ? ',' : ''}${JSON.stringify(name)}:`),
  );
  return (rows) => {
    for (const row of rows) {
      out.text('{');
      for (let at = 0; at < keys.length; at++) {
        out.raw(keys[at]);
        if (row[at] === null) {
          out.text('null');
        } else {
          writers[at](out, row[at]);
        }
      }
      out.text('}\n');
    }
    return out.take();
  };
}
