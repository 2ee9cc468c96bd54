/** Finds a key that occurs twice among any number of them: exactly, and in bounded memory. */
import { ScratchFile } from '../../../core/files/scratch-file';
import { NO_ROOM, Page } from '../../../core/values/bytes/page';
import { VALUE_BYTES, ValueReader, writeValues } from '../../../core/values/bytes/value-codec';
import type { Row } from '../../../core/values/value';

/** An entry is whole words: their number, its tag, and the key. */
const HEAD = 2;
const FIRST_PAGE_BYTES = 4096;
const MEMORY_BYTES = 2 ** 21;
/** A larger log is split by hash code, so that each part can be searched in memory. */
const MOST_PARTS = 128;
/** What is still large after so many splits repeats few keys. */
const MOST_SPLITS = 3;

export interface Repeat {
  readonly key: Row;
  /** The bits of all its earlier tags. */
  readonly before: number;
  readonly tag: number;
}

export type Conflict = (before: number, tag: number) => boolean;

function hashOf(words: Int32Array, at: number, seed: number): number {
  let hash = Math.imul(seed + 1, 0x2c1b3c6d);
  for (let n = at + HEAD, end = at + words[at]; n < end; n++) {
    hash = Math.imul(hash ^ words[n], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return Math.imul(hash, 0x85ebca6b) >>> 8;
}

function haveSameKey(first: Int32Array, a: number, second: Int32Array, b: number): boolean {
  const length = first[a];
  let n = HEAD;
  while (n < length && first[a + n] === second[b + n]) {
    n++;
  }
  return n === length && length === second[b];
}

/** Entries in one page, which grows to `mostBytes` and then goes to disk. */
class Entries {
  page: Page;
  /** The words of the page that are in use. */
  used = 0;
  count = 0;
  private readonly file = new ScratchFile();
  private readonly lengths: number[] = [];

  constructor(
    private readonly mostBytes: number,
    private readonly reserve = 0,
  ) {
    this.page = new Page(FIRST_PAGE_BYTES + reserve, reserve);
  }

  get bytes(): number {
    return this.file.size + 4 * this.used;
  }

  makeRoom(): void {
    const { bytes, limit } = this.page;
    if (limit >= this.mostBytes && this.used > 0) {
      this.file.append(bytes.subarray(0, 4 * this.used));
      this.lengths.push(4 * this.used);
      this.used = 0;
    } else {
      this.page = new Page(2 * limit + this.reserve, this.reserve);
      bytes.copy(this.page.bytes, 0, 0, 4 * this.used);
    }
  }

  copy(source: Int32Array, at: number): void {
    const length = source[at];
    while (this.used + length > this.page.words.length) {
      this.makeRoom();
    }
    const { used, page } = this;
    for (let n = 0; n < length; n++) {
      page.words[used + n] = source[at + n];
    }
    this.used += length;
    this.count++;
  }

  /** Each is valid until the next. */
  *pages(): Generator<Int32Array> {
    const read = new Page(this.lengths.reduce((a, b) => Math.max(a, b), 0));
    let position = 0;
    for (const length of this.lengths) {
      this.file.read(position, length, read.bytes);
      position += length;
      yield read.words.subarray(0, length / 4);
    }
    yield this.page.words.subarray(0, this.used);
  }

  close(): void {
    this.file.close();
  }
}

/** The entry in conflict, with the earlier tags. */
type Found = { readonly entry: Int32Array; readonly before: number } | undefined;

function searchInMemory(entries: Entries, conflict: Conflict): Found {
  const distinct = new Entries(Infinity);
  // Each slot is the place of a distinct entry, plus 1.
  const slots = new Int32Array(2 ** (33 - Math.clz32(Math.min(entries.count, MEMORY_BYTES))));
  const mask = slots.length - 1;
  for (const words of entries.pages()) {
    for (let at = 0; at < words.length; at += words[at]) {
      const kept = distinct.page.words;
      let slot = hashOf(words, at, MOST_SPLITS) & mask;
      while (slots[slot] !== 0 && !haveSameKey(words, at, kept, slots[slot] - 1)) {
        slot = (slot + 1) & mask;
      }
      const tagAt = slots[slot];
      if (tagAt === 0) {
        slots[slot] = distinct.used + 1;
        distinct.copy(words, at);
      } else if (conflict(kept[tagAt], words[at + 1])) {
        return { entry: words.slice(at, at + words[at]), before: kept[tagAt] };
      } else {
        kept[tagAt] |= words[at + 1];
      }
    }
  }
  return undefined;
}

function search(entries: Entries, conflict: Conflict, splits: number): Found {
  if (entries.bytes <= MEMORY_BYTES || splits === MOST_SPLITS) {
    return searchInMemory(entries, conflict);
  }
  const length = Math.min(MOST_PARTS, Math.ceil((2 * entries.bytes) / MEMORY_BYTES));
  const parts = Array.from({ length }, () => new Entries(MEMORY_BYTES / 32));
  try {
    for (const words of entries.pages()) {
      for (let at = 0; at < words.length; at += words[at]) {
        parts[hashOf(words, at, splits) % length].copy(words, at);
      }
    }
    let found: Found;
    for (const part of parts) {
      found ??= search(part, conflict, splits + 1);
      part.close();
    }
    return found;
  } finally {
    parts.forEach((part) => part.close());
  }
}

/** Keys, each with a tag of 32 bits. Its owner must `close` it. */
export class KeyLog {
  private readonly entries: Entries;

  constructor(private readonly width: number) {
    this.entries = new Entries(MEMORY_BYTES, 4 * (HEAD + 2 + Math.ceil(VALUE_BYTES / 4) * width));
  }

  get size(): number {
    return this.entries.count;
  }

  add(key: Readonly<Row>, tag: number): void {
    const { entries } = this;
    for (;;) {
      const { page, used } = entries;
      let end = 4 * used > page.limit ? NO_ROOM : writeValues(page, 4 * (used + HEAD), key);
      if (end !== NO_ROOM) {
        while ((end & 3) !== 0) {
          page.bytes[end++] = 0;
        }
        entries.used = end >> 2;
        entries.count++;
        page.words[used] = entries.used - used;
        page.words[used + 1] = tag;
        return;
      }
      entries.makeRoom();
    }
  }

  findRepeat(conflict: Conflict): Repeat | undefined {
    const found = search(this.entries, conflict, 0);
    if (!found) {
      return undefined;
    }
    const { entry, before } = found;
    const bytes = Buffer.from(entry.buffer);
    const values = new ValueReader({ bytes, view: new DataView(entry.buffer) }, bytes.length);
    values.at = 4 * HEAD;
    return { key: Array.from({ length: this.width }, () => values.next()), before, tag: entry[1] };
  }

  close(): void {
    this.entries.close();
  }
}
