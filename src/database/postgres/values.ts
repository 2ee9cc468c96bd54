import type { Column } from '../../core/values/column';
import type { Decimal } from '../../core/values/decimal';
import type { Timestamp, Value, ValueType } from '../../core/values/value';
import type { ResultColumn } from '../data-rows';
import type { Connection } from '../dialect';
import { type JdbcColumn, kettleColumn } from '../jdbc-types';
import { valueReader } from '../read-values';
import { sqlTimeWriter } from '../sql/sql-time';

export const OID = {
  bool: 16,
  bytea: 17,
  char: 18,
  name: 19,
  int8: 20,
  int2: 21,
  int4: 23,
  text: 25,
  oid: 26,
  float4: 700,
  float8: 701,
  money: 790,
  bpchar: 1042,
  varchar: 1043,
  date: 1082,
  time: 1083,
  timestamp: 1114,
  timestamptz: 1184,
  timetz: 1266,
  bit: 1560,
  numeric: 1700,
};

/** The type that the JDBC driver gives a parameter. It leaves that of a date to the server. */
export const PARAMETER_TYPES: Readonly<Record<ValueType, keyof typeof OID | undefined>> = {
  String: 'varchar',
  Integer: 'int8',
  Number: 'float8',
  BigNumber: 'numeric',
  Boolean: 'bool',
  Binary: 'bytea',
  Date: undefined,
  Timestamp: undefined,
};

/** Dates end here in JavaScript; they stand for PostgreSQL's `infinity`. */
export const END_OF_TIME = 8.64e15;
const UNBOUNDED = 2 ** 31 - 1;

export interface ResultField {
  readonly name: string;
  readonly dataTypeID: number;
  readonly dataTypeModifier: number;
}

function jdbcColumn({ dataTypeID, dataTypeModifier: modifier }: ResultField): JdbcColumn {
  switch (dataTypeID) {
    case OID.int2:
      return { type: 'SMALLINT' };
    case OID.int4:
      return { type: 'INTEGER' };
    case OID.int8:
    case OID.oid:
      return { type: 'BIGINT' };
    case OID.numeric:
      return modifier < 0
        ? { type: 'DECIMAL' }
        : { type: 'DECIMAL', size: (modifier - 4) >> 16, scale: (modifier - 4) & 0xffff };
    case OID.float4:
      return { type: 'DOUBLE', size: 8, scale: 8 };
    case OID.float8:
    case OID.money:
      return { type: 'DOUBLE' };
    case OID.char:
      return { type: 'VARCHAR', size: 1 };
    case OID.bpchar:
    case OID.varchar:
    case OID.text:
    case OID.name:
      return { type: 'VARCHAR', size: modifier < 0 ? UNBOUNDED : modifier - 4 };
    case OID.bool:
      return { type: 'BOOLEAN' };
    case OID.bit:
      return { type: modifier === 1 ? 'BOOLEAN' : 'OTHER' };
    case OID.bytea:
      return { type: 'BINARY' };
    case OID.date:
    case OID.time:
    case OID.timetz:
      return { type: 'DATE', isTime: dataTypeID !== OID.date };
    case OID.timestamp:
    case OID.timestamptz:
      return { type: 'TIMESTAMP', scale: modifier < 0 ? 6 : modifier };
    default:
      return { type: 'OTHER' };
  }
}

export function resultColumn(field: ResultField, connection: Connection): ResultColumn {
  const column = kettleColumn(field.name, jdbcColumn(field), connection);
  const read = valueReader(column);
  if (column.type === 'Binary') {
    return { column, read: (raw) => Buffer.from((raw as string).slice(2), 'hex') };
  }
  if (field.dataTypeID === OID.money) {
    return {
      column,
      read: (raw) => read((raw as string).replace('(', '-').replace(/[^\d.-]/g, '')),
    };
  }
  if (column.type !== 'Date' && column.type !== 'Timestamp') {
    return { column, read };
  }
  return {
    column,
    read: (raw) => {
      if (raw === 'infinity') {
        return END_OF_TIME;
      }
      return raw === '-infinity' ? -END_OF_TIME : read(raw);
    },
  };
}

/** Writes a value that is not null as the server reads it. */
export function textWriter(column: Column): (value: Value) => string {
  switch (column.type) {
    case 'Date':
    case 'Timestamp': {
      const write = sqlTimeWriter(column, { withOffset: true });
      return (time) => {
        if (time === END_OF_TIME) {
          return 'infinity';
        }
        return time === -END_OF_TIME ? '-infinity' : write(time as Timestamp);
      };
    }
    case 'BigNumber':
      return (value) => (value as Decimal).toPlainString();
    case 'Number':
      return (value) => (Object.is(value, -0) ? '-0' : String(value));
    case 'Binary':
      return (value) => `\\x${(value as Buffer).toString('hex')}`;
    default:
      return String;
  }
}
