import type * as Tedious from 'tedious';
import { requirePackage } from '../../core/require-package';
import type { Column } from '../../core/values/column';
import { Decimal } from '../../core/values/decimal';
import { millisOf, nanosOf, timestamp, type Timestamp, type Value } from '../../core/values/value';
import { zoneNamed } from '../../core/values/zone';
import type { Connection } from '../dialect';
import { type JdbcColumn, kettleColumn } from '../jdbc-types';
import { type ValueReader, valueReader } from '../read-values';

export interface Metadata {
  readonly colName: string;
  readonly type: { readonly name: string };
  readonly dataLength?: number;
  readonly precision?: number;
  readonly scale?: number;
}

interface ValueParser {
  readValue(
    bytes: Buffer,
    offset: number,
    metadata: Metadata,
    options: unknown,
  ): { value: unknown; offset: number };
}

const MAX = 0xffff;
const UNBOUNDED = 2 ** 31 - 1;
const YEAR_1753 = -6_847_804_800_000;

/** The text of a decimal or money value, from its bytes after the length. */
function exactText(bytes: Buffer, { type, scale = 0 }: Metadata): string {
  if (type.name.startsWith('Money')) {
    return new Decimal(
      (BigInt(bytes.readInt32LE(0)) << 32n) + BigInt(bytes.readUInt32LE(4)),
      4,
    ).toPlainString();
  }
  const magnitude = BigInt(`0x${Buffer.from(bytes.subarray(1)).reverse().toString('hex')}`);
  return new Decimal(bytes[0] === 1 ? magnitude : -magnitude, scale).toPlainString();
}

const exact = new WeakSet<object>();
let isHooked = false;

/**
 * The driver makes a double of each decimal, which loses digits. For the columns of our own queries
 * it gives text instead.
 */
export function keepDigits(metadata: Metadata): void {
  const { name } = metadata.type;
  if (
    !/^(DecimalN|NumericN|Money)$/.test(name) &&
    !(name === 'MoneyN' && metadata.dataLength === 8)
  ) {
    return;
  }
  exact.add(metadata);
  if (isHooked) {
    return;
  }
  isHooked = true;
  const parser = requirePackage<ValueParser>('tedious/lib/value-parser');
  const { readValue } = parser;
  parser.readValue = (bytes, offset, column, options) => {
    const result = readValue(bytes, offset, column, options);
    if (result.value !== null && exact.has(column)) {
      result.value = exactText(
        bytes.subarray(column.type.name === 'Money' ? offset : offset + 1, result.offset),
        column,
      );
    }
    return result;
  };
}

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
    return {
      type: 'VARCHAR',
      size: dataLength === MAX ? UNBOUNDED : name[0] === 'N' ? dataLength / 2 : dataLength,
    };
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
  return { type: name === 'Date' || name === 'Time' ? 'DATE' : 'OTHER' };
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
    // The driver gives the clock's time as if it were UTC, and what is below the millisecond in
    // seconds.
    const date = raw as Date & { nanosecondsDelta?: number };
    const millis =
      metadata.type.name === 'DateTimeOffset' ? date.getTime() : zone.instantOf(date.getTime());
    return column.type === 'Date'
      ? millis
      : timestamp(millis, Math.round((date.nanosecondsDelta ?? 0) * 1e7) * 100);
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
  const { TYPES } = requirePackage<typeof Tedious>('tedious');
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
      const clock = new Date(millis + zoneNamed(column.timeZone).offsetAt(millis));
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
        value: Object.assign(clock, { nanosecondDelta: (nanosOf(value as Timestamp) % 1e6) / 1e9 }),
      };
    }
  }
}
