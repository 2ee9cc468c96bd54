import { BATCH_BYTES } from '../../../core/engine/batch-gauge';
import { ScratchFile } from '../../../core/files/scratch-file';
import { limit } from '../../../core/limits';
import type { Row } from '../../../core/values/value';
import { Heap } from './heap';
import { fixedSize, recordWriter, rowReader } from '../../../core/engine/packed-rows';
import { ValueReader } from '../../../core/values/bytes/value-codec';
import { compareKeys, HEADER_WORDS, NO_ROOM, Page } from '../../../core/values/bytes/page';
import { RadixSort } from './radix-sort';
import type { Sorter, SorterSettings } from './sorter';

/** Sorted records travel in blocks of this many words. Merging holds one block for each run. */
const BLOCK_WORDS = 16 * 1024;
/** Places in a page must stay 32-bit integers. */
const MOST_BYTES = 2 ** 30;

/** The first `length` words of a page. It is valid until the next one is asked for. */
interface Block {
  readonly page: Page;
  readonly length: number;
}

/** The record in hand of one sorted run. */
class RunReader {
  words: Int32Array = new Int32Array(0);
  at = 0;
  private length = 0;
  private values: ValueReader | undefined;

  constructor(
    private readonly blocks: Iterator<Block>,
    readonly rank: number,
  ) {}

  /** Goes to the next record; false at the end. */
  advance(): boolean {
    if (this.length > 0 && (this.at += this.words[this.at]) < this.length) {
      return true;
    }
    const next = this.blocks.next();
    if (next.done) {
      return false;
    }
    const { page, length } = next.value;
    this.words = page.words;
    this.at = 0;
    this.length = length;
    this.values = new ValueReader(page, length * 4);
    return true;
  }

  row(read: (values: ValueReader) => Row): Row {
    const values = this.values as ValueReader;
    values.at = (this.at + HEADER_WORDS + this.words[this.at + 1]) * 4;
    return read(values);
  }
}

/**
 * Packs rows with their keys into a page, sorts each full page into a run on disk, and merges the
 * runs.
 */
export class PackedSorter implements Sorter {
  private readonly write;
  private readonly read;
  private readonly reserve: number;
  private readonly mostBytes = Math.min(limit('PAN_SORT_BYTES'), MOST_BYTES);
  private readonly radix = new RadixSort();
  private readonly disk: ScratchFile;
  private page: Page;
  private gathered = new Page(BLOCK_WORDS * 4);
  private end = 0;
  private starts = new Int32Array(1024);
  private count = 0;
  /** For each run, where its blocks begin and the last one ends. */
  private runs: number[][] = [];

  constructor(private readonly settings: SorterSettings) {
    this.write = recordWriter(settings.keys);
    this.read = rowReader(settings.width);
    this.reserve = fixedSize(settings.keys, settings.width);
    this.page = new Page(BLOCK_WORDS * 4, this.reserve);
    this.disk = new ScratchFile(settings.folder);
  }

  add(row: Row): void {
    let end = this.write(this.page, this.end, row);
    while (end === NO_ROOM) {
      this.makeRoom();
      end = this.write(this.page, this.end, row);
    }
    if (this.count === this.starts.length) {
      const { starts } = this;
      this.starts = new Int32Array(2 * starts.length);
      this.starts.set(starts);
    }
    this.starts[this.count++] = this.end;
    this.end = end;
  }

  *drain(): Generator<Row[]> {
    const sources = [...this.runs.map((bounds) => this.storedBlocks(bounds)), this.sortedBlocks()];
    const heap = new Heap(
      sources.map((blocks, rank) => new RunReader(blocks, rank)).filter((run) => run.advance()),
      (a, b) => compareKeys(a.words, a.at, b.words, b.at, 0) || a.rank - b.rank,
    );
    while (heap.top) {
      yield this.nextBatch(heap);
    }
    this.close();
  }

  close(): void {
    this.disk.close();
    this.runs = [];
    this.end = 0;
    this.count = 0;
  }

  private nextBatch(heap: Heap<RunReader>): Row[] {
    const batch: Row[] = [];
    const { batchSize } = this.settings;
    let bytes = 0;
    for (
      let run = heap.top;
      run && batch.length < batchSize && bytes < BATCH_BYTES;
      run = heap.top
    ) {
      bytes += 4 * run.words[run.at];
      batch.push(run.row(this.read));
      if (run.advance()) {
        heap.topChanged();
      } else {
        heap.removeTop();
      }
    }
    return batch;
  }

  /** A page grows beyond its bound only for a single row that needs it. */
  private makeRoom(): void {
    const { bytes } = this.page;
    if (bytes.length >= this.mostBytes && this.count > 0) {
      return this.spill();
    }
    const size =
      bytes.length < this.mostBytes
        ? Math.min(32 * bytes.length, this.mostBytes)
        : 2 * bytes.length;
    this.page = new Page(Math.ceil(size / 4) * 4, this.reserve);
    bytes.copy(this.page.bytes, 0, 0, this.end * 4);
  }

  private spill(): void {
    const bounds = [this.disk.size];
    for (const { page, length } of this.sortedBlocks()) {
      this.disk.append(page.bytes.subarray(0, length * 4));
      bounds.push(this.disk.size);
    }
    this.runs.push(bounds);
    this.end = 0;
    this.count = 0;
  }

  private *sortedBlocks(): Generator<Block> {
    const { starts, count } = this;
    const { words } = this.page;
    this.radix.sort(words, starts, count);
    for (let next = 0; next < count;) {
      if (words[starts[next]] > this.gathered.words.length) {
        this.gathered = new Page(words[starts[next]] * 4);
      }
      const into = this.gathered.words;
      let length = 0;
      for (; next < count && length + words[starts[next]] <= into.length; next++) {
        const end = starts[next] + words[starts[next]];
        for (let from = starts[next]; from < end; from++) {
          into[length++] = words[from];
        }
      }
      yield { page: this.gathered, length };
    }
  }

  private *storedBlocks(bounds: readonly number[]): Generator<Block> {
    let page = new Page(BLOCK_WORDS * 4);
    for (let n = 1; n < bounds.length; n++) {
      const size = bounds[n] - bounds[n - 1];
      if (size > page.bytes.length) {
        page = new Page(size);
      }
      this.disk.read(bounds[n - 1], size, page.bytes);
      yield { page, length: size / 4 };
    }
  }
}
