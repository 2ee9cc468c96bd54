/**
 * A table of keys that goes to disk past a budget. A full table keeps the keys that it has, and
 * records with other keys wait in partitions, by hash code. Each partition then gets the table to
 * itself, and overflows in the same way. All records of a key thus meet one table, in their order.
 */
import { weightOf } from '../../../core/engine/batch-gauge';
import type { KeyIndex } from '../../../core/engine/key-index';
import { SpillFile } from '../../../core/engine/spill';
import type { Step } from '../../../core/engine/step';
import { column, Layout, type Row } from '../../../core/values';
import { PackedSorter } from './packed-sorter';
import { CELL_BYTES, heapBytesOf, KeyBudget } from './key-budget';

const PARTITION_BITS = 6;
/** Each partition gathers so much before it writes. */
const CHUNK_BYTES = 16 * 1024;
/** V8 ends the process when an array grows to about twice this length. */
const MOST_CELLS = 2 ** 26;

interface Partition {
  /** How many tables its records have passed. */
  readonly depth: number;
  /** The numbers of its batches in the file. */
  readonly chunks: number[];
  gathered: Row[];
  bytes: number;
}

/** Each depth deals the hash codes anew. */
function partitionOf(hash: number, depth: number): number {
  let mixed = hash + Math.imul(depth + 1, 0x632be5ab);
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> (32 - PARTITION_BITS);
}

/** Puts rows of `width` values back in the order of their first `numbers`, which are Integers. */
export function sorterByNumbers(step: Step, numbers: number, width: number): PackedSorter {
  const columns = Array.from({ length: numbers }, (_, n) => column(`n${n}`, 'Integer'));
  const keys = Layout.of(columns).fields;
  const stored = new Array<boolean>(width).fill(true);
  const sorter = new PackedSorter({ keys, stored, folder: undefined, batchSize: step.batchSize });
  step.onClose(() => sorter.close());
  return sorter;
}

/** Its owner must `close` it. */
export class KeyedStore {
  /** Whether a key has found no room in the table at hand. */
  overflows = false;
  private readonly budget = new KeyBudget();
  private readonly disk = new SpillFile();
  private readonly mostKeys: number;
  private filling: (Partition | undefined)[] = [];
  private depth = 0;

  /** The owner keeps `cellsPerKey` values for each key, in an array of its own. */
  constructor(
    private readonly index: KeyIndex,
    cellsPerKey = 1,
  ) {
    this.mostKeys = MOST_CELLS / Math.max(1, cellsPerKey, index.fields.length);
  }

  /** The number of the row's key, which is added if it is new; -1 if there is no room for that. */
  add(row: Row): number {
    const { index, budget } = this;
    const found = index.find(row);
    if (found >= 0) {
      return found;
    }
    if (budget.isSpent || index.size >= this.mostKeys) {
      this.overflows = true;
      return -1;
    }
    let bytes = CELL_BYTES;
    for (const field of index.fields) {
      bytes += heapBytesOf(row[field.index]);
    }
    budget.charge(bytes);
    return index.addMissed(row);
  }

  /** Counts what the owner holds beside the keys. */
  charge(bytes: number): void {
    this.budget.charge(bytes);
  }

  /** Keeps a record for later, under the key that the index has just missed. */
  defer(record: Row): void {
    const at = partitionOf(this.index.missedHash, this.depth);
    const partition = (this.filling[at] ??= {
      depth: this.depth + 1,
      chunks: [],
      gathered: [],
      bytes: 0,
    });
    partition.gathered.push(record);
    partition.bytes += weightOf(record);
    if (partition.bytes >= CHUNK_BYTES) {
      this.write(partition);
    }
  }

  /**
   * Gives the deferred records, partition by partition, and empties the table before each. They
   * may be deferred again.
   */
  *partitions(): Generator<Iterable<Row[]>> {
    const waiting = this.seal();
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      this.empty();
      this.depth = next.depth;
      yield this.read(next);
      waiting.push(...this.seal());
    }
    this.close();
  }

  close(): void {
    this.empty();
    this.disk.close();
    this.filling = [];
  }

  private empty(): void {
    this.index.clear();
    this.budget.release();
    this.overflows = false;
  }

  private seal(): Partition[] {
    const partitions = this.filling.splice(0).filter((partition) => partition !== undefined);
    for (const partition of partitions.filter(({ gathered }) => gathered.length > 0)) {
      this.write(partition);
    }
    return partitions;
  }

  private *read({ chunks }: Partition): Generator<Row[]> {
    for (const chunk of chunks) {
      yield this.disk.read(chunk);
    }
  }

  private write(partition: Partition): void {
    partition.chunks.push(this.disk.length);
    this.disk.append(partition.gathered);
    partition.gathered = [];
    partition.bytes = 0;
  }
}
