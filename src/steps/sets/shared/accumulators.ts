/**
 * The ways to sum up a field. Each keeps its state in arrays by group number, which costs far less
 * than an object a group.
 */
import { comparator, nullTest, valueKey, type Key } from '../../../core/values/compare';
import { reader } from '../../../core/values/convert';
import { Decimal } from '../../../core/values/decimal';
import { addIntegers } from '../../../core/values/integer';
import type { Field } from '../../../core/values/layout';
import {
  type Integer,
  type Row,
  type Value,
  type ValueType,
  wrapInteger,
} from '../../../core/values/value';
import { detached } from '../../../core/values/detached';

export interface Accumulator {
  /** Begins a group, or begins it anew. */
  start(group: number): void;
  add(group: number, row: Row): void;
  result(group: number): Value;
}

function adder(type: ValueType): (a: Value, b: Value) => Value {
  if (type === 'Integer') {
    return (a, b) => addIntegers(a as Integer, b as Integer);
  }
  if (type === 'String') {
    return (a, b) => (a as string) + (b as string);
  }
  return type === 'BigNumber'
    ? (a, b) => (a as Decimal).add(b as Decimal)
    : (a, b) => (a as number) + (b as number);
}

/** Counts the rows, or those where `subject` is not null. */
export function counting(subject?: Field): Accumulator {
  const counts: number[] = [];
  const isNull = subject && nullTest(subject);
  const at = subject?.index ?? 0;
  return {
    start(group) {
      counts[group] = 0;
    },
    add(group, row) {
      if (!isNull?.(row[at])) {
        counts[group]++;
      }
    },
    result: (group) => counts[group],
  };
}

export function summing(subject: Field, type: ValueType): Accumulator {
  const sums: Value[] = [];
  const read = reader(subject, type);
  const plus = adder(type);
  return {
    start(group) {
      sums[group] = null;
    },
    add(group, row) {
      const value = read(row);
      if (value !== null) {
        sums[group] = sums[group] === null ? value : plus(sums[group], value);
      }
    },
    result: (group) => sums[group],
  };
}

/** An Integer average is cut towards zero. */
export function averaging(subject: Field, type: ValueType): Accumulator {
  const sums = summing(subject, type);
  const counts = counting(subject);
  return {
    start: (group) => [sums, counts].forEach((part) => part.start(group)),
    add(group, row) {
      sums.add(group, row);
      counts.add(group, row);
    },
    result(group) {
      const sum = sums.result(group);
      const count = counts.result(group) as number;
      if (sum === null) {
        return null;
      }
      if (sum instanceof Decimal) {
        return sum.divide(Decimal.ofInteger(count));
      }
      return type === 'Integer'
        ? wrapInteger(BigInt(sum as Integer) / BigInt(count))
        : (sum as number) / count;
    },
  };
}

/** Keeps the first value, and then each that `beats` the one it has. */
export function choosing(
  { index }: Field,
  beats: (value: Value, kept: Value) => boolean,
): Accumulator {
  const kept: (Value | undefined)[] = [];
  return {
    start(group) {
      kept[group] = undefined;
    },
    add(group, row) {
      const known = kept[group];
      if (known === undefined || beats(row[index], known)) {
        kept[group] = detached(row[index]);
      }
    },
    result: (group) => kept[group] ?? null,
  };
}

/** For the types that the language's own operators order. */
const isPlain = ({ type }: Field): boolean => type === 'Integer' || type === 'Date';

export function greatest(subject: Field): Accumulator {
  if (isPlain(subject)) {
    return choosing(subject, (value, kept) => value !== null && (kept === null || value > kept));
  }
  const compare = comparator({ ...subject, descending: false });
  return choosing(subject, (value, kept) => compare(value, kept) > 0);
}

export function least(subject: Field, nullCounts: boolean): Accumulator {
  const compare = comparator({ ...subject, descending: false });
  const isNull = nullTest(subject);
  if (nullCounts) {
    return choosing(subject, (value, kept) => compare(value, kept) < 0);
  }
  if (isPlain(subject)) {
    return choosing(subject, (value, kept) => value !== null && (kept === null || value < kept));
  }
  return choosing(
    subject,
    (value, kept) => !isNull(value) && (isNull(kept) || compare(value, kept) < 0),
  );
}

export function joining(subject: Field, separator: string): Accumulator {
  const texts: string[] = [];
  const read = reader(subject, 'String');
  return {
    start(group) {
      texts[group] = '';
    },
    add(group, row) {
      if (row[subject.index] !== null) {
        texts[group] += (texts[group] && separator) + (read(row) ?? '');
      }
    },
    result: (group) => texts[group],
  };
}

export function countingDistinct(subject: Field, whenNone: 0 | null): Accumulator {
  const seen: Set<Key>[] = [];
  const isNull = nullTest(subject);
  const key = valueKey({ ...subject, ignoreCase: false, trim: 'none' });
  return {
    start(group) {
      seen[group] = new Set();
    },
    add(group, row) {
      if (!isNull(row[subject.index])) {
        seen[group].add(key(row[subject.index]));
      }
    },
    result: (group) => seen[group].size || whenNone,
  };
}

/** Keeps all numbers, and gives what `pick` takes from them once they are sorted. */
export function ranking(
  subject: Field,
  pick: (sorted: Float64Array) => number | null,
): Accumulator {
  const numbers: number[][] = [];
  const read = reader(subject, 'Number');
  return {
    start(group) {
      numbers[group] = [];
    },
    add(group, row) {
      const value = read(row);
      if (value !== null) {
        numbers[group].push(value);
      }
    },
    result: (group) => pick(Float64Array.from(numbers[group]).sort()),
  };
}

/** The standard deviation by Welford's method. */
export function deviating(subject: Field, of: 'population' | 'sample'): Accumulator {
  const counts: number[] = [];
  const means: number[] = [];
  const squares: number[] = [];
  const read = reader(subject, 'Number');
  return {
    start(group) {
      counts[group] = 0;
      means[group] = 0;
      squares[group] = 0;
    },
    add(group, row) {
      const value = read(row);
      if (value === null) {
        return;
      }
      const distance = value - means[group];
      means[group] += distance / ++counts[group];
      squares[group] += distance * (value - means[group]);
    },
    result: (group) =>
      counts[group] === 0
        ? null
        : Math.sqrt(squares[group] / (counts[group] - (of === 'sample' ? 1 : 0))),
  };
}

/** For the running aggregates, which have no value for a group as a whole. */
export const NOTHING: Accumulator = {
  start: () => undefined,
  add: () => undefined,
  result: () => null,
};
