import { ScratchFile } from '../files/scratch-file';
import type { Row } from '../values/value';
import { BATCH_BYTES, weightOf } from './batch-gauge';
import { inBatches } from './body';
import { decodeRows, encodeRows } from './row-codec';

const MOST_BYTES_IN_MEMORY = 4 * BATCH_BYTES;

/** Work on disk moves no row between steps, and is progress all the same. */
export const spillTraffic = { reads: 0 };

/** Batches in a temporary file. Its owner must `close` it. */
export class SpillFile {
  private readonly file: ScratchFile;
  private ends: number[] = [];

  constructor(folder?: string) {
    this.file = new ScratchFile(folder);
  }

  /** The number of batches. */
  get length(): number {
    return this.ends.length;
  }

  append(batch: readonly Row[]): void {
    this.file.append(encodeRows(batch));
    this.ends.push(this.file.size);
  }

  read(index: number): Row[] {
    spillTraffic.reads++;
    const start = index === 0 ? 0 : this.ends[index - 1];
    return decodeRows(this.file.read(start, this.ends[index] - start));
  }

  close(): void {
    this.file.close();
    this.ends = [];
  }
}

/**
 * Rows that a step holds back: in memory while they are few and small, and on disk beyond that. Its owner
 * must `clear` it.
 */
export class RowStore {
  private readonly disk: SpillFile;
  private memory: Row[] = [];
  private bytesInMemory = 0;
  private total = 0;

  constructor(
    private readonly mostInMemory = 20_000,
    folder?: string,
  ) {
    this.disk = new SpillFile(folder);
  }

  get size(): number {
    return this.total;
  }

  add(row: Row): void {
    this.total++;
    this.bytesInMemory += weightOf(row);
    if (this.memory.push(row) <= this.mostInMemory && this.bytesInMemory <= MOST_BYTES_IN_MEMORY) {
      return;
    }
    for (const batch of this.inMemory()) {
      this.disk.append(batch);
    }
    this.memory = [];
    this.bytesInMemory = 0;
  }

  /**
   * All rows in their order, as often as wanted. Copy a row before sending it on if it will be read
   * again.
   */
  *batches(): Generator<Row[]> {
    for (let index = 0; index < this.disk.length; index++) {
      yield this.disk.read(index);
    }
    yield* this.inMemory();
  }

  [Symbol.iterator](): Iterator<Row> {
    return this.disk.length === 0 ? this.memory.values() : this.rows();
  }

  clear(): void {
    this.disk.close();
    this.memory = [];
    this.bytesInMemory = 0;
    this.total = 0;
  }

  private *rows(): Generator<Row> {
    for (const batch of this.batches()) {
      yield* batch;
    }
  }

  private inMemory(): Generator<Row[]> {
    return inBatches(this.memory, 1000);
  }
}
