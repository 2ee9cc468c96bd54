import type * as Tedious from 'tedious';
import type { Column } from '../../core/values/column';
import type { Decimal } from '../../core/values/decimal';
import { millisOf, nanosOf, timestamp, type Timestamp, type Value } from '../../core/values/value';
import { zoneNamed } from '../../core/values/zone';
import type { Connection } from '../dialect';
import { type JdbcColumn, kettleColumn } from '../jdbc-types';
import { type ValueReader, valueReader } from '../read-values';
import { clockOffset, markedIfSkipped, unmarked } from '../sql/skipped-time';
import { type Metadata, nanosIn, tedious, withNanos } from './internals';

const MAX = 0xffff;
const UNBOUNDED = 2 ** 31 - 1;
const YEAR_1753 = -6_847_804_800_000;

function jdbcColumn({ type: { name }, dataLength = 0, precision, scale }: Metadata): JdbcColumn {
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
  if (name.endsWith('Char')) {
    const letters = name[0] === 'N' ? dataLength / 2 : dataLength;
    return { type: 'VARCHAR', size: dataLength === MAX ? UNBOUNDED : letters };
  }
  if (/Text|Xml/.test(name)) {
    return { type: 'VARCHAR', size: UNBOUNDED };
  }
  if (name === 'UniqueIdentifier') {
    return { type: 'VARCHAR', size: 36 };
  }
  if (/Binary|Image|UDT/.test(name)) {
    return { type: 'BINARY' };
  }
  if (name.includes('DateTime')) {
    return { type: 'TIMESTAMP', scale: scale ?? 3 };
  }
  return { type: name === 'Date' || name === 'Time' ? 'DATE' : 'OTHER', isTime: name === 'Time' };
}

export function resultColumn(
  metadata: Metadata,
  connection: Connection,
): { column: Column; read: ValueReader } {
  const column = kettleColumn(metadata.colName, jdbcColumn(metadata), connection);
  if (column.type !== 'Date' && column.type !== 'Timestamp') {
    return { column, read: valueReader(column) };
  }
  const zone = zoneNamed();
  const read = (raw: unknown): Value => {
    // The driver gives the clock's time as if it were UTC.
    const date = raw as Date;
    const isZoned = metadata.type.name === 'DateTimeOffset';
    const millis = isZoned ? date.getTime() : zone.instantOf(date.getTime());
    const time = column.type === 'Date' ? millis : timestamp(millis, nanosIn(date));
    return isZoned || metadata.type.name === 'Date'
      ? time
      : markedIfSkipped(time, date.getTime(), zone);
  };
  return { column, read };
}

export interface Parameter {
  /** What stands for it in the SQL. */
  readonly sql: string;
  readonly type: (typeof Tedious.TYPES)[keyof typeof Tedious.TYPES];
  readonly value: unknown;
}

/** `legacyDates` sends a Date as the jTDS driver does: as DATETIME, in steps of 1/300 second. */
export function parameterOf(
  name: string,
  column: Column,
  value: Value,
  rules: { unicode: boolean; legacyDates: boolean },
): Parameter {
  const { TYPES } = tedious();
  const sql = `@${name}`;
  switch (column.type) {
    case 'String':
      return { sql, type: rules.unicode ? TYPES.NVarChar : TYPES.VarChar, value };
    case 'Integer':
      return { sql, type: TYPES.BigInt, value };
    case 'Number':
      return { sql, type: TYPES.Float, value };
    case 'Boolean':
      return { sql, type: TYPES.Bit, value };
    case 'Binary':
      return { sql, type: TYPES.VarBinary, value };
    case 'BigNumber': {
      const text = value && (value as Decimal).toPlainString();
      const [whole, fraction = ''] = String(text ?? 0)
        .replace('-', '')
        .split('.');
      const scale = Math.max(0, Math.min(fraction.length, 38 - whole.length));
      return { sql: `CAST(${sql} AS DECIMAL(38, ${scale}))`, type: TYPES.NVarChar, value: text };
    }
    case 'Date':
    case 'Timestamp': {
      if (value === null) {
        return { sql, type: TYPES.DateTime2, value };
      }
      const millis = millisOf(value as Timestamp);
      const clock = new Date(Math.floor(millis) + clockOffset(millis, zoneNamed(column.timeZone)));
      if (column.type === 'Date' && column.precision === 1) {
        return { sql, type: TYPES.Date, value: clock };
      }
      const type =
        rules.legacyDates && column.type === 'Date' && millis > YEAR_1753
          ? TYPES.DateTime
          : TYPES.DateTime2;
      return {
        sql,
        type,
        value: withNanos(clock, nanosOf(unmarked(value as Timestamp)) % 1e6),
      };
    }
  }
}
