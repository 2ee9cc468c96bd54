import { defaultMask } from './settings';
import type { Trim } from './java-text';
import { isNumeric, type ValueType } from './value';

/** All that is known about one field of a stream. An empty or missing text means "not set". */
export interface Column {
  readonly name: string;
  readonly type: ValueType;
  /** -1 when unknown, as is `precision`. */
  readonly length: number;
  readonly precision: number;
  /** A number without a mask but with a length is written padded with zeros. */
  readonly mask?: string;
  readonly decimal?: string;
  readonly grouping?: string;
  readonly currency?: string;
  readonly trim?: Trim;
  readonly locale?: string;
  readonly timeZone?: string;
  readonly lenientDates?: boolean;
  /** Lenient dates were chosen by the author, and are not just Spoon's default. */
  readonly acceptsRollover?: boolean;
  readonly lenientNumbers?: boolean;
  /** For conversion between String and Binary. */
  readonly encoding?: string;
  /** Its text is padded or cut to its length. */
  readonly padded?: boolean;
  /** Sort rows stamps these three on its keys, and later comparisons obey them. */
  readonly descending?: boolean;
  readonly ignoreCase?: boolean;
  readonly collatorStrength?: number;
  /**
   * Lazy conversion: rows still hold the text that was read, and this column says how to parse it.
   */
  readonly lazy?: Column;
  /**
   * The mask of a lazy read. Kettle writes such a Number with all its decimals under any other
   * mask.
   */
  readonly lazyMask?: string;
  /** The mask that its text was read with, which was never meant to round it. */
  readonly readingMask?: string;
  /** The type in the database, where that decides the Java class of the values that code sees. */
  readonly sqlType?: 'DATE' | 'TIME' | 'TIMESTAMP' | 'DECIMAL';
  /** The step that made the field; the engine fills it in. */
  readonly origin?: string;
  readonly comments?: string;
}

/**
 * A new column. As in Kettle, a numeric one has the default mask unless `details` gives one, even
 * an empty one.
 */
export function column(name: string, type: ValueType, details: Partial<Column> = {}): Column {
  const mask = isNumeric(type) ? defaultMask(type) : undefined;
  return {
    length: -1,
    precision: -1,
    mask,
    ...(type === 'BigNumber' && { decimal: '.' }),
    ...details,
    name,
    type,
  };
}

/** The mask that a column's values are written with. */
export function outputMask({ type, mask, length, precision }: Column): string {
  if (mask) {
    return mask;
  }
  if (!isNumeric(type) || length < 1) {
    return defaultMask(type);
  }
  let digits = '0'.repeat(length);
  if (type !== 'Integer') {
    const whole = length - precision;
    if (precision < 0) {
      digits += '.00';
    } else {
      digits = whole < 0 ? `${digits}0` : `${digits.slice(0, whole)}.${digits.slice(whole)}`;
    }
  }
  return ` ${digits};-${digits}`;
}

/** `Number(7, 2)`. */
export function describeType({ type, length, precision }: Column): string {
  if (length <= 0 || !(type === 'String' || isNumeric(type))) {
    return type;
  }
  return precision > 0 && type !== 'String' && type !== 'Integer'
    ? `${type}(${length}, ${precision})`
    : `${type}(${length})`;
}

/** The precision as Kettle reports it, which for some types does not depend on what was set. */
export function precisionOf({ type, precision }: Column): number {
  if (type === 'Integer' || type === 'Binary') {
    return 0;
  }
  return type === 'String' || type === 'Boolean' ? -1 : precision;
}

/** Kettle's length for a text without bounds. */
export const CLOB_LENGTH = 9_999_999;

/** Kettle holds a Date from a database as one of java.sql's kinds, whose texts differ. */
export function dateClassOf({
  sqlType,
  precision,
}: Column): 'util.Date' | 'sql.Date' | 'sql.Timestamp' {
  if (!sqlType || sqlType === 'DECIMAL') {
    return 'util.Date';
  }
  return precision === 1 ? 'sql.Date' : 'sql.Timestamp';
}
