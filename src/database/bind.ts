/** From a stream's values to those that a database is given. */
import { DataError } from '../core/errors';
import { column, type Column } from '../core/values/column';
import { nullTest } from '../core/values/compare';
import { Decimal } from '../core/values/decimal';
import { formatter } from '../core/values/format';
import type { Field } from '../core/values/layout';
import { isSet } from '../core/values/settings';
import { isTemporal, millisOf, type Row, type Timestamp, type Value } from '../core/values/value';
import type { Connection } from './dialect';
import type { Plain } from './driver';
import { movedTime } from './flaws';
import { isSkipped } from './sql/skipped-time';

/** The others are given an instant, which a time in a skipped hour does not have. */
const SEND_CLOCK_TIMES = ['postgres', 'mysql', 'mssql', 'oracle'];

export interface Binding {
  /** What the database is given. */
  readonly column: Column;
  readonly read: (row: Row) => Value;
}

function rounded(value: number, places: number, scale: number): number {
  if (Math.round(value * scale) / scale === value || !Number.isFinite(value)) {
    // A decimal has no negative zero.
    return value + 0;
  }
  return Decimal.ofNumber(value).round(places, 'HALF_EVEN').toNumber();
}

interface Derived extends Field {
  readonly derive?: (row: Row) => Value;
}

/** A parameter that is worked out from the row instead of being one of its fields. */
export function derived(column: Column, derive: (row: Row) => Value): Derived {
  return { ...column, index: -1, derive };
}

/**
 * As in Kettle, an empty String is null, a Number is rounded to its precision, and a Boolean may
 * become Y or N.
 */
export function binding(field: Derived, connection: Connection): Binding {
  const { index, type, precision, derive } = field;
  if (derive) {
    return { column: field, read: derive };
  }
  if (type === 'Boolean' && !connection.hasBooleans) {
    return {
      column: column(field.name, 'String'),
      read: (row) => {
        if (row[index] === null) {
          return null;
        }
        return row[index] ? 'Y' : 'N';
      },
    };
  }
  if (type === 'String') {
    const isNull = nullTest(field);
    const text = formatter(field);
    return { column: field, read: (row) => (isNull(row[index]) ? null : text(row[index])) };
  }
  if (type === 'Number' && precision >= 0) {
    const scale = 10 ** precision;
    return {
      column: field,
      read: (row) => (row[index] === null ? null : rounded(row[index] as number, precision, scale)),
    };
  }
  const given = isSet('KETTLE_COMPATIBILITY_DB_IGNORE_TIMEZONE')
    ? { ...field, timeZone: undefined }
    : field;
  const { family } = connection.dialect;
  if (isTemporal(type) && !SEND_CLOCK_TIMES.includes(family)) {
    return {
      column: given,
      read(row) {
        const time = row[index] as Timestamp | null;
        const isMoved = time !== null && isSkipped(millisOf(time));
        return isMoved ? movedTime(time, field.name) : time;
      },
    };
  }
  return { column: given, read: (row) => row[index] };
}

/** For a database that has neither NaN nor infinity. */
export function finite(value: Value, { name }: Column): Value {
  if (value !== null && !Number.isFinite(value)) {
    throw new DataError(`the database cannot hold ${String(value)}`, { field: name });
  }
  return value;
}

export function fieldOfPlain(value: Plain, index: number): Field {
  const field = (type: Column['type']): Field => ({
    ...column(`parameter ${index + 1}`, type),
    index,
  });
  if (typeof value === 'number') {
    return field(Number.isSafeInteger(value) ? 'Integer' : 'Number');
  }
  if (typeof value === 'bigint') {
    return field('Integer');
  }
  if (typeof value === 'boolean') {
    return field('Boolean');
  }
  if (value === null || typeof value === 'string') {
    return field('String');
  }
  if (value instanceof Decimal) {
    return field('BigNumber');
  }
  return field(Buffer.isBuffer(value) ? 'Binary' : 'Date');
}

export function valueOfPlain(value: Plain): Value {
  return typeof value === 'object' && value !== null && 'getTime' in value
    ? value.getTime()
    : value;
}
