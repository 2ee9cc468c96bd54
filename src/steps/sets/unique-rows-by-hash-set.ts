import { defineStep, eachRow, type Emit, ignored, list, text } from '../../core/engine';
import { duplicateHandler, duplicateOptions } from './shared/duplicates';
import { KeyIndex } from '../../core/engine/key-index';
import type { Row } from '../../core/values';
import { KeyedStore, sorterByNumbers } from './shared/keyed-store';
import type { PackedSorter } from './shared/packed-sorter';

export default defineStep({
  title: 'Unique rows (HashSet)',
  summary:
    'Keeps the first row of each key, on disk if the keys are many. The input need not be sorted.',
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
    const store = new KeyedStore(seen);
    /** Once a row has had to wait, all later ones wait here, behind their number and verdict. */
    let verdicts: PackedSorter | undefined;
    let isBegun = false;

    function pass(row: Row, isFirst: boolean, emit: Emit): void {
      if (isFirst) {
        return emit(row);
      }
      // Kettle counts a duplicate as rejected, and once more if it goes to the error hop.
      step.counters.rejected++;
      drop(row);
    }

    /** A record is a row with its number at the end. */
    function judge(record: Row, sorter: PackedSorter): void {
      const known = seen.size;
      const number = store.add(record);
      if (number < 0) {
        store.defer(record);
      } else {
        const rowNumber = record.pop() as number;
        sorter.add([rowNumber, number === known, ...record]);
      }
    }

    function take(row: Row, emit: Emit): void {
      if (!isBegun) {
        isBegun = true;
        step.onClose(() => store.close());
      }
      if (!verdicts) {
        const known = seen.size;
        const number = store.add(row);
        if (number >= 0) {
          return pass(row, number === known, emit);
        }
        verdicts = sorterByNumbers(step, 1, 2 + input.width);
      }
      judge([...row, step.rowNumber as number], verdicts);
    }

    async function end(emit: Emit): Promise<void> {
      if (!verdicts) {
        return;
      }
      for (const partition of store.partitions()) {
        for (const records of partition) {
          for (const record of records) {
            judge(record, verdicts);
          }
          await step.flush();
        }
      }
      for (const batch of verdicts.drain()) {
        for (const verdict of batch) {
          // The error hop's limit in percent goes by it.
          step.rowNumber = verdict[0] as number;
          pass(verdict.slice(2), verdict[1] as boolean, emit);
        }
        await step.flush();
      }
      step.rowNumber = undefined;
    }

    return eachRow(input, take, end);
  },
});
