/**
 * Steps that only hand their fields to a database get a time in a skipped hour just as another has
 * given it. See database/flaws.ts.
 */
import { type Body, lookingAt } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import type { Field, Layout } from '../../../core/values/layout';
import { isTemporal, type Row, type Timestamp } from '../../../core/values/value';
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
      row[index] = unmarked(row[index] as Timestamp);
    }
  }
  return row;
}
