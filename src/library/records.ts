import { compile, numbered } from '../core/compile';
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
export type FedRecord = Readonly<Partial<RowRecord>>;

function fieldValueOf({ type }: Column): (value: Value) => FieldValue {
  if (isTemporal(type)) {
    return (value) => (value === null ? null : new Date(millisOf(value as Timestamp)));
  }
  return (value) => (value instanceof Decimal ? value.toPlainString() : (value as FieldValue));
}

type RecordMaker = (row: Readonly<Row>) => RowRecord;
const makers = new WeakMap<Layout, RecordMaker>();

/** Filling a copy is several times as fast as `Object.fromEntries`. */
function compileMaker({ names, columns }: Layout): RecordMaker {
  const empty = Object.fromEntries(names.map((name) => [name, null]));
  const fills = names.map((_, at) => `record[name${at}] = value${at}(row[${at}]);`);
  return compile(
    { empty, ...numbered('name', names), ...numbered('value', columns.map(fieldValueOf)) },
    `(row) => { const record = { ...empty }; ${fills.join(' ')} return record; }`,
  );
}

export function recordMaker(layout: Layout): RecordMaker {
  const make = makers.get(layout) ?? compileMaker(layout);
  makers.set(layout, make);
  return make;
}

function valueReader(column: Column): (value?: FieldValue) => Value {
  const { name, type } = column;
  const parse = parser(column);
  const plainType = type.toLowerCase();
  const takesDates = isTemporal(type);
  return (value = null) => {
    if (value === null || typeof value === 'string') {
      return parse(value);
    }
    if (type === 'Integer' && Number.isSafeInteger(value)) {
      return (value as number) || 0;
    }
    const isWhole = typeof value === 'bigint' || Number.isInteger(value);
    if (type === 'Integer' && isWhole) {
      return fitInteger(BigInt(value as number));
    }
    if (type === 'BigNumber' && (isWhole || typeof value === 'number')) {
      return isWhole ? Decimal.ofInteger(value as number) : Decimal.ofNumber(value as number);
    }
    if (takesDates && typeof value === 'object' && 'getTime' in value) {
      return value.getTime();
    }
    if (typeof value === plainType || (type === 'Binary' && Buffer.isBuffer(value))) {
      return value as Value;
    }
    throw new DataError(`${String(value)} is no ${type}`, { field: name });
  };
}

/**
 * Turns records into rows. A text is read by the column's mask; any other value must be of the
 * column's type.
 */
export function recordReader(layout: Layout): (record: FedRecord) => Row {
  const { names, columns } = layout;
  const known = new Set(names);
  const toRow = compile<(record: FedRecord) => Row>(
    { ...numbered('name', names), ...numbered('read', columns.map(valueReader)) },
    `(record) => [${names.map((_, at) => `read${at}(record[name${at}])`).join()}]`,
  );
  // A record may have more than is fed, but not a field's value under a misspelt name.
  const checkSpelling = (record: FedRecord, key: string): void => {
    const missing = names.filter((name) => !(name in record));
    const likely = missing.length > 0 && suggest(key, missing);
    if (likely) {
      throw new DataError(`the feed has no such field; did you mean "${likely}"?`, { field: key });
    }
  };
  return (record) => {
    for (const key in record) {
      if (!known.has(key)) {
        checkSpelling(record, key);
      }
    }
    return toRow(record);
  };
}
