import { SpillFile } from '../../core/engine/spill';
import { breathe } from '../../core/run/pause';

/** A row of one of two sides. Rows with the same `key` are brought together. */
export type Entry = [key: string, side: 0 | 1, number: number, payload: string];

const FAN_OUT = 128;
/** Roughly what an entry takes beside its texts. */
const ENTRY_BYTES = 100;
const MOST_BYTES = 8 << 20;
/** What has not been split by then has few keys, which take no room. */
const DEEPEST = 3;

/** FNV-1a with a last mix. Each depth deals differently. */
function hashOf(text: string, seed: number): number {
  let hash = 0x811c9dc5 ^ Math.imul(seed + 1, 0x9e3779b1);
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  }
  return Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) >>> 16;
}

/** Deals entries into groups that each fit into memory. Its owner must `close` it. */
export class Buckets {
  private readonly disk = new SpillFile();
  private readonly buckets = Array.from({ length: FAN_OUT }, () => ({
    held: [] as Entry[],
    spilled: [] as number[],
    bytes: 0,
  }));
  private heldBytes = 0;

  constructor(
    private readonly mostBytes = MOST_BYTES,
    private readonly depth = 0,
  ) {}

  add(entry: Entry): void {
    const bucket = this.buckets[hashOf(entry[0], this.depth) % FAN_OUT];
    const bytes = ENTRY_BYTES + entry[0].length + entry[3].length;
    bucket.held.push(entry);
    bucket.bytes += bytes;
    this.heldBytes += bytes;
    if (this.heldBytes > this.mostBytes) {
      this.spill();
    }
  }

  /** Each group has all the entries of its keys, in their order, and can be read again. */
  async *groups(): AsyncIterable<() => Iterable<Entry>> {
    for (const { held, spilled, bytes } of this.buckets.filter((bucket) => bucket.bytes > 0)) {
      const { disk } = this;
      const entries = function* (): Iterable<Entry> {
        for (const index of spilled) {
          yield* disk.read(index) as Entry[];
        }
        yield* held;
      };
      if (bytes <= 2 * this.mostBytes || this.depth === DEEPEST) {
        yield entries;
      } else {
        yield* this.split(entries());
      }
      await breathe();
    }
  }

  close(): void {
    this.disk.close();
  }

  private async *split(entries: Iterable<Entry>): AsyncIterable<() => Iterable<Entry>> {
    const finer = new Buckets(this.mostBytes, this.depth + 1);
    try {
      for (const entry of entries) {
        finer.add(entry);
      }
      yield* finer.groups();
    } finally {
      finer.close();
    }
  }

  private spill(): void {
    for (const bucket of this.buckets.filter(({ held }) => held.length > 0)) {
      bucket.spilled.push(this.disk.length);
      this.disk.append(bucket.held);
      bucket.held = [];
    }
    this.heldBytes = 0;
  }
}
