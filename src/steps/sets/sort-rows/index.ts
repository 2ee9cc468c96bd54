import { defineStep, flag, ignored, integer, list, lookingAt, text } from '../../../core/engine';
import type { Field } from '../../../core/values';
import { isPackable } from '../../../core/values/bytes/sort-keys';
import { NOT_COMPRESSED, temporaryFileOptions } from '../../shared/temporary-files';
import { keepingText } from '../shared/lazy-fields';
import { sortInBlocks, sortInRuns } from './bodies';
import { injection } from './injection';

const OWN_BOUND = 'The memory for sorting is set by PAN_SORT_BYTES.';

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

    const sorting = { layout, order, parse, step, folder: options.folder };
    const isPlain = !options.unique && presorted.length === 0 && order.every(isPackable);
    const body = isPlain ? sortInBlocks(sorting) : sortInRuns(sorting, presorted, options.unique);
    return lookingAt(order, 'passed', presorted.length > 0 ? body : { ...body, sortedBy: order });
  },
});
