import { defineStep, eachRow, type Emit, flag, list, text } from '../../core/engine';
import { duplicateHandler, duplicateOptions } from './shared/duplicates';
import { watchGroups } from './shared/order-watch';
import { column, type Row } from '../../core/values';

export default defineStep({
  title: 'Unique rows',
  summary: 'Keeps the first of each run of equal rows. The input must be sorted.',
  traits: { effects: 'none', state: 'batch', placement: 'anywhere' },
  options: {
    counts: flag('count_rows'),
    countField: text('count_field', { repository: 'count_fields' }),
    ...duplicateOptions,
    keys: list(
      'fields/field',
      { name: text('name'), ignoreCase: flag('case_insensitive', { default: true }) },
      { about: 'Without any, whole rows are compared.' },
    ),
  },
  errorCode: 'UNR001',
  prepare({ options, input, step }) {
    const chosen = options.keys.map(({ name, ignoreCase }) => ({
      ...input.require(name),
      ignoreCase,
    }));
    const stamped = chosen.reduce(
      (layout, key) => (key.index < input.width ? layout.replace(key.index, key) : layout),
      input,
    );
    const groups = watchGroups(step, chosen.length > 0 ? chosen : input.fields);
    const drop = duplicateHandler(step, options, options.keys);
    let first: Row | undefined;
    let count = 0;
    const release = (emit: Emit): void => {
      if (options.counts) {
        first?.push(count);
      }
      if (first) {
        emit(first);
      }
    };
    return eachRow(
      options.counts
        ? stamped.append(column(options.countField, 'Integer', { length: 10 }))
        : stamped,
      (row, emit) => {
        if (groups.starts(row)) {
          release(emit);
          first = row;
          count = 0;
        } else {
          drop(row);
        }
        count++;
      },
      (emit) => {
        groups.end();
        release(emit);
      },
    );
  },
});
