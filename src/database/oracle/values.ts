import type Oracle from 'oracledb';
import { column as newColumn, type Column } from '../../core/values/column';
import type { Decimal } from '../../core/values/decimal';
import { millisOf, type Timestamp, type Value } from '../../core/values/value';
import type { Connection } from '../dialect';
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
  // A scale of -127 stands for none.
  if (name === 'NUMBER') {
    return scale === -127
      ? { type: precision > 0 ? 'DOUBLE' : 'DECIMAL' }
      : { type: 'DECIMAL', size: precision, scale };
  }
  if (name.startsWith('BINARY_')) {
    return { type: 'DOUBLE' };
  }
  if (/CHAR|^LONG$|^RAW$/.test(name)) {
    return { type: 'VARCHAR', size: byteSize };
  }
  if (name.endsWith('CLOB')) {
    return { type: 'CLOB' };
  }
  if (name === 'DATE' || name.startsWith('TIMESTAMP')) {
    return { type: 'TIMESTAMP', scale: name === 'DATE' ? 0 : precision };
  }
  if (name === 'BLOB' || name === 'LONG RAW') {
    return { type: 'BINARY' };
  }
  return { type: name === 'BOOLEAN' ? name : 'OTHER' };
}

export function resultColumn(
  metadata: Metadata,
  connection: Connection,
): { column: Column; read: ValueReader } {
  const jdbc = jdbcColumn(metadata);
  const isInteger =
    jdbc.type === 'DECIMAL' &&
    jdbc.size === 38 &&
    jdbc.scale === 0 &&
    !connection.isOn('STRICT_NUMBER_38_INTERPRETATION');
  const column = isInteger
    ? newColumn(metadata.name, 'Integer', { length: 38, precision: 0 })
    : kettleColumn(metadata.name, jdbc, connection);
  return { column, read: readerOf(column) };
}

export function readerOf(column: Column): ValueReader {
  const read = valueReader(column);
  if (column.type === 'Timestamp') {
    return exactTimeOf;
  }
  if (column.type === 'Date') {
    return (raw) => millisOf(exactTimeOf(raw));
  }
  if (column.type !== 'String') {
    return read;
  }
  return (raw) => {
    if (typeof raw !== 'object') {
      return read(raw);
    }
    return Buffer.isBuffer(raw) ? raw.toString('hex').toUpperCase() : JSON.stringify(raw);
  };
}

export interface Parameter {
  /** What stands for it in the SQL. */
  sql(name: string): string;
  readonly type: Oracle.DbType;
  write(value: Value): unknown;
}

/** Dates and BigNumbers travel as text in forms that do not depend on the session's language. */
export function parameterOf(column: Column): Parameter {
  const { DB_TYPE_VARCHAR, DB_TYPE_NUMBER, DB_TYPE_RAW } = oracledb();
  const plain = { sql: (name: string) => name, write: (value: Value) => value };
  switch (column.type) {
    case 'String':
      return { ...plain, type: DB_TYPE_VARCHAR };
    case 'Integer':
    case 'Number':
      return { ...plain, type: DB_TYPE_NUMBER };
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
