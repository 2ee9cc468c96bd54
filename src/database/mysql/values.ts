import type { FieldPacket } from 'mysql2';
import { DataError } from '../../core/errors';
import type { Column } from '../../core/values/column';
import type { Decimal } from '../../core/values/decimal';
import { javaDouble } from '../../core/values/java-text';
import type { Timestamp, Value } from '../../core/values/value';
import { zoneNamed } from '../../core/values/zone';
import type { ResultColumn } from '../data-rows';
import type { Connection } from '../dialect';
import { type JdbcColumn, kettleColumn } from '../jdbc-types';
import { valueReader } from '../read-values';
import { sqlTimeWriter } from '../sql/sql-time';

/** The JDBC options that change values. */
export interface ValueRules {
  readonly tinyIntIsBoolean: boolean;
  readonly yearIsDate: boolean;
  /** `exception`, `converttonull` or `round`. */
  readonly zeroDates: string;
  /** The zone of the server's DATETIME values, if it is not ours. */
  readonly timeZone: string | undefined;
}

const TYPE = {
  decimal: 0,
  tiny: 1,
  short: 2,
  long: 3,
  float: 4,
  double: 5,
  null: 6,
  timestamp: 7,
  longLong: 8,
  medium: 9,
  date: 10,
  time: 11,
  dateTime: 12,
  year: 13,
  bit: 16,
  json: 245,
  newDecimal: 246,
};
const UNSIGNED = 32;
const BINARY_CHARSET = 63;

function jdbcColumn(field: FieldPacket, rules: ValueRules): JdbcColumn {
  const { columnLength: length = 0, decimals: scale } = field;
  const unsigned = (Number(field.flags) & UNSIGNED) !== 0;
  switch (field.columnType) {
    case TYPE.tiny:
      return { type: length === 1 && rules.tinyIntIsBoolean ? 'BOOLEAN' : 'TINYINT' };
    case TYPE.short:
      return { type: 'SMALLINT' };
    case TYPE.long:
    case TYPE.medium:
      return { type: 'INTEGER' };
    case TYPE.longLong:
      return { type: 'BIGINT', unsigned };
    case TYPE.decimal:
    case TYPE.newDecimal:
      return { type: 'DECIMAL', size: length - (scale > 0 ? 1 : 0) - (unsigned ? 0 : 1), scale };
    case TYPE.float:
    case TYPE.double:
      return scale >= Math.min(length, 31)
        ? { type: 'DOUBLE' }
        : { type: 'DOUBLE', size: length, scale };
    case TYPE.timestamp:
    case TYPE.dateTime:
      return { type: 'TIMESTAMP' };
    case TYPE.date:
      return { type: 'DATE' };
    case TYPE.time:
      return { type: 'DATE', isTime: true };
    case TYPE.year:
      return { type: rules.yearIsDate ? 'DATE' : 'SMALLINT' };
    case TYPE.bit:
      return { type: length === 1 ? 'BOOLEAN' : 'BINARY' };
    case TYPE.null:
    case TYPE.json:
      return { type: 'VARCHAR' };
    default:
      return { type: field.characterSet === BINARY_CHARSET ? 'BINARY' : 'VARCHAR' };
  }
}

/** Otherwise the session has chosen another character set for its results. */
export function isUtf8OrBytes({ characterSet, encoding }: FieldPacket): boolean {
  return characterSet === BINARY_CHARSET || encoding === 'utf8';
}

export function resultColumn(
  field: FieldPacket,
  connection: Connection,
  rules: ValueRules,
): ResultColumn {
  const jdbc = jdbcColumn(field, rules);
  const column = kettleColumn(field.name, jdbc, connection);
  const timeZone = jdbc.type === 'TIMESTAMP' ? rules.timeZone : undefined;
  const read = valueReader(column, zoneNamed(timeZone));
  const refuse = (reason: string): never => {
    throw new DataError(reason, { field: field.name });
  };
  if (jdbc.type !== 'DATE' && jdbc.type !== 'TIMESTAMP') {
    return { column, read, isBytes: jdbc.type === 'BINARY' || field.columnType === TYPE.bit };
  }
  const zero = (): Value => {
    if (rules.zeroDates === 'round') {
      return read('0001-01-01');
    }
    if (rules.zeroDates === 'converttonull') {
      return null;
    }
    return refuse(
      '0000-00-00 is no date; the connection option ' +
        'zeroDateTimeBehavior=convertToNull makes it null',
    );
  };
  if (field.columnType === TYPE.year) {
    return { column, read: (raw) => (Number(raw) === 0 ? zero() : read(`${raw}-01-01`)) };
  }
  return {
    column,
    timeZone,
    read: (raw) => ((raw as string).startsWith('0000-00-00') ? zero() : read(raw)),
  };
}

/** Beyond this, a value in hexadecimal digits may outgrow a packet that would hold the value. */
const LONG = 16 * 1024;
const STAND_INS = [...'\x01\x02\x03\x04\x05\x06\x07\x08~^|#'];

const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;

function textLiteral(text: string): string {
  const isLong = text.length > LONG;
  if (!text.includes('\\') && (isLong || !text.includes('\0'))) {
    return quoted(text);
  }
  const standIn = isLong && STAND_INS.find((sign) => !text.includes(sign));
  return standIn
    ? `REPLACE(${quoted(text.replaceAll('\\', standIn))}, '${standIn}', _ascii X'5c')`
    : `_utf8mb4 X'${Buffer.from(text).toString('hex')}'`;
}

function bytesLiteral(bytes: Buffer): string {
  return bytes.length > 16 * LONG
    ? `FROM_BASE64('${bytes.toString('base64')}')`
    : `X'${bytes.toString('hex')}'`;
}

/**
 * Writes a value that is not null as a literal. No backslash is ever written, so no SQL mode or
 * character set can change where it ends.
 */
export function literalWriter(column: Column, timeZone?: string): (value: Value) => string {
  switch (column.type) {
    case 'String':
      return (value) => textLiteral(value as string);
    case 'Date':
    case 'Timestamp': {
      const write = sqlTimeWriter({ ...column, timeZone: timeZone ?? column.timeZone });
      return (time) => `'${write(time as Timestamp).slice(0, 26)}'`;
    }
    case 'Number':
      return (value) =>
        Number.isFinite(value)
          ? javaDouble(value as number).replace(/E(?=\d)/, 'E+')
          : `'${String(value)}'`;
    case 'BigNumber':
      return (value) => (value as Decimal).toPlainString();
    case 'Boolean':
      return (value) => (value ? '1' : '0');
    case 'Binary':
      return (value) => bytesLiteral(value as Buffer);
    case 'Integer':
      return String;
  }
}
