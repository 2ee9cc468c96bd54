import type { Column } from '../core/values/column';
import { Decimal } from '../core/values/decimal';
import type { Layout } from '../core/values/layout';
import { parser } from '../core/values/parse';
import { DataError } from '../core/errors';
import { suggest } from '../core/suggest';
import { fitInteger } from '../core/values/integer';
import { isTemporal, millisOf, type Row, type Timestamp, type Value } from '../core/values/value';

/**
 * An Integer is a bigint only beyond 2^53, a BigNumber is its exact text, and a Timestamp is cut to
 * a Date's milliseconds.
 */
export type FieldValue = string | number | bigint | boolean | Date | Buffer | null;
/** A row by field name. */
export type RowRecord = Record<string, FieldValue>;

function toFieldValue(value: Value, { type }: Column): FieldValue {
  if (value !== null && isTemporal(type)) {
    return new Date(millisOf(value as Timestamp));
  }
  return value instanceof Decimal ? value.toPlainString() : (value as FieldValue);
}

export function toRecord(layout: Layout, row: Readonly<Row>): RowRecord {
  return Object.fromEntries(
    layout.columns.map((column, at) => [column.name, toFieldValue(row[at], column)]),
  );
}

/**
 * Turns records into rows. A text is read by the column's mask; any other value must be of the
 * column's type.
 */
export function recordReader(layout: Layout): (record: Readonly<Partial<RowRecord>>) => Row {
  const readers = layout.columns.map((column) => {
    const { name, type } = column;
    const parse = parser(column);
    return ({ [name]: value = null }: Readonly<Partial<RowRecord>>): Value => {
      if (value === null || typeof value === 'string') {
        return parse(value);
      }
      const isWhole = typeof value === 'bigint' || Number.isInteger(value);
      if (type === 'Integer' && isWhole) {
        return fitInteger(BigInt(value as number));
      }
      if (type === 'BigNumber' && (isWhole || typeof value === 'number')) {
        return isWhole ? Decimal.ofInteger(value as number) : Decimal.ofNumber(value as number);
      }
      if (isTemporal(type) && typeof value === 'object' && 'getTime' in value) {
        return value.getTime();
      }
      if (typeof value === type.toLowerCase() || (type === 'Binary' && Buffer.isBuffer(value))) {
        return value as Value;
      }
      throw new DataError(`${String(value)} is no ${type}`, { field: name });
    };
  });
  const names = new Set(layout.names);
  return (record) => {
    for (const key in record) {
      // A record may have more than is fed, but not a field's value under a misspelt name.
      const likely = names.has(key)
        ? undefined
        : suggest(
            key,
            layout.names.filter((name) => !(name in record)),
          );
      if (likely) {
        throw new DataError(`the feed has no such field; did you mean "${likely}"?`, {
          field: key,
        });
      }
    }
    return readers.map((read) => read(record));
  };
}
