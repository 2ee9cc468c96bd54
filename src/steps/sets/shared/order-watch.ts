/** Kettle takes the order of its input on trust, and gives wrong results in silence. These warn. */
import type { Step } from '../../../core/engine/step';
import { rowComparator } from '../../../core/values/compare';
import { eager, reader } from '../../../core/values/convert';
import { rowFormatter } from '../../../core/values/format';
import { type Field, Layout } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';
import { KeyIndex } from '../../../core/engine/key-index';

/** In unsorted input, some of the first keys are all but sure to come again. */
const REMEMBERED_KEYS = 10_000;

function describeKey(keys: readonly Field[], row: Row): string {
  return rowFormatter(new Layout(keys.map(eager)))(keys.map((key) => reader(key, key.type)(row)));
}

const namesOf = (keys: readonly Field[]): string => keys.map(({ name }) => name).join(', ');

/**
 * For a step that merges: sees each batch from the step `from`, and warns when the keys first go
 * backwards.
 */
export function orderWatch(
  step: Step,
  from: string,
  keys: readonly Field[],
): (batch: readonly Row[]) => void {
  const compare = rowComparator(keys);
  let last: Row | undefined;
  let warned = false;
  return (batch) => {
    if (warned) {
      return;
    }
    for (const row of batch) {
      const before = last;
      last = row;
      if (!before || compare(before, row) <= 0) {
        continue;
      }
      warned = true;
      return step.warn(
        `unsorted rows from ${from}`,
        () =>
          `the rows from ${from} are not sorted by ${namesOf(keys)}: ` +
          `${describeKey(keys, row)} comes after ${describeKey(keys, before)}, ` +
          'so the result may be wrong; put a Sort rows step before this one',
      );
    }
    last = last?.slice();
  };
}

/**
 * For a step that needs equal keys next to each other: sees the first row of each group, and warns
 * when a key first returns.
 */
function groupWatch(step: Step, keys: readonly Field[]): (first: Row) => void {
  let seen: KeyIndex | undefined = new KeyIndex(
    keys.map((key) => (key.lazy ? { ...key, type: 'String' } : key)),
  );
  return (first) => {
    if (!seen) {
      return;
    }
    if (seen.find(first) < 0) {
      if (seen.size < REMEMBERED_KEYS) {
        seen.add(first);
      }
      return;
    }
    seen = undefined;
    step.warn(
      'unsorted rows',
      () =>
        `the input is not sorted by ${namesOf(keys)}: ${describeKey(keys, first)} comes again ` +
        'after other keys and counts as a new group; put a Sort rows step before this one',
    );
  };
}

/** Tells for each row in turn whether it starts a group. The rows may be changed afterwards. */
export function groupStarts(step: Step, keys: readonly Field[]): (row: Row) => boolean {
  const compare = rowComparator(keys);
  const watch = groupWatch(step, keys);
  let first: Row | undefined;
  return (row) => {
    if (first && compare(first, row) === 0) {
      return false;
    }
    first = row.slice();
    watch(first);
    return true;
  };
}
