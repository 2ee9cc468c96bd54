/** Values as texts that lose nothing and depend on no mask or locale, and the way back. */
import { DataError, quote } from '../../core/errors';
import type { Column } from '../../core/values/column';
import { dateFormatter } from '../../core/values/date-format';
import { dateParser } from '../../core/values/date-parse';
import { Decimal } from '../../core/values/decimal';
import type { Layout } from '../../core/values/layout';
import { parser } from '../../core/values/parse';
import {
  isTemporal,
  millisOf,
  nanosOf,
  type Row,
  timestamp,
  type Timestamp,
  type Value,
  wrapInteger,
} from '../../core/values/value';

export type Cell = string | null;
type ToText = (value: Value) => Cell;

const SECONDS_MASK = 'yyyy-MM-dd HH:mm:ss';
const TIME =
  /^([+-]?\d{4,6}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(:\d\d)?(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)?)?$/;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$|^(NaN|-?Infinity)$/i;

/** Local time, or UTC where local time would be ambiguous. */
function timeWriter(): (time: Timestamp) => string {
  const format = dateFormatter(SECONDS_MASK);
  const parse = dateParser(SECONDS_MASK);
  return (time) => {
    const second = Math.floor(millisOf(time) / 1000) * 1000;
    const nanos = nanosOf(time);
    const fraction = nanos
      ? `.${String(nanos)
          .padStart(9, '0')
          .replace(/(000)+$/, '')}`
      : '';
    const local = format(second);
    if (parse(local) === second) {
      return fraction ? local + fraction : local.replace(' 00:00:00', '');
    }
    return `${new Date(second).toJSON()?.slice(0, -5) ?? second}${fraction}Z`;
  };
}

function timeReader(): (text: string) => Timestamp | undefined {
  const parse = dateParser(SECONDS_MASK);
  return (text) => {
    const [, day, clock = '00:00', seconds = ':00', fraction = '', zone] = TIME.exec(text) ?? [];
    if (!day) {
      return undefined;
    }
    const second = zone
      ? Date.parse(`${day}T${clock}${seconds}${zone}`)
      : parse(`${day} ${clock}${seconds}`);
    return Number.isFinite(second)
      ? timestamp(second as number, Number(fraction.padEnd(9, '0')))
      : undefined;
  };
}

export function textWriter({ type }: Pick<Column, 'type'>): ToText {
  const writeTime = isTemporal(type) ? timeWriter() : undefined;
  return (value) => {
    if (value === null || typeof value === 'string') {
      return value;
    }
    if (writeTime) {
      return writeTime(value as Timestamp);
    }
    if (value instanceof Decimal) {
      return value.toPlainString();
    }
    return Buffer.isBuffer(value) ? `0x${value.toString('hex')}` : String(value);
  };
}

/** As `textWriter`, but a BigNumber counts by its value, so that 1.50 is 1.5. */
function comparableWriter(column: Column): ToText {
  const write = textWriter(column);
  if (column.type !== 'BigNumber') {
    return write;
  }
  return (value) => {
    const text = write(value);
    return text?.includes('.') ? text.replace(/\.?0+$/, '') : text;
  };
}

export function cellsOf({ columns }: Layout): (row: Readonly<Row>) => Cell[] {
  const writers = columns.map(comparableWriter);
  return (row) => writers.map((write, at) => write(row[at] ?? null));
}

function plainReader({ type }: Column): (text: string) => Value | undefined {
  switch (type) {
    case 'String':
      return (text) => text;
    case 'Integer':
      return (text) => {
        const whole = /^-?\d+$/.test(text) ? BigInt(text) : undefined;
        const fits = whole !== undefined && BigInt.asIntN(64, whole) === whole;
        return fits ? wrapInteger(whole) : undefined;
      };
    case 'Number':
      return (text) => (NUMBER.test(text) ? Number(text) : undefined);
    case 'BigNumber':
      return (text) => Decimal.parse(text);
    case 'Boolean':
      return (text) =>
        /^(true|y|yes|1|false|n|no|0)$/i.test(text) ? /^[ty1]/i.test(text) : undefined;
    case 'Binary':
      return (text) =>
        /^0x([\da-f]{2})*$/i.test(text) ? Buffer.from(text.slice(2), 'hex') : Buffer.from(text);
    default:
      return timeReader();
  }
}

/** Reads what `textWriter` writes, and else by the column's own mask. */
export function textReader(column: Column): (text: Cell) => Value {
  const readPlain = plainReader(column);
  const readMasked = parser(column);
  return (text) => {
    if (text === null || (text === '' && column.type !== 'String')) {
      return null;
    }
    const plain = readPlain(text);
    if (plain !== undefined) {
      return column.type === 'Date' ? millisOf(plain as Timestamp) : plain;
    }
    // Kettle would take any other text for false, and cut off an Integer's fraction.
    if (column.type === 'Boolean' || (column.type === 'Integer' && /^-?\d+\.\d\d?$/.test(text))) {
      throw new DataError(`${quote(text)} is no ${column.type}`, { field: column.name });
    }
    return readMasked(text);
  };
}
