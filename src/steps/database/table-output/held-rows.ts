import { RowStore } from '../../../core/engine/spill';
import type { Step } from '../../../core/engine/step';
import type { Row } from '../../../core/values/value';

/** Rows that have been written to a table, and wait to be passed on. */
export class HeldRows {
  private held = new RowStore();
  private readonly released: RowStore[] = [];

  constructor(private readonly step: Step) {
    step.onClose(() => [this.held, ...this.released].forEach((store) => store.clear()));
  }

  add(row: Row): void {
    this.held.add(row);
  }

  release(): void {
    if (this.held.size === 0) {
      return;
    }
    this.released.push(this.held);
    this.held = new RowStore();
  }

  /** Those that have been released. They count as output. */
  *take(): Iterable<Row[]> {
    for (; this.released.length > 0; this.released.shift()?.clear()) {
      this.step.counters.output += this.released[0].size;
      yield* this.released[0].batches();
    }
  }
}
