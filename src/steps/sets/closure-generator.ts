import {
  DataError,
  defineStep,
  flag,
  inBatches,
  lookingAt,
  streamRows,
  text,
} from '../../core/engine';
import { KeyIndex } from '../../core/engine/key-index';
import { column, formatter, Layout, reader, type Row, type Value } from '../../core/values';

export default defineStep({
  title: 'Closure generator',
  summary:
    'From rows of parent and child, gives each node with each of its ancestors and their distance.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    parent: text('parent_id_field'),
    child: text('child_id_field'),
    distance: text('distance_field'),
    rootIsZero: flag('is_root_zero', { about: 'A parent of 0 means none, as null does.' }),
  },
  prepare({ options, input, step }) {
    const parent = input.require(options.parent);
    const child = input.require(options.child);
    const node = { ...child, index: 0 };
    const readParent = reader(parent, child.type);
    const asParent = reader(node, parent.type);
    const layout = Layout.of([parent, child, column(options.distance, 'Integer', { length: 10 })]);

    const body = streamRows(layout, async function* (batches) {
      const nodes = new KeyIndex([node], false);
      const line = new KeyIndex([node], false);
      const parents: Value[] = [];
      for await (const batch of batches) {
        for (const row of batch) {
          parents[nodes.add([row[child.index]])] = readParent(row);
        }
      }
      function* pairs(): Generator<Row> {
        for (const number of nodes.javaOrder()) {
          const [id] = nodes.keyOf(number);
          line.clear();
          line.add([id]);
          for (
            let above = parents[number];
            above !== null && !(options.rootIsZero && above === 0);
          ) {
            const known = line.size;
            if (line.add([above]) < known) {
              throw new DataError(`${formatter(child)(above)} is its own ancestor`, {
                field: child.name,
              });
            }
            above = parents[nodes.find([above])] ?? null;
          }
          for (const distance of line.javaOrder()) {
            yield [asParent(line.keyOf(distance)), id, distance];
          }
        }
      }
      yield* inBatches(pairs(), step.batchSize);
    });
    return lookingAt([parent, child], 'dropped', body);
  },
});
