import { inBatches } from '../../../core/engine/body';
import { javaBucketer, KeyIndex } from '../../../core/engine/key-index';
import { RowStore } from '../../../core/engine/spill';
import type { Step } from '../../../core/engine/step';
import type { Field, Row } from '../../../core/values';
import type { Aggregation } from './aggregates';
import { CELL_BYTES, heapBytesOf } from './key-budget';
import { KeyedStore, sorterByNumbers } from './keyed-store';

/** The groups of Memory group by. */
export class GroupTable {
  private readonly index: KeyIndex;
  private readonly store: KeyedStore;
  private aggregation: Aggregation;
  private deferred = 0;

  constructor(
    private readonly step: Step,
    keys: readonly Field[],
    private readonly newAggregation: () => Aggregation,
  ) {
    this.index = new KeyIndex(keys);
    this.store = new KeyedStore(this.index);
    this.aggregation = newAggregation();
    step.onClose(() => this.store.close());
  }

  get isEmpty(): boolean {
    return this.index.size === 0;
  }

  add(batch: readonly Row[]): void {
    for (const row of batch) {
      if (!this.take(row)) {
        // It ranks after the groups in memory, which were all seen before it.
        this.store.defer([...row, this.index.size + this.deferred++]);
      }
    }
  }

  /** A row for each group, in the order of Java's HashMap: by bucket, and then as they came. */
  async *results(): AsyncGenerator<Row[]> {
    const { step, index, store } = this;
    if (!store.overflows) {
      return yield* inBatches(this.resultsInMemory(), step.batchSize);
    }
    // The buckets are known only once all groups are counted.
    const unordered = new RowStore();
    step.onClose(() => unordered.clear());
    await this.finishAll(unordered);
    const bucketOf = javaBucketer(unordered.size);
    const ordered = sorterByNumbers(
      step,
      2,
      2 + index.fields.length + this.aggregation.columns.length,
    );
    for (const batch of unordered.batches()) {
      for (const row of batch) {
        row[0] = bucketOf(row[0] as number);
        ordered.add(row);
      }
      await step.flush();
    }
    unordered.clear();
    for (const batch of ordered.drain()) {
      yield batch.map((row) => row.slice(2));
    }
  }

  /** False if the row's group has no room. */
  private take(row: Row): boolean {
    const { aggregation, store } = this;
    let group = this.index.find(row);
    if (group < 0) {
      group = store.add(row);
      if (group < 0) {
        return false;
      }
      aggregation.start(group);
      store.charge(aggregation.bytesPerGroup);
      this.chargeFor(row, aggregation.keptOnce);
    }
    if (aggregation.keptAlways.length > 0) {
      this.chargeFor(row, aggregation.keptAlways);
    }
    aggregation.add(group, row);
    return true;
  }

  private chargeFor(row: Row, places: readonly number[]): void {
    for (const place of places) {
      this.store.charge(heapBytesOf(row[place]));
    }
  }

  private *resultsInMemory(): Generator<Row> {
    for (const group of this.index.javaOrder()) {
      yield this.resultOf(group);
    }
  }

  private resultOf(group: number): Row {
    return this.aggregation.finish(group, this.index.keyOf(group));
  }

  /** Stores each group's result behind its hash code and its rank. */
  private async finishAll(results: RowStore): Promise<void> {
    const { index, store } = this;
    await this.finishTable(results, (group) => group);
    for (const partition of store.partitions()) {
      const ranks: number[] = [];
      for (const records of partition) {
        for (const record of records) {
          if (!this.take(record)) {
            store.defer(record);
          } else if (index.size > ranks.length) {
            ranks.push(record[record.length - 1] as number);
            store.charge(CELL_BYTES);
          }
        }
        await this.step.flush();
      }
      await this.finishTable(results, (group) => ranks[group]);
    }
  }

  private async finishTable(results: RowStore, rankOf: (group: number) => number): Promise<void> {
    const hashes = this.index.hashes();
    for (let group = 0; group < hashes.length; group++) {
      results.add([hashes[group], rankOf(group), ...this.resultOf(group)]);
      if (group % this.step.batchSize === 0) {
        await this.step.flush();
      }
    }
    this.aggregation = this.newAggregation();
  }
}
