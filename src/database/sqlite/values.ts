import type { Column } from '../../core/values/column';
import { dateFormatter } from '../../core/values/date-format';
import { millisOf, type Timestamp, type Value } from '../../core/values/value';
import type { Connection } from '../dialect';
import { type JdbcColumn, kettleColumn } from '../jdbc-types';
import { type Raw, type ValueReader, valueReader } from '../read-values';

/** How dates are stored, since SQLite has no type for them. */
export interface DateRules {
  /** Undefined for a number of `unit` milliseconds since 1970. */
  readonly mask: string | undefined;
  readonly unit: number;
}

const TEXT: JdbcColumn = { type: 'VARCHAR', size: 2 ** 31 - 1 };
const JULIAN_DAY_1970 = 2_440_587.5;

function jdbcColumn(declared: string, sample: readonly unknown[]): JdbcColumn {
  const has = (kind: string): boolean => sample.some((value) => typeof value === kind);
  const [, size, scale = 0] = /\(\s*(\d+)\s*(?:,\s*(\d+))?/.exec(declared) ?? [];
  if (/CHAR|TEXT/.test(declared)) {
    return TEXT;
  }
  if (declared.includes('CLOB')) {
    return { type: 'CLOB' };
  }
  if (/^DATE(TIME)?\b/.test(declared)) {
    return { type: 'DATE' };
  }
  if (declared.startsWith('TIMESTAMP')) {
    return { type: 'TIMESTAMP' };
  }
  // Any column may hold any kind of value.
  if (has('string')) {
    return TEXT;
  }
  if (sample.some((value) => Buffer.isBuffer(value)) || /BLOB|BINARY/.test(declared)) {
    return { type: 'BINARY' };
  }
  if (declared.startsWith('BOOL')) {
    return { type: 'BOOLEAN' };
  }
  if (/^(DEC|NUM)/.test(declared) && size) {
    return { type: 'DECIMAL', size: Number(size), scale: Number(scale) };
  }
  if (has('number') || /REAL|FLOA|DOUB|DEC|NUM/.test(declared)) {
    return { type: 'DOUBLE', size: 0 };
  }
  if (/BIG ?INT|INT8/.test(declared)) {
    return { type: 'BIGINT', unsigned: true };
  }
  if (declared.startsWith('TINYINT')) {
    return { type: 'TINYINT' };
  }
  if (/^(SMALLINT|INT2)/.test(declared)) {
    return { type: 'SMALLINT' };
  }
  if (!has('bigint') && !declared.includes('INT')) {
    return TEXT;
  }
  return { type: Math.abs(Number(sample[0] ?? 0)) < 2 ** 31 ? 'INTEGER' : 'BIGINT' };
}

/** `sample` has the column's first values, which give its type where the declaration does not. */
export function resultColumn(
  { name, type }: { name: string; type: string | null },
  sample: readonly unknown[],
  connection: Connection,
  dates: DateRules,
): { column: Column; read: ValueReader } {
  const column = kettleColumn(name, jdbcColumn(type?.toUpperCase() ?? '', sample), connection);
  const read = valueReader(column);
  if (column.type !== 'Date' && column.type !== 'Timestamp') {
    return { column, read };
  }
  return {
    column,
    read(raw) {
      if (typeof raw === 'bigint') {
        return Number(raw) * dates.unit;
      }
      if (typeof raw === 'number') {
        return Math.round((raw - JULIAN_DAY_1970) * 86_400_000);
      }
      return raw === '' ? null : read(raw);
    },
  };
}

/** The driver stores a number as a float, and a bigint as an integer. */
export function parameterWriter(
  { type }: Column,
  { mask, unit }: DateRules,
): (value: Value) => Raw {
  if (type === 'Integer' || type === 'Boolean') {
    return (value) => BigInt(value as number);
  }
  if (type === 'BigNumber') {
    return String;
  }
  if (type !== 'Date' && type !== 'Timestamp') {
    return (value) => value as Raw;
  }
  const format = mask === undefined ? undefined : dateFormatter(mask);
  return (time) =>
    format?.(time as Timestamp) ?? BigInt(Math.trunc(millisOf(time as Timestamp) / unit));
}
