import { defineStep, flag, ignored, integer, list, streamRows, text } from '../../../core/engine';
import { keepingText } from '../shared/lazy-fields';
import { createSorter } from './create-sorter';
import { NOT_COMPRESSED, temporaryFileOptions, usableFolder } from '../../shared/temporary-files';
import { type Field, type Row, rowComparator } from '../../../core/values';
import { injection } from './injection';

const OWN_BOUND = 'The memory for sorting is set by PAN_SORT_BYTES.';

/** Lets only the first of equal rows through, across batches. */
function firstOfEach(keys: readonly Field[]): (batch: Row[]) => Row[] {
  const compare = rowComparator(keys);
  let last: Row | undefined;
  return (batch) => {
    const kept: Row[] = [];
    for (const row of batch) {
      if (!last || compare(last, row) !== 0) {
        kept.push(row);
        last = row;
      }
    }
    last = last?.slice();
    return kept;
  };
}

export default defineStep({
  title: 'Sort rows',
  summary: 'Sorts rows, on disk if they are many. Rows with equal keys keep their order.',
  traits: ({ keys }) => ({
    effects: 'none',
    state: 'batch',
    placement: 'anywhere',
    order: { by: keys.map(({ name }) => name) },
  }),
  options: {
    ...temporaryFileOptions,
    sortSize: ignored('sort_size', OWN_BOUND),
    freeMemory: ignored('free_memory', OWN_BOUND),
    compress: ignored('compress', NOT_COMPRESSED),
    compressVariable: ignored('compress_variable', NOT_COMPRESSED),
    unique: flag('unique_rows', { about: 'Keeps only the first row of each key.' }),
    keys: list('fields/field', {
      name: text('name'),
      ascending: flag('ascending'),
      caseSensitive: flag('case_sensitive', { default: true }),
      collates: flag('collator_enabled', {
        about: "Sorts text by the rules of the system's language.",
      }),
      strength: integer('collator_strength', 2),
      presorted: flag('presorted', {
        about: 'Sorts only within each run of rows that agree in such fields.',
      }),
    }),
  },
  injection,
  keepsLazy: true,
  prepare({ options, input: arriving, step }) {
    const names = options.keys.map(({ name }) => name);
    const { layout: input, parse } = keepingText(arriving, names);
    let layout = input;
    const keys = options.keys.map(({ name, ascending, caseSensitive, collates, strength }) => {
      const key: Field = {
        ...input.require(name),
        descending: !ascending,
        ignoreCase: !caseSensitive,
        collatorStrength: collates ? strength : undefined,
      };
      layout = layout.replace(key.index, key);
      return key;
    });
    // Of a field that is listed twice, the later settings count.
    const order = keys.map(({ index }) => layout.at(index));
    const presorted = order.filter((_, at) => options.keys[at].presorted);
    const compareRuns = presorted.length > 0 ? rowComparator(presorted) : undefined;

    const body = streamRows(layout, async function* (batches) {
      const sorter = createSorter({
        keys: order,
        width: layout.width,
        folder: usableFolder(options.folder),
        batchSize: step.batchSize,
      });
      step.onClose(() => sorter.close());
      async function* sorted(): AsyncGenerator<Row[]> {
        const thin = options.unique ? firstOfEach(order) : undefined;
        for await (const batch of sorter.drain()) {
          yield thin?.(batch) ?? batch;
        }
      }
      let firstOfRun: Row | undefined;
      for await (const batch of batches) {
        for (const row of parse(batch)) {
          firstOfRun ??= row;
          if (compareRuns && compareRuns(firstOfRun, row) !== 0) {
            yield* sorted();
            // Kettle takes the row after this one as the new run's pattern, so that one always
            // joins it.
            firstOfRun = undefined;
          }
          sorter.add(row);
        }
      }
      yield* sorted();
    });
    return compareRuns ? body : { ...body, sortedBy: order };
  },
});
