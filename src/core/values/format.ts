import { defineMend } from '../guards';
import { charset } from './charset';
import { type Column, dateClassOf, outputMask } from './column';
import { dateFormatter } from './date-format';
import { Decimal } from './decimal';
import { javaDouble, trim } from './java-text';
import type { Layout } from './layout';
import { decimalFormatter, integerFormatter, numberFormatter } from './number-format';
import { type NumberMask, numberMask } from './number-mask';
import { remembered } from './remembered';
import { emptyDiffersFromNull } from './settings';
import { DATE_MASK, JAVA_DATE_MASK } from './standard-masks';
import { millisOf, nanosOf, type Row, type Timestamp, type Value } from './value';

export type Formatter = (value: Value) => string | null;
type Write = (value: never) => string | null;

/** As many as the smallest Number has. */
const MOST_DECIMALS = 340;

/** The mask that a numeric column is written with. */
export function outputNumberMask(column: Column): NumberMask {
  const { decimal, grouping, currency } = column;
  const mask = numberMask(outputMask(column), { decimal, grouping, currency });
  const keepsDecimals =
    column.type === 'Number' &&
    column.lazyMask !== undefined &&
    column.mask &&
    column.mask !== column.lazyMask;
  return keepsDecimals ? { ...mask, maxFraction: 50 } : mask;
}

function writer(column: Column): Write {
  const { type, locale, timeZone } = column;
  switch (type) {
    case 'String':
      return (value: string) => trim(value, column.trim ?? 'none');
    case 'Integer':
      return integerFormatter(outputNumberMask(column));
    case 'Number':
      return numberFormatter(outputNumberMask(column));
    case 'BigNumber':
      return decimalFormatter(outputNumberMask(column));
    case 'Date':
      return remembered<number, string>(dateFormatter(outputMask(column), { locale, timeZone }));
    case 'Timestamp':
      return dateFormatter(outputMask(column), { locale, timeZone, fractions: true });
    case 'Boolean':
      return column.length >= 3
        ? (value: boolean) => String(value)
        : (value: boolean) => (value ? 'Y' : 'N');
    case 'Binary': {
      const { decode } = charset(column.encoding);
      const empty = emptyDiffersFromNull() ? '' : null;
      return (bytes: Buffer) => (bytes.length === 0 ? empty : decode(bytes));
    }
  }
}

/** Compiles on first use: in Kettle a bad mask is no error until a value needs it. */
function orNull(compile: () => Write): Formatter {
  let write: Write | undefined;
  return (value) => (value === null ? null : (write ??= compile())(value as never));
}

/** A column's values as text, by its mask and symbols: Kettle's `getString`. */
export function formatter(column: Column): Formatter {
  const format = orNull(() => writer(column));
  const { padded, length, type } = column;
  return padded && length > 0 && type !== 'Timestamp'
    ? (value) => (format(value) ?? '').padEnd(length).slice(0, length)
    : format;
}

const writesWhole = defineMend({
  kind: 'cut-values',
  sentence: 'a number is not rounded by the mask that it was read with',
});

/** Whether the column's mask would round its values although nobody chose it for that. */
export function hasReadingMask({ type, mask, readingMask }: Column): boolean {
  return (type === 'Number' || type === 'BigNumber') && !!mask && mask === readingMask;
}

/**
 * As `formatter`, for text that leaves the run: a mask that was only for reading loses no digit.
 */
export function wholeFormatter(column: Column): Formatter {
  const format = formatter(column);
  if (!hasReadingMask(column) || column.padded) {
    return format;
  }
  return orNull((): Write => {
    const mask = outputNumberMask(column);
    const write = decimalFormatter({ ...mask, maxFraction: MOST_DECIMALS });
    const decimals = mask.maxFraction + mask.shift;
    return (value: number | Decimal) => {
      const byMask = format(value) ?? '';
      if (mask.exponentDigits > 0 || (typeof value === 'number' && !Number.isFinite(value))) {
        return byMask;
      }
      // What arithmetic has left beyond a Number's 15 sure digits is no part of the value.
      const sure =
        typeof value === 'number' ? Decimal.ofNumber(Number(value.toPrecision(15))) : value;
      const isRounded = sure.withoutTrailingZeros(0).scale > decimals;
      const exact = typeof value === 'number' ? Decimal.ofNumber(value) : value;
      return isRounded && writesWhole.applies() ? write(exact) : byMask;
    };
  });
}

/**
 * As text without regard to the mask (`1.0`, `1.2E7`, `2021/03/04 00:00:00.000`): Kettle's
 * `getCompatibleString`.
 */
export function plainFormatter(column: Column): Formatter {
  if (column.type === 'Integer') {
    return orNull(() => String);
  }
  if (column.type === 'Number') {
    return orNull(() => javaDouble);
  }
  return column.type === 'Date' ? orNull(() => dateFormatter(DATE_MASK)) : formatter(column);
}

function sqlTimestampWriter(): Write {
  const seconds = dateFormatter('yyyy-MM-dd HH:mm:ss');
  const fraction = (time: Timestamp): string =>
    String(nanosOf(time))
      .padStart(9, '0')
      .replace(/(?<=.)0+$/, '');
  return (time: Timestamp) => `${seconds(millisOf(time))}.${fraction(time)}`;
}

function javaDateWriter(column: Column): Write {
  switch (dateClassOf(column)) {
    case 'sql.Timestamp':
      return sqlTimestampWriter();
    case 'sql.Date':
      return dateFormatter('yyyy-MM-dd');
    case 'util.Date':
      return dateFormatter(JAVA_DATE_MASK, { locale: 'en_US' });
  }
}

/**
 * As the `toString()` of the Java object that Kettle holds: `true`, `Thu Mar 04 00:00:00 UTC 2021`.
 */
export function javaFormatter(column: Column): Formatter {
  return orNull((): Write => {
    switch (column.type) {
      case 'Number':
        return javaDouble;
      case 'Date':
        return javaDateWriter(column);
      case 'Timestamp':
        return sqlTimestampWriter();
      case 'Binary':
        return writer(column);
      default:
        return (value: string | boolean | bigint | Decimal) => value.toString();
    }
  });
}

/** A row for the log: `[1], [Ann], [null]`. */
export function rowFormatter(layout: Layout): (row: Row) => string {
  const formats = layout.columns.map((column) =>
    formatter(column.lazy ? { ...column, type: 'String' } : column),
  );
  return (row) => formats.map((format, at) => `[${format(row[at])}]`).join(', ');
}
