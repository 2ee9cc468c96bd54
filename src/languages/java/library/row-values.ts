/** The values of fields as Java objects, and back. */
import { KettleError, quote } from '../../../core/errors';
import {
  type Column,
  dateClassOf,
  Decimal,
  type Integer,
  isTemporal,
  type Timestamp,
  type Value,
  type ValueType,
} from '../../../core/values';
import { Boxed, plain, toBuffer, toBytes, toText } from '../objects';
import { touch } from '../touch';
import { JavaDate, JavaTimestamp, SqlDate, SqlTime } from './dates';
import { doubleOf, isNumber, longOf } from './numbers';

export class WrongTypeError extends KettleError {}

/** The Java class of each type's values. */
export const VALUE_CLASSES: Readonly<Record<ValueType, string>> = {
  String: 'String',
  Integer: 'Long',
  Number: 'Double',
  BigNumber: 'BigDecimal',
  Date: 'Date',
  Timestamp: 'Timestamp',
  Boolean: 'Boolean',
  Binary: 'byte[]',
};

/** A value as a variable of its own class holds it. */
export function toTyped(value: Value, type: ValueType): unknown {
  if (value === null) {
    return null;
  }
  if (type === 'Date' && typeof value === 'number') {
    return new JavaDate(value);
  }
  if (isTemporal(type)) {
    return new JavaTimestamp(value as Timestamp);
  }
  // The copy keeps a script from changing bytes that other rows share.
  return type === 'Binary' ? toBytes(Buffer.from(value as Buffer)) : value;
}

export function fieldToTyped(value: Value, column: Column): unknown {
  const kind = dateClassOf(column);
  if (value === null || column.type !== 'Date') {
    return toTyped(value, column.type);
  }
  if (kind === 'util.Date') {
    return new JavaDate(Number(value));
  }
  return kind === 'sql.Date' ? new SqlDate(Number(value)) : new JavaTimestamp(value as Timestamp);
}

/** What a JDBC driver's `getObject` gives. */
export function toDriverObject(value: Value, column: Column): unknown {
  const { type, sqlType, precision } = column;
  if (typeof value !== 'number') {
    return toObject(value, column);
  }
  if (sqlType === 'DECIMAL') {
    const decimal = type === 'Number' ? Decimal.ofNumber(value) : Decimal.ofInteger(value);
    return precision < 0 ? decimal : decimal.round(precision, 'HALF_UP');
  }
  if (type === 'Date' && sqlType === 'TIME') {
    return new SqlTime(value);
  }
  return type === 'Date' && sqlType === 'DATE' ? new SqlDate(value) : toObject(value, column);
}

export function toObject(value: Value, column: Column): unknown {
  const { type } = column;
  if (value === null || (type !== 'Integer' && type !== 'Number')) {
    return fieldToTyped(value, column);
  }
  return new Boxed(type === 'Integer' ? 'Long' : 'Double', value as Integer);
}

/**
 * An object as a value of a column. Any number serves for a numeric column, though Kettle's next
 * step would fail on some.
 */
export function fromObject(given: unknown, { name, type }: Pick<Column, 'name' | 'type'>): Value {
  const object = type === 'String' ? given : plain(given);
  if (object === null || object === undefined) {
    return null;
  }
  if (type === 'String') {
    return toText(object);
  }
  if (type === 'Integer' && isNumber(object)) {
    return longOf(object);
  }
  if (type === 'Number' && isNumber(object)) {
    return doubleOf(object);
  }
  if (type === 'BigNumber' && isNumber(object)) {
    return Decimal.parse(object.toString()) ?? Decimal.ofNumber(doubleOf(object));
  }
  if (isTemporal(type) && object instanceof JavaTimestamp) {
    return object.time;
  }
  if (isTemporal(type) && object instanceof JavaDate) {
    return object.millis;
  }
  if (type === 'Boolean' && typeof object === 'boolean') {
    return object;
  }
  if (type === 'Binary' && object instanceof Int8Array) {
    return Buffer.from(toBuffer(touch(object)));
  }
  throw new WrongTypeError(
    `field "${name}": ${quote(toText(object))} is not a value of the type ${type}`,
  );
}
