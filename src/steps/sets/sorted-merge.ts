import {
  batchGauge,
  below,
  defineStep,
  flag,
  list,
  type RowStream,
  lookingAt,
  streamRows,
  text,
} from '../../core/engine';
import { Cursor } from './shared/cursor';
import { areSorted, bitOf, watchPartners } from './shared/order-watch';
import { type Comparator, type Row, rowComparator } from '../../core/values';

/**
 * Where a binary search ends. That, and not the order of the inputs, decides between equal rows in
 * Kettle.
 */
function placeOf(cursor: Cursor, queue: readonly Cursor[], compare: Comparator<Cursor>): number {
  let low = 0;
  let high = queue.length - 1;
  while (low <= high) {
    const middle = (low + high) >> 1;
    const order = compare(queue[middle], cursor);
    if (order === 0) {
      return middle;
    }
    if (order < 0) {
      low = middle + 1;
    } else {
      high = middle - 1;
    }
  }
  return low;
}

export default defineStep({
  title: 'Sorted merge',
  summary: 'Merges sorted inputs into one sorted stream.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    keys: list('fields/field', {
      name: text('name'),
      ascending: flag('ascending', {
        about: 'Told to later steps. The merge follows the Sort rows steps before it.',
      }),
    }),
  },
  injection: {
    keys: below('fields/field', {
      FIELD_NAME: 'name',
      ASCENDING: 'ascending',
    }),
  },
  prepare({ options, input, step }) {
    const keys = options.keys.map(({ name }) => input.require(name));
    const compareRows = rowComparator(keys);
    const compare = (a: Cursor, b: Cursor): number => compareRows(a.row as Row, b.row as Row);
    const layout = keys.reduce(
      (stamped, key, n) =>
        stamped.replace(key.index, { ...key, descending: !options.keys[n].ascending }),
      input,
    );
    const body = streamRows(layout, async function* (batches) {
      const cursors: Cursor[] = [];
      for (const lane of (batches as RowStream).lanes().reverse()) {
        cursors.unshift(await Cursor.open(lane));
      }
      const queue = cursors
        .filter(({ row }) => row)
        .reverse()
        .sort(compare);
      const inputs = cursors.map(() => ({ keys }));
      const watch = queue.length > 1 && !areSorted(step, keys) && watchPartners(step, inputs);
      const out: Row[] = [];
      const isFull = batchGauge(step.batchSize);
      // The first row of the key at hand, and the inputs that have had that key.
      let first: Row | undefined;
      let present = 0;
      for (let cursor = queue.shift(); cursor; cursor = queue.shift()) {
        if (watch && cursor.row) {
          if (first && compareRows(first, cursor.row) !== 0) {
            watch.pass(0, first, present);
            first = undefined;
            present = 0;
          }
          first ??= cursor.row.slice();
          present |= bitOf(cursors.indexOf(cursor));
        }
        out.push(cursor.row as Row);
        if (isFull(out)) {
          yield out.splice(0);
        }
        if (!cursor.advance()) {
          await cursor.fill();
        }
        if (cursor.row) {
          queue.splice(placeOf(cursor, queue, compare), 0, cursor);
        }
      }
      if (watch && first) {
        watch.pass(0, first, present);
        watch.end();
      }
      yield out;
    });
    return lookingAt(keys, 'passed', body);
  },
});
