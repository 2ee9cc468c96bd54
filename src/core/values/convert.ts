import { DataError } from '../errors';
import { systemProperties } from '../variables/system-properties';
import type { Column } from './column';
import { Decimal } from './decimal';
import { formatter } from './format';
import { fitInteger, wholePart } from './integer';
import type { Field } from './layout';
import { parser } from './parse';
import {
  type Integer,
  millisOf,
  NanoTime,
  type Row,
  type Timestamp,
  timestamp,
  truncateToInteger,
  type Value,
  type ValueOf,
  type ValueType,
  wrapInteger,
} from './value';

export type Converter<T extends ValueType = ValueType> = (value: Value) => ValueOf[T] | null;
type Casts = {
  readonly [From in ValueType]?: {
    readonly [To in ValueType]?: (value: ValueOf[From]) => ValueOf[To];
  };
};

const timestampUnit = (): string | undefined =>
  systemProperties.get('KETTLE_TIMESTAMP_NUMBER_CONVERSION_MODE')?.toUpperCase();

/**
 * Unless told otherwise, Kettle reads a number as nanoseconds but gives a Timestamp's milliseconds.
 */
function integerToTimestamp(value: Integer): Timestamp {
  if (timestampUnit() === 'MILLISECONDS') {
    return Number(value);
  }
  const nanos = ((BigInt(value) % 1_000_000n) + 1_000_000n) % 1_000_000n;
  return timestamp(Number((BigInt(value) - nanos) / 1_000_000n), Number(nanos));
}

function timestampToInteger(time: Timestamp): Integer {
  if (timestampUnit() !== 'NANOSECONDS') {
    return millisOf(time);
  }
  return wrapInteger(
    BigInt(millisOf(time)) * 1_000_000n + BigInt(time instanceof NanoTime ? time.extraNanos : 0),
  );
}

const CASTS: Casts = {
  Integer: {
    Number,
    BigNumber: Decimal.ofInteger,
    Date: Number,
    Timestamp: integerToTimestamp,
    Boolean: (n) => n !== 0,
  },
  Number: {
    Integer: (n) => wholePart(Math.round(n)),
    BigNumber: Decimal.ofNumber,
    Date: (n) => Number(truncateToInteger(n)),
    Timestamp: (n) => integerToTimestamp(truncateToInteger(n)),
    Boolean: (n) => Math.abs(n) >= 1,
  },
  BigNumber: {
    Integer: (n) => fitInteger(n.toBigInt()),
    Number: (n) => n.toNumber(),
    Date: (n) => Number(wrapInteger(n.toBigInt())),
    Timestamp: (n) => integerToTimestamp(wrapInteger(n.toBigInt())),
    Boolean: (n) => n.sign !== 0,
  },
  Date: {
    Integer: millisOf,
    Number: millisOf,
    BigNumber: (time) => Decimal.ofInteger(millisOf(time)),
    Timestamp: (time) => time,
  },
  Timestamp: {
    Integer: timestampToInteger,
    Number: (time) => Number(timestampToInteger(time)),
    BigNumber: (time) => Decimal.ofInteger(timestampToInteger(time)),
    Date: (time) => time as ValueOf['Date'],
  },
  Boolean: { Integer: Number, Number, BigNumber: (yes) => Decimal.ofInteger(Number(yes)) },
};

function untypedConverter(from: Column, to: ValueType): (value: Value) => Value {
  if (from.lazy) {
    const parse = parser(from.lazy);
    const convert = untypedConverter(eager(from), to);
    return (text) => convert(parse(text as string | null));
  }
  if (to === 'String') {
    return formatter(from);
  }
  if (from.type === to) {
    return (value) => value;
  }
  if (from.type === 'String') {
    return parser({ ...from, type: to }) as (value: Value) => Value;
  }
  const cast = CASTS[from.type]?.[to] as ((value: Value) => Value) | undefined;
  return (value) => {
    if (value === null) {
      return null;
    }
    if (!cast) {
      throw new DataError(`a ${from.type} cannot be converted to ${to}`, { field: from.name });
    }
    try {
      return cast(value);
    } catch (error) {
      throw DataError.from(error, { field: from.name });
    }
  };
}

/**
 * Converts a column's values to another type. As in Kettle, text is written and read by the mask of
 * `from`.
 */
export function converter<T extends ValueType>(from: Column, to: T): Converter<T> {
  return untypedConverter(from, to) as Converter<T>;
}

/** Whether reading a column as that type leaves its values as they are. */
export function isUntouched({ type, lazy, padded, trim = 'none' }: Column, as: ValueType): boolean {
  return type === as && !lazy && (as !== 'String' || (trim === 'none' && !padded));
}

/**
 * Reads one field of a row as the given type: `const amount = reader(input.require('amount'),
 * 'Number')`.
 */
export function reader<T extends ValueType>(field: Field, as: T): (row: Row) => ValueOf[T] | null {
  const { index } = field;
  if (isUntouched(field, as)) {
    return (row) => row[index] as ValueOf[T] | null;
  }
  const convert = converter(field, as);
  return (row) => convert(row[index]);
}

/** The column that a lazy one becomes once its text is parsed. */
export function eager<C extends Column>(column: C): C {
  return column.lazy ? { ...column, lazy: undefined } : column;
}

/** The column that holds a file's text until a step needs its value. */
export function lazily(column: Column): Column {
  return {
    ...column,
    lazy: column.type === 'String' ? undefined : column,
    lazyMask: column.mask ?? '',
  };
}
