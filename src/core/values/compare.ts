import { compile, numbered } from '../compile';
import type { Column } from './column';
import { converter } from './convert';
import type { Decimal } from './decimal';
import { compareIgnoringCase, foldCase, trim } from './java-text';
import type { Field } from './layout';
import { defaultLocaleName } from './locale';
import { emptyDiffersFromNull } from './settings';
import { millisOf, nanosOf, type Row, type Timestamp, type Value } from './value';

export type Comparator<T = Value> = (a: T, b: T) => number;

/** Kettle's `isNull`: an empty String counts as null unless kettle.properties says otherwise. */
export function nullTest(column: Column): (value: Value) => boolean {
  const emptyIsNull =
    column.lazy !== undefined || (column.type === 'String' && !emptyDiffersFromNull());
  return emptyIsNull ? (value) => value === null || value === '' : (value) => value === null;
}

function natural(
  a: string | number | bigint | boolean,
  b: string | number | bigint | boolean,
): number {
  if (a === b) {
    return 0;
  }
  return a < b ? -1 : 1;
}

/** -0.0 is below 0.0, and NaN is above everything and equal to itself. */
function compareNumbers(a: number, b: number): number {
  if (a < b) {
    return -1;
  }
  if (a > b) {
    return 1;
  }
  if (Object.is(a, b)) {
    return 0;
  }
  return Number.isNaN(a) || (Object.is(b, -0) && !Number.isNaN(b)) ? 1 : -1;
}

function compareBytes(a: Buffer, b: Buffer): number {
  if (a.length !== b.length) {
    return a.length - b.length;
  }
  const at = a.findIndex((byte, i) => byte !== b[i]);
  return at < 0 ? 0 : a.readInt8(at) - b.readInt8(at);
}

function collation(strength: number): Comparator<string> {
  const sensitivity = (['base', 'accent'] as const)[strength] ?? 'variant';
  const { compare } = new Intl.Collator(defaultLocaleName().split('_')[0], { sensitivity });
  // Java's collator passes over spaces and hyphens, and looks at them only between otherwise equal
  // texts.
  const letters = (text: string): string => text.replace(/[\s-]/g, '');
  return (a, b) =>
    compare(letters(a), letters(b)) ||
    (strength > 0 ? natural(b.search(/[\s-]/) < 0, a.search(/[\s-]/) < 0) || compare(a, b) : 0);
}

function textOrder({
  collatorStrength,
  ignoreCase,
  trim: sides = 'none',
}: Column): Comparator<string> {
  const byLetter: Comparator<string> = ignoreCase ? compareIgnoringCase : natural;
  const order = collatorStrength === undefined ? byLetter : collation(collatorStrength);
  return sides === 'none' ? order : (a, b) => order(trim(a, sides), trim(b, sides));
}

function valueOrder(column: Column): Comparator<never> {
  switch (column.type) {
    case 'String':
      return textOrder(column);
    case 'Number':
      return compareNumbers;
    case 'BigNumber':
      return (a: Decimal, b: Decimal) => a.compare(b);
    case 'Date':
      return (a: Timestamp, b: Timestamp) => natural(millisOf(a), millisOf(b));
    case 'Timestamp':
      return (a: Timestamp, b: Timestamp) => millisOf(a) - millisOf(b) || nanosOf(a) - nanosOf(b);
    case 'Binary':
      return compareBytes;
    default:
      return natural;
  }
}

function ownOrder(column: Column): Comparator {
  const order = valueOrder(column) as Comparator;
  const isNull = nullTest({ ...column, lazy: undefined });
  const ascending: Comparator = (a, b) => {
    if (isNull(a)) {
      return isNull(b) ? 0 : -1;
    }
    return isNull(b) ? 1 : order(a, b);
  };
  return column.descending ? (a, b) => ascending(b, a) : ascending;
}

/** The left column, with the type in which its values are compared with those of the right. */
export function comparedAs(left: Column, right: Column): Column {
  return left.type === 'Integer' && right.type === 'Number' ? { ...left, type: 'Number' } : left;
}

/**
 * Orders values of `left` against values of `right`. Null is lowest, and the left column's
 * direction and case setting count. The right value is converted to the left type, except that an
 * Integer and a Number compare as Numbers.
 */
export function comparator(left: Column, right: Column = left): Comparator {
  const { type } = comparedAs(left, right);
  const order = ownOrder({ ...left, type });
  const [toLeft, toRight] = [left, right].map((side) =>
    side.type === type && !side.lazy ? undefined : converter(side, type),
  );
  if (!toLeft && !toRight) {
    return order;
  }
  return (a, b) => order(toLeft ? toLeft(a) : a, toRight ? toRight(b) : b);
}

/** Orders rows by key fields; `right` gives the keys of the second row where its layout differs. */
export function rowComparator(
  left: readonly Field[],
  right: readonly Field[] = left,
): Comparator<Row> {
  const tests = left.map((field, at) => {
    const other = right[at];
    // The very same values are equal, unless they are converted; 0.0 and -0.0 are not.
    const isPlain =
      field.type === other.type && field.type !== 'Number' && !field.lazy && !other.lazy;
    return `a = first[${field.index}]; b = second[${other.index}];
      if (${isPlain ? 'a !== b &&' : ''} (order = compare${at}(a, b)) !== 0) return order;`;
  });
  const comparators = left.map((field, at) => comparator(field, right[at]));
  return compile(
    numbered('compare', comparators),
    `(first, second) => { let a, b, order; ${tests.join('\n')} return 0; }`,
  );
}

/** A stand-in for a value that a Map can hold: the same for values that compare as equal. */
export type Key = string | number | bigint | boolean | null;

export function valueKey(column: Column): (value: Value) => Key {
  const isNull = nullTest(column);
  const key = ((): ((value: never) => Key) => {
    switch (column.type) {
      case 'String': {
        const sides = column.trim ?? 'none';
        return column.ignoreCase
          ? (text: string) => foldCase(trim(text, sides))
          : (text: string) => trim(text, sides);
      }
      case 'Number':
        return (n: number) => (Object.is(n, -0) ? '-0' : n);
      case 'BigNumber':
        return (n: Decimal) => n.withoutTrailingZeros().toString();
      case 'Date':
        return millisOf;
      case 'Timestamp':
        return (time: Timestamp) =>
          typeof time === 'number' ? time : `${time.millis}.${time.extraNanos}`;
      case 'Binary':
        return (bytes: Buffer) => bytes.toString('latin1');
      default:
        return (value: Key) => value;
    }
  })();
  return (value) => (isNull(value) ? null : key(value as never));
}

/** The Map key of a row's key fields. */
export function rowKey(fields: readonly Field[]): (row: Row) => Key {
  const parts = fields.map((field) => ({ index: field.index, key: valueKey(field) }));
  if (parts.length === 1) {
    const [{ index, key }] = parts;
    return (row) => key(row[index]);
  }
  return (row) => {
    let joined = '';
    for (const { index, key } of parts) {
      const part = key(row[index]);
      joined += typeof part === 'string' ? `${part.length}:${part}` : `${part};`;
    }
    return joined;
  };
}
