import type * as Mssql from 'mssql';
import { dateOfDayNumber, DAY, dayNumberOf } from '../../core/values/calendar';
import type { Column } from '../../core/values/column';
import type { Decimal } from '../../core/values/decimal';
import {
  millisOf,
  nanosOf,
  type Row,
  type Timestamp,
  timestamp,
  type Value,
} from '../../core/values/value';
import { offsetText, zoneNamed } from '../../core/values/zone';
import { finite } from '../bind';
import type { Connection } from '../dialect';
import { type JdbcColumn, kettleColumn } from '../jdbc-types';
import { type ValueReader, valueReader } from '../read-values';
import { clockOffset, markedIfSkipped, unmarked } from '../sql/skipped-time';
import { loadMssql, type Metadata, nanosIn, offsetIn, withNanos } from './internals';

const MAX = 0xffff;
const UNBOUNDED = 2 ** 31 - 1;
const FIRST_DATETIME_YEAR = 1753;

function jdbcColumn(metadata: Metadata, isJtds: boolean): JdbcColumn {
  const { type, dataLength = 0, precision, scale } = metadata;
  const { name } = type;
  const whole = { TinyInt: 1, SmallInt: 2, Int: 4, BigInt: 8, IntN: dataLength }[name];
  if (whole) {
    return { type: ({ 1: 'TINYINT', 2: 'SMALLINT', 4: 'INTEGER' } as const)[whole] ?? 'BIGINT' };
  }
  if (/^(Decimal|Numeric)/.test(name)) {
    return { type: 'DECIMAL', size: precision, scale };
  }
  if (name.includes('Money')) {
    return { type: 'DECIMAL', size: name === 'Money' || dataLength === 8 ? 19 : 10, scale: 4 };
  }
  if (/^(Float|Real)/.test(name)) {
    return { type: 'DOUBLE', size: name === 'Real' || dataLength === 4 ? 7 : 15 };
  }
  if (name.startsWith('Bit')) {
    return { type: 'BOOLEAN' };
  }
  if (name.endsWith('Char') && dataLength !== MAX) {
    return { type: 'VARCHAR', size: name[0] === 'N' ? dataLength / 2 : dataLength };
  }
  if (/Char|Text|Xml/.test(name)) {
    return isJtds ? { type: 'CLOB' } : { type: 'VARCHAR', size: UNBOUNDED };
  }
  if (name === 'Variant') {
    return { type: 'VARCHAR', size: 8000 };
  }
  if (name === 'UniqueIdentifier') {
    return { type: 'VARCHAR', size: 36 };
  }
  if (/Binary|Image|UDT/.test(name)) {
    return { type: 'BINARY' };
  }
  if (name.includes('DateTime')) {
    const isSmall = name === 'SmallDateTime' || (name === 'DateTimeN' && dataLength === 4);
    return { type: 'TIMESTAMP', scale: isSmall ? 0 : (scale ?? 3) };
  }
  return { type: name === 'Date' || name === 'Time' ? 'DATE' : 'OTHER', isTime: name === 'Time' };
}

/** SQL Server's calendar is Gregorian throughout, while Java's is Julian before 1582. */
function inJavasCalendar(clock: Date): number {
  const day = dayNumberOf(clock.getUTCFullYear(), clock.getUTCMonth() + 1, clock.getUTCDate());
  return clock.getTime() + (day - Math.floor(clock.getTime() / DAY)) * DAY;
}

function inServersCalendar(wallClock: number): Date {
  const { year, month, day } = dateOfDayNumber(Math.floor(wallClock / DAY));
  const clock = new Date(wallClock);
  clock.setUTCFullYear(year, month - 1, day);
  // The driver checks the year in Node's zone, whatever it is told.
  return Object.assign(clock, { getFullYear: () => year });
}

/** jTDS speaks an old protocol, in which the newer types of time arrive as this part of a text. */
const AS_TEXT: Readonly<Record<string, readonly [start: number, end: number] | undefined>> = {
  Date: [0, 10],
  Time: [11, 19],
  DateTime2: [0, 19],
  DateTimeOffset: [0, 19],
};

function textColumn(
  { colName, type, scale = 0 }: Metadata,
  [start, wholeEnd]: readonly [number, number],
  connection: Connection,
): { column: Column; read: ValueReader } {
  const end = scale > 0 ? wholeEnd + 1 + scale : wholeEnd;
  const read = (raw: unknown): Value => {
    const date = raw as Date;
    const offset = offsetIn(date);
    const clock = new Date(date.getTime() + (offset ?? 0)).toISOString().replace('T', ' ');
    const text = (clock.slice(0, -1) + String(nanosIn(date)).padStart(6, '0')).slice(start, end);
    return offset === undefined ? text : `${text} ${offsetText(offset)}`;
  };
  const size = end - start + (type.name === 'DateTimeOffset' ? ' +00:00'.length : 0);
  return { column: kettleColumn(colName, { type: 'VARCHAR', size }, connection), read };
}

