import { defineStep, eachRow, ignored, list, text } from '../../core/engine';
import { duplicateHandler, duplicateOptions } from './shared/duplicates';
import { KeyIndex } from '../../core/engine/key-index';

export default defineStep({
  title: 'Unique rows (HashSet)',
  summary:
    'Keeps the first row of each key, and holds the keys in memory. The input need not be sorted.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    storeValues: ignored(
      'store_values',
      'Values are always compared, so no row is lost to equal hash codes.',
    ),
    ...duplicateOptions,
    keys: list(
      'fields/field',
      { name: text('name') },
      { about: 'Without any, whole rows are compared.' },
    ),
  },
  errorCode: 'UNRH001',
  prepare({ options, input, step }) {
    const seen = new KeyIndex(
      options.keys.length > 0 ? options.keys.map(({ name }) => input.require(name)) : input.fields,
      false,
    );
    const drop = duplicateHandler(step, options, options.keys);
    return eachRow(input, (row, emit) => {
      const known = seen.size;
      if (seen.add(row) === known) {
        return emit(row);
      }
      // Kettle counts a duplicate as rejected, and once more if it goes to the error hop.
      step.counters.rejected++;
      drop(row);
    });
  },
});
