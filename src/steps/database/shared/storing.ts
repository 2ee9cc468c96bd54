/**
 * Steps that only hand their fields to a database get times just as another has given them: in a
 * skipped hour, or as a Date with digits below the millisecond. See database/flaws.ts.
 */
import { type Body, lookingAt } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import type { Column } from '../../../core/values/column';
import { type Comparator, comparator } from '../../../core/values/compare';
import type { Field, Layout } from '../../../core/values/layout';
import { isTemporal, type Row, type Timestamp, type Value } from '../../../core/values/value';
import { withoutNanos } from '../../../database/flaws';
import { unmarked } from '../../../database/sql/skipped-time';

const inputs = new WeakMap<Step, Layout>();

/** `used` are the fields that it stores or looks at. */
export function storing(step: Step, input: Layout, used: readonly Field[], body: Body): Body {
  inputs.set(step, input);
  return { ...lookingAt(used, 'passed', body), onlyStores: true };
}

/** A rejected row goes on to any kind of step. */
export function withPlainTimes(step: Step, row: Row): Row {
  for (const { index, type } of inputs.get(step)?.fields ?? []) {
    if (isTemporal(type) && row[index] !== null) {
      const time = unmarked(row[index] as Timestamp);
      row[index] = type === 'Date' ? withoutNanos(time) : time;
    }
  }
  return row;
}

/** As in Kettle, Dates are compared to the millisecond. */
export function storedComparator(stored: Column, field: Column): Comparator {
  const compare = comparator(stored, field);
  if (stored.type !== 'Date' && field.type !== 'Date') {
    return compare;
  }
  const plain = ({ type }: Column, value: Value): Value =>
    type === 'Date' ? withoutNanos(value) : value;
  return (a, b) => compare(plain(stored, a), plain(field, b));
}
