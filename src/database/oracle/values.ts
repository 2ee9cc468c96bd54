import type Oracle from 'oracledb';
import type { Column } from '../../core/values/column';
import type { Decimal } from '../../core/values/decimal';
import { isTemporal, millisOf, type Timestamp, type Value } from '../../core/values/value';
import { zoneNamed } from '../../core/values/zone';
import type { Connection } from '../dialect';
import { finite } from '../bind';
import { type JdbcColumn, kettleColumn } from '../jdbc-types';
import { type ValueReader, valueReader } from '../read-values';
import { sqlTimeWriter } from '../sql/sql-time';
import { exactTimeOf, oracledb } from './internals';

export type Metadata = Omit<Oracle.Metadata<unknown>, 'dbTypeClass'>;

/** Numbers come as text, which keeps their digits, and large objects come whole. */
export function fetchTypeHandler({
  dbTypeName = '',
}: Metadata): Oracle.FetchTypeResponse | undefined {
  if (/^(NUMBER|N?CLOB)$/.test(dbTypeName)) {
    return { type: oracledb().STRING };
  }
  return dbTypeName === 'BLOB' ? { type: oracledb().BUFFER } : undefined;
}

function jdbcColumn({
  dbTypeName: name = '',
  byteSize,
  precision = 0,
  scale = 0,
}: Metadata): JdbcColumn {
  // A scale of -127 stands for none, as in a FLOAT.
  if (name === 'NUMBER') {
    return { type: 'DECIMAL', size: precision, scale: scale === -127 ? -1 : scale };
  }
  if (name.startsWith('BINARY_')) {
    return { type: 'DOUBLE' };
  }
  if (/CHAR|^LONG|^RAW$/.test(name)) {
    return { type: 'VARCHAR', size: byteSize };
  }
  if (name.endsWith('CLOB')) {
    return { type: 'CLOB' };
  }
  if (name === 'DATE' || name.startsWith('TIMESTAMP')) {
    return { type: 'TIMESTAMP', scale: name === 'DATE' ? 0 : precision };
  }
  if (name === 'BLOB') {
    return { type: 'BINARY' };
  }
  return { type: name === 'BOOLEAN' ? name : 'OTHER' };
}

export function resultColumn(
  metadata: Metadata,
  connection: Connection,
): { column: Column; read: ValueReader } {
  const column = kettleColumn(metadata.name, jdbcColumn(metadata), connection);
  return { column, read: readerOf(column) };
}

/** An interval as `-1-2` or `1 2:3:4.5`, and anything else as JSON. */
function objectText(raw: object): string {
  const { IntervalDS, IntervalYM } = oracledb();
  const signed = (parts: (number | undefined)[]): [string, ...number[]] => [
    parts.some((part = 0) => part < 0) ? '-' : '',
    ...parts.map((part = 0) => Math.abs(part)),
  ];
  if (raw instanceof IntervalYM) {
    const [sign, years, months] = signed([raw.years, raw.months]);
    return `${sign}${years}-${months}`;
  }
  if (raw instanceof IntervalDS) {
    const [sign, days, hours, minutes, seconds, nanos] = signed([
      raw.days,
      raw.hours,
      raw.minutes,
      raw.seconds,
      raw.fseconds,
    ]);
    const fraction = String(nanos)
      .padStart(9, '0')
      .replace(/(?<=.)0+$/, '');
    return `${sign}${days} ${hours}:${minutes}:${seconds}.${fraction}`;
  }
  return JSON.stringify(raw);
}

export function readerOf(column: Column): ValueReader {
  const read = valueReader(column);
  if (isTemporal(column.type)) {
    return exactTimeOf;
  }
  if (column.type !== 'String') {
    return read;
  }
  return (raw) => {
    if (typeof raw !== 'object') {
      return read(raw);
    }
    return Buffer.isBuffer(raw) ? raw.toString('hex').toUpperCase() : objectText(raw);
  };
}

export interface Parameter {
  /** What stands for it in the SQL. */
  sql(name: string): string;
  readonly type: Oracle.DbType;
  write(value: Value): unknown;
}

/** The driver would send a size for any type, in the place of that which a number or date needs. */
export function sizeFor(type: Oracle.DbType, bytes: () => number): { maxSize?: number } {
  const { DB_TYPE_VARCHAR, DB_TYPE_RAW } = oracledb();
  return type === DB_TYPE_VARCHAR || type === DB_TYPE_RAW ? { maxSize: bytes() } : {};
}

/** Dates and BigNumbers travel as text in forms that do not depend on the session's language. */
export function parameterOf(column: Column): Parameter {
  const { DB_TYPE_VARCHAR, DB_TYPE_NUMBER, DB_TYPE_RAW } = oracledb();
  const plain = { sql: (name: string) => name, write: (value: Value) => value };
  switch (column.type) {
    case 'String':
      return { ...plain, type: DB_TYPE_VARCHAR };
    case 'Integer':
      return { ...plain, type: DB_TYPE_NUMBER };
    case 'Number':
      // The driver would encode the letters of "Infinity" as digits.
      return { ...plain, type: DB_TYPE_NUMBER, write: (value) => finite(value, column) };
    case 'Boolean':
      return { ...plain, type: DB_TYPE_NUMBER, write: Number };
    case 'Binary':
      return { ...plain, type: DB_TYPE_RAW };
    case 'BigNumber':
      return {
        sql: (name) => `TO_NUMBER(${name})`,
        type: DB_TYPE_VARCHAR,
        write: (value) => `${(value as Decimal).unscaled}E${-(value as Decimal).scale}`,
      };
    case 'Date':
    case 'Timestamp': {
      const write = sqlTimeWriter(column);
      return {
        sql: (name) => `TO_TIMESTAMP(${name}, 'YYYY-MM-DD HH24:MI:SS.FF')`,
        type: DB_TYPE_VARCHAR,
        write: (time) => write(time as Timestamp),
      };
    }
  }
}

/** A procedure's OUT or INOUT argument, which cannot be an expression. */
export function outArgumentOf(column: Column): Omit<Parameter, 'sql'> & { read: ValueReader } {
  const { DB_TYPE_VARCHAR, DB_TYPE_TIMESTAMP } = oracledb();
  const parameter = parameterOf(column);
  const read = readerOf(column);
  if (isTemporal(column.type)) {
    // The driver writes what a clock in Node's zone shows.
    const write = (time: Value): Date => {
      const millis = Math.floor(millisOf(time as Timestamp));
      const clock = new Date(millis + zoneNamed(column.timeZone).offsetAt(millis));
      return new Date(clock.toISOString().slice(0, -1));
    };
    return { type: DB_TYPE_TIMESTAMP, write, read };
  }
  if (column.type !== 'Integer' && column.type !== 'BigNumber') {
    return { ...parameter, read };
  }
  // The driver would make a double of a number. The text has the session's decimal sign.
  return {
    type: DB_TYPE_VARCHAR,
    write: (value) => String(parameter.write(value)),
    read: (raw) => read(String(raw).replace(',', '.')),
  };
}
