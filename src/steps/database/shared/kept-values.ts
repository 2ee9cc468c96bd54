/** Which values a table gives back unchanged, so that a step need not ask for what it has written. */
import type { Mapped } from '../../../core/model/table-use';
import { DAY, startOfDay } from '../../../core/values/calendar';
import { Decimal } from '../../../core/values/decimal';
import type { Field } from '../../../core/values/layout';
import type { Row, Value } from '../../../core/values/value';
import { zoneNamed } from '../../../core/values/zone';
import { binding } from '../../../database/bind';
import type { Storage } from '../../../database/dialect';
import { isAscii } from './keys';
import type { Table } from './table';

type Test = (value: Value) => boolean;

/** A double holds so many digits, and any numeric column may be read as one. */
const DIGITS = 15;
/** The years 1589 to 9892, which every calendar and database agrees on. */
const EARLIEST = -1.2e13;
const LATEST = 2.5e14;
/** Blanks beyond a column's length are cut off, and half a surrogate pair cannot be sent. */
const MAY_CHANGE = /\s$|\p{Surrogate}/u;

const never: Test = () => false;

/** Far from a change of the clocks, instants and clock times are in the same order. */
export function plainTimeTest(): (time: Value) => time is number {
  const zone = zoneNamed();
  return (time): time is number =>
    typeof time === 'number' &&
    Number.isInteger(time) &&
    time > EARLIEST &&
    time < LATEST &&
    zone.offsetAt(time - DAY / 8) === zone.offsetAt(time + DAY / 8);
}

function timeTest({ kind, scale = 0 }: Storage, field: Field): Test {
  if ((kind !== 'time' && kind !== 'day') || field.timeZone) {
    return never;
  }
  const isPlain = plainTimeTest();
  const zone = zoneNamed();
  if (kind === 'day' || field.precision === 1) {
    return (time) => isPlain(time) && startOfDay(time, zone) === time;
  }
  const step = 10 ** Math.max(0, 3 - scale);
  return (time) => isPlain(time) && time % step === 0;
}

function numberTest({ kind, scale = 0 }: Storage, { type }: Field): Test {
  if (kind === 'whole' && type === 'Integer') {
    return () => true;
  }
  if (kind === 'double' && type === 'Number') {
    return (value) => Number.isFinite(value) && !Object.is(value, -0);
  }
  if ((kind !== 'whole' && kind !== 'decimal' && kind !== 'double') || scale < 0) {
    return never;
  }
  const fits = (number: Decimal): boolean =>
    number.scale <= scale && number.precision - Math.min(0, number.scale) <= DIGITS;
  return (value) =>
    value instanceof Decimal
      ? fits(value.withoutTrailingZeros())
      : Number.isFinite(value) &&
        !Object.is(value, -0) &&
        fits(Decimal.ofNumber(value as number).withoutTrailingZeros());
}

function valueTest(storage: Storage, field: Field, isKey: boolean): Test {
  switch (field.type) {
    case 'String':
      if (storage.kind !== 'text') {
        return never;
      }
      return (text) =>
        !MAY_CHANGE.test(text as string) &&
        (!isKey || storage.isExact === true || isAscii(text as string));
    case 'Boolean':
      return (value) => storage.kind === 'boolean' && typeof value === 'boolean';
    case 'Date':
    case 'Timestamp':
      return timeTest(storage, field);
    case 'Binary':
      return never;
    default:
      return numberTest(storage, field);
  }
}

function rowTest(table: Table, values: readonly Mapped[], isKey: boolean): (row: Row) => boolean {
  const tests = values.map(({ column, field }): ((row: Row) => boolean) => {
    const storage = table.traits.plain ? table.traits.storage?.(column) : undefined;
    if (!storage) {
      return () => false;
    }
    const { read } = binding(field, table.database.connection);
    const isKept = valueTest(storage, field, isKey);
    return (row) => {
      const sent = read(row);
      return sent === null || (sent === row[field.index] && isKept(sent));
    };
  });
  return (row) => tests.every((test) => test(row));
}

/** Whether a row's values, once written to their columns, are read back as equal ones. */
export function keptTest(table: Table, values: readonly Mapped[]): (row: Row) => boolean {
  return rowTest(table, values, false);
}

/** Whether a row's key is kept, and is for the table equal to no such key of another `looseKey`. */
export function sureKeyTest(table: Table, keys: readonly Mapped[]): (row: Row) => boolean {
  return rowTest(table, keys, true);
}
