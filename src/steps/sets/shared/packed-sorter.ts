import { type RowWriter, type Unpacker, unpacker } from '../../../core/engine/packed-rows';
import { ScratchFile } from '../../../core/files/scratch-file';
import { limit } from '../../../core/limits';
import type { Row } from '../../../core/values/value';
import { Heap } from './heap';
import { compareKeys, HEADER_WORDS, NO_ROOM, Page } from '../../../core/values/bytes/page';
import { RadixSort } from './radix-sort';
import { fixedSize, recordWriter } from './sort-records';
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
    return true;
  }
}

/** The values of the next records in order, without their keys: as many as fill a block. */
function mergeBlock(heap: Heap<RunReader>): Buffer {
  let into = new Page(BLOCK_WORDS * 4);
  let length = 0;
  for (let run = heap.top; run; run = heap.top) {
    const { words, at } = run;
    const end = at + words[at];
    if (length + words[at] > into.words.length) {
      if (length > 0) {
        break;
      }
      into = new Page(words[at] * 4);
    }
    const target = into.words;
    for (let from = at + HEADER_WORDS + words[at + 1]; from < end; from++) {
      target[length++] = words[from];
    }
    if (run.advance()) {
      heap.topChanged();
    } else {
      heap.removeTop();
    }
  }
  return into.bytes.subarray(0, length * 4);
}

/** Reads the blocks of a sorter that has stored these fields. */
export const blockReader = (stored: readonly boolean[]): Unpacker =>
  unpacker(stored, { isAligned: true });

/**
 * Packs rows with their keys into a page, sorts each full page into a run on disk, and merges the
 * runs.
 */
export class PackedSorter implements Sorter {
  private readonly write: RowWriter;
  private readonly read: Unpacker;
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
    this.write = recordWriter(settings.keys, settings.stored);
    this.read = blockReader(settings.stored);
    this.reserve = fixedSize(settings.keys, settings.stored);
    this.page = new Page(BLOCK_WORDS * 4, this.reserve);
    this.disk = new ScratchFile(settings.folder);
  }

  /** The bytes of all records. */
  get size(): number {
    return this.disk.size + 4 * this.end;
  }

  add(row: Row): void {
    while (this.write(this.page, this.end * 4, row) === NO_ROOM) {
      this.makeRoom();
    }
    this.enterRecord();
  }

  /** Adds what a `recordWriter` of the same keys and fields has written. */
  addRecords(records: Uint8Array): void {
    while (this.end * 4 + records.length > this.page.limit) {
      this.makeRoom();
    }
    this.page.bytes.set(records, this.end * 4);
    for (const end = this.end + records.length / 4; this.end < end;) {
      this.enterRecord();
    }
  }

  *drain(): Generator<Row[]> {
    for (const block of this.blocks()) {
      yield* this.read(block, this.settings.batchSize);
    }
  }

  /** As `drain`, but the rows are still packed. */
  *blocks(): Generator<Buffer> {
    const sources = [...this.runs.map((bounds) => this.storedBlocks(bounds)), this.sortedBlocks()];
    const heap = new Heap(
      sources.map((blocks, rank) => new RunReader(blocks, rank)).filter((run) => run.advance()),
      (a, b) => compareKeys(a.words, a.at, b.words, b.at, 0) || a.rank - b.rank,
    );
    while (heap.top) {
      yield mergeBlock(heap);
    }
    this.close();
  }

  close(): void {
    this.disk.close();
    this.runs = [];
    this.end = 0;
    this.count = 0;
  }

  /** Takes in the record that has been written at the end. */
  private enterRecord(): void {
    if (this.count === this.starts.length) {
      const { starts } = this;
      this.starts = new Int32Array(2 * starts.length);
      this.starts.set(starts);
    }
    this.starts[this.count++] = this.end;
    this.end += this.page.words[this.end];
  }

  /** A page grows beyond its bound only for a single row or block that needs it. */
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
      // A loop of its own lets the processor wait for the memory of many records at once.
      let last = next;
      for (let room = into.length; last < count && (room -= words[starts[last]]) >= 0;) {
        last++;
      }
      let length = 0;
      for (; next < last; next++) {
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
