import { weightOf } from '../../../core/engine/batch-gauge';
import { inBatches } from '../../../core/engine/body';
import { SpillFile } from '../../../core/engine/spill';
import { limit } from '../../../core/limits';
import { type Comparator, rowComparator } from '../../../core/values/compare';
import type { Row } from '../../../core/values/value';
import { Cursor } from '../shared/cursor';
import { mergeSorted } from './merge';
import type { Sorter, SorterSettings } from '../shared/sorter';

const ROWS_IN_MEMORY = 50_000;
/** Merging holds one of these batches for each run. */
const SPILLED_BATCH = 100;

/** The slower way, for keys that can only be compared two at a time. */
export class ComparingSorter implements Sorter {
  private readonly compare: Comparator<Row>;
  private readonly disk: SpillFile;
  private readonly mostBytes = limit('PAN_SORT_BYTES');
  private rows: Row[] = [];
  private bytes = 0;
  private runs: { readonly start: number; readonly end: number }[] = [];

  constructor(private readonly settings: SorterSettings) {
    this.compare = rowComparator(settings.keys);
    this.disk = new SpillFile(settings.folder);
  }

  add(row: Row): void {
    this.bytes += weightOf(row);
    if (this.rows.push(row) >= ROWS_IN_MEMORY || this.bytes >= this.mostBytes) {
      this.spill();
    }
  }

  async *drain(): AsyncGenerator<Row[]> {
    const { batchSize } = this.settings;
    if (this.runs.length === 0) {
      yield* inBatches(this.rows.sort(this.compare), batchSize);
    } else {
      this.spill();
      const cursors = this.runs.map(({ start: at, end }) =>
        Cursor.open({ next: () => Promise.resolve(at < end ? this.disk.read(at++) : undefined) }),
      );
      yield* mergeSorted(await Promise.all(cursors), this.compare, batchSize);
    }
    this.close();
  }

  close(): void {
    this.disk.close();
    this.rows = [];
    this.bytes = 0;
    this.runs = [];
  }

  private spill(): void {
    const start = this.disk.length;
    for (const batch of inBatches(this.rows.sort(this.compare), SPILLED_BATCH)) {
      this.disk.append(batch);
    }
    this.runs.push({ start, end: this.disk.length });
    this.rows = [];
    this.bytes = 0;
  }
}
