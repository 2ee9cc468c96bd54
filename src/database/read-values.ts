/** From what drivers give to Kettle's values. */
import { DataError, quote } from '../core/errors';
import type { Column } from '../core/values/column';
import { Decimal } from '../core/values/decimal';
import { type Integer, type Row, type Value, wrapInteger } from '../core/values/value';
import { zoneNamed } from '../core/values/zone';
import { parseSqlTime } from './sql/sql-time';

export type Raw = string | number | bigint | boolean | Buffer;
export type ValueReader = (raw: Raw) => Value;

function integerOf(raw: Raw): Integer | undefined {
  const number = Number(raw);
  if (Number.isSafeInteger(number)) {
    return number;
  }
  if (!/^-?\d+$/.test(String(raw))) {
    return undefined;
  }
  const whole = BigInt(raw as string);
  return wrapInteger(whole) === whole ? whole : undefined;
}

/**
 * Reads the values of a column from their text, or from a number or bytes. A number is read as a
 * date by its milliseconds.
 */
export function valueReader({ name, type }: Column, zone = zoneNamed()): ValueReader {
  const refuse = (raw: Raw): never => {
    throw new DataError(
      `the database's value ${quote(String(raw))} is no ${type}; cast it in the query`,
      {
        field: name,
      },
    );
  };
  switch (type) {
    case 'String':
      return (raw) => (typeof raw === 'string' ? raw : String(raw));
    case 'Integer':
      return (raw) => integerOf(raw) ?? refuse(raw);
    case 'Number':
      return (raw) =>
        Number.isNaN(Number(raw)) && String(raw) !== 'NaN' ? refuse(raw) : Number(raw);
    case 'BigNumber':
      return (raw) => Decimal.parse(String(raw)) ?? refuse(raw);
    case 'Boolean':
      return (raw) => {
        if (Buffer.isBuffer(raw)) {
          return raw.some(Boolean);
        }
        return typeof raw === 'string' ? /^([ty]|-?0*[1-9])/i.test(raw) : Boolean(raw);
      };
    case 'Binary':
      return (raw) => (Buffer.isBuffer(raw) ? raw : Buffer.from(String(raw)));
    case 'Date':
    case 'Timestamp': {
      // Some columns have the same time in most rows, such as the end of a dimension's versions.
      let lastText: string | undefined;
      let lastTime: Value = null;
      return (raw) => {
        if (typeof raw !== 'string') {
          return Number(raw);
        }
        if (raw !== lastText) {
          lastTime = parseSqlTime(raw, zone) ?? refuse(raw);
          lastText = raw;
        }
        return lastTime;
      };
    }
  }
}

/** Turns a driver's row into Kettle's, in place. */
export function readRow(cells: unknown[], readers: readonly ValueReader[]): Row {
  for (let at = 0; at < readers.length; at++) {
    const raw = cells[at] as Raw | null | undefined;
    cells[at] = raw === null || raw === undefined ? null : readers[at](raw);
  }
  return cells as Row;
}
