import { interner, type KeyIndex } from '../../../core/engine/key-index';
import type { Batches } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import type { Row, Value } from '../../../core/values/value';
import { heapBytesOf } from './key-budget';
import { KeyedStore, sorterByNumbers } from './keyed-store';

/** Ends a deferred record of the lookup, where one of the input has its row number. */
const NO_ROW_NUMBER = -1;

/** The values of Stream lookup by key. A key is a row of its own, or the start of a record. */
export class LookupTable {
  /** The values of all keys in turn. The defaults come first, as those of the key numbered -1. */
  readonly found: Value[];
  private readonly store: KeyedStore;
  private keep = interner();

  constructor(
    private readonly step: Step,
    private readonly index: KeyIndex,
    private readonly defaults: readonly Value[],
  ) {
    this.found = [...defaults];
    this.store = new KeyedStore(index, defaults.length);
    step.onClose(() => this.store.close());
  }

  /** If so, `found` lacks keys, and only `joinOnDisk` finds them all. */
  get overflows(): boolean {
    return this.store.overflows;
  }

  /** Gives the key the values that the row has in some places. */
  set(key: Row, row: Row, places: readonly number[]): void {
    const { store, found, keep } = this;
    const number = store.add(key);
    if (number < 0) {
      const values = places.map((place) => row[place]);
      return store.defer([...key.slice(0, this.index.fields.length), ...values, NO_ROW_NUMBER]);
    }
    const start = (number + 1) * places.length;
    let bytes = 0;
    for (let n = 0; n < places.length; n++) {
      const value = row[places[n]];
      bytes += heapBytesOf(value) - (start + n < found.length ? heapBytesOf(found[start + n]) : 0);
      found[start + n] = keep(value);
    }
    store.charge(bytes);
  }

  /** Reads all rows, of `width` values, and then gives them in order with the values added. */
  async *joinOnDisk(
    batches: Batches,
    width: number,
    keyOf: (row: Row) => Row,
    onMiss: (() => void) | undefined,
  ): AsyncGenerator<Row[]> {
    const { step, store, index, found, defaults } = this;
    const keyWidth = index.fields.length;
    const answers = sorterByNumbers(step, 1, 2 + width + defaults.length);
    const answer = (record: Row): void => {
      const number = index.find(record);
      if (number < 0 && store.overflows) {
        return store.defer(record);
      }
      const joined = [record[keyWidth + width], number >= 0];
      for (let n = 0; n < width; n++) {
        joined.push(record[keyWidth + n]);
      }
      for (let n = 0; n < defaults.length; n++) {
        joined.push(found[(number + 1) * defaults.length + n]);
      }
      answers.add(joined);
    };
    let rowNumber = 0;
    for await (const batch of batches) {
      for (const row of batch) {
        const record = keyOf(row).slice();
        for (let n = 0; n < width; n++) {
          record.push(row[n]);
        }
        record.push(rowNumber++);
        answer(record);
      }
    }
    const places = defaults.map((_, n) => keyWidth + n);
    for (const partition of store.partitions()) {
      this.forget();
      for (const records of partition) {
        for (const record of records) {
          if (record[record.length - 1] === NO_ROW_NUMBER) {
            this.set(record, record, places);
          } else {
            answer(record);
          }
        }
        await step.flush();
      }
    }
    this.forget();
    for (const batch of answers.drain()) {
      yield batch.map((joined) => {
        if (!joined[1]) {
          onMiss?.();
        }
        return joined.slice(2);
      });
    }
  }

  private forget(): void {
    this.found.length = this.defaults.length;
    this.keep = interner();
  }
}