export function resultColumn(
  metadata: Metadata,
  connection: Connection,
): { column: Column; read: ValueReader } {
  const isJtds = connection.settings.type === 'MSSQL';
  const cut = isJtds && AS_TEXT[metadata.type.name];
  if (cut) {
    return textColumn(metadata, cut, connection);
  }
  const column = kettleColumn(metadata.colName, jdbcColumn(metadata, isJtds), connection);
  if (column.type !== 'Date' && column.type !== 'Timestamp') {
    return { column, read: valueReader(column) };
  }
  const zone = zoneNamed();
  const read = (raw: unknown): Value => {
    // The driver gives the clock's time as if it were UTC.
    const date = raw as Date;
    const isZoned = metadata.type.name === 'DateTimeOffset';
    const millis = isZoned ? date.getTime() : zone.instantOf(inJavasCalendar(date));
    const time = timestamp(millis, nanosIn(date));
    return isZoned || metadata.type.name === 'Date'
      ? time
      : markedIfSkipped(time, inJavasCalendar(date), zone);
  };
  return { column, read };
}

export interface Parameter {
  /** What stands for it in the SQL. */
  readonly sql: string;
  readonly type: Mssql.ISqlType | (() => Mssql.ISqlType);
  readonly value: unknown;
}

export interface Rules {
  readonly unicode: boolean;
  /** Times go as the jTDS driver sends them: as DATETIME, in steps of 1/300 second. */
  readonly legacyDates: boolean;
}

const MOST_DIGITS = 38;

/**
 * The rows of one VALUES get one type, in which the scale would give way. So all values of a field
 * are declared alike, with the digits that they have.
 */
function decimalTypes(columns: readonly Column[], values: Row): Map<string, string> {
  const digits = new Map<string, readonly [whole: number, scale: number]>();
  columns.forEach(({ name, type }, at) => {
    if (type === 'BigNumber') {
      const text = (values[at] as Decimal | null)?.abs().toPlainString() ?? '0';
      const [whole, fraction = ''] = text.split('.');
      const [most, scale] = digits.get(name) ?? [0, 0];
      digits.set(name, [Math.max(most, whole.length), Math.max(scale, fraction.length)]);
    }
  });
  const types = [...digits].map(([name, [whole, scale]]): [string, string] => {
    // A column that holds so many whole digits has no room for more decimals either.
    const kept = Math.max(0, Math.min(scale, MOST_DIGITS - whole));
    return [name, `DECIMAL(${MOST_DIGITS}, ${kept})`];
  });
  return new Map(types);
}

export function parametersOf(columns: readonly Column[], values: Row, rules: Rules): Parameter[] {
  const decimals = decimalTypes(columns, values);
  return columns.map((column, at) => {
    const parameter = parameterOf(`@p${at}`, column, values[at], rules);
    const sql = `CAST(${parameter.sql} AS ${decimals.get(column.name)})`;
    return column.type === 'BigNumber' ? { ...parameter, sql } : parameter;
  });
}

/** Without a length, the driver declares the value's own, and 1 for null. */
const declaredLength = (length: number, usual: number): number => (length > usual ? MAX : usual);

function parameterOf(sql: string, column: Column, value: Value, rules: Rules): Parameter {
  const { TYPES } = loadMssql();
  switch (column.type) {
    case 'String': {
      const type = rules.unicode
        ? TYPES.NVarChar(declaredLength(String(value).length, 4000))
        : TYPES.VarChar(declaredLength(Buffer.byteLength(String(value)), 8000));
      return { sql, type, value };
    }
    case 'Integer':
      return { sql, type: TYPES.BigInt, value };
    case 'Number':
      // The driver would send a null for NaN.
      return { sql, type: TYPES.Float, value: finite(value, column) };
    case 'Boolean':
      return { sql, type: TYPES.Bit, value };
    case 'Binary': {
      const length = declaredLength((value as Buffer | null)?.length ?? 0, 8000);
      return { sql, type: TYPES.VarBinary(length), value };
    }
    case 'BigNumber':
      return {
        sql,
        type: TYPES.NVarChar(4000),
        value: value && (value as Decimal).toPlainString(),
      };
    case 'Date':
    case 'Timestamp': {
      if (value === null) {
        return { sql, type: rules.legacyDates ? TYPES.DateTime : TYPES.DateTime2, value };
      }
      const millis = millisOf(value as Timestamp);
      const clock = inServersCalendar(
        Math.floor(millis) + clockOffset(millis, zoneNamed(column.timeZone)),
      );
      if (column.type === 'Date' && column.precision === 1) {
        return { sql, type: TYPES.Date, value: clock };
      }
      const isLegacy = rules.legacyDates && clock.getUTCFullYear() >= FIRST_DATETIME_YEAR;
      const type = isLegacy ? TYPES.DateTime : TYPES.DateTime2;
      return {
        sql,
        type,
        value: withNanos(clock, nanosOf(unmarked(value as Timestamp)) % 1e6),
      };
    }
  }
}
