import { compile, numbered } from '../compile';
import type { Column } from '../values/column';
import type { Decimal } from '../values/decimal';
import { detached } from '../values/detached';
import { hashCoder, stringHashCode } from '../values/hash-code';
import type { Field } from '../values/layout';
import { emptyDiffersFromNull } from '../values/settings';
import { millisOf, type NanoTime, type Row, type Timestamp, type Value } from '../values/value';

/** Java's hash code of a value as it is held, where null gives 0. */
function hasher(column: Column): (value: Value) => number {
  if (column.type === 'String') {
    return (value) => (value === null ? 0 : stringHashCode(value as string));
  }
  const hash = hashCoder(column);
  if (column.type !== 'Integer') {
    return (value) => (value === null ? 0 : hash(value));
  }
  return (value) => {
    if (typeof value === 'number') {
      return value ^ ((value | 0) === value ? value >> 31 : Math.floor(value / 2 ** 32));
    }
    return value === null ? 0 : hash(value);
  };
}

/** Tells whether two values that are not the same primitive are equal nevertheless. */
function likeness({ type }: Column, emptyIsNull: boolean): (a: Value, b: Value) => boolean {
  if (type === 'String' && emptyIsNull) {
    return (a, b) => !a && !b;
  }
  const equal = {
    Number: Object.is,
    BigNumber: (a: Decimal, b: Decimal) => a.unscaled === b.unscaled && a.scale === b.scale,
    Date: (a: Timestamp, b: Timestamp) => millisOf(a) === millisOf(b),
    Timestamp: (a: NanoTime, b: NanoTime) =>
      a.extraNanos > 0 && a.extraNanos === b.extraNanos && a.millis === b.millis,
    Binary: (a: Buffer, b: Buffer) => a.equals(b),
  }[type as string] as ((a: Value, b: Value) => boolean) | undefined;
  return (a, b) => equal !== undefined && a !== null && b !== null && equal(a, b);
}

/**
 * Like `detached`, but texts that repeat become one string, which saves memory and compares at
 * once.
 */
export function interner(): (value: Value) => Value {
  const known = new Map<string, Value>();
  return (value) => {
    if (typeof value !== 'string') {
      return value;
    }
    const kept = known.get(value) ?? detached(value);
    if (known.size < 10_000) {
      known.set(kept as string, kept);
    }
    return kept;
  };
}

function javaBuckets(size: number): number {
  let buckets = 16;
  while (size > buckets * 0.75) {
    buckets *= 2;
  }
  return buckets;
}

/** Gives the bucket of a hash code in a Java HashMap of `size` keys. */
export function javaBucketer(size: number): (hash: number) => number {
  const mask = javaBuckets(size) - 1;
  return (hash) => (hash ^ (hash >>> 16)) & mask;
}

/** Multiplying by this scatters hash codes that lie close together. */
const SPREAD = 0x9e3779b1;

/** Finds the number of a row's key; -1 if it is not there. */
export type KeyFinder = (row: Row) => number;

/**
 * Numbers the distinct keys of rows from 0, in the order that they come. As in Kettle's hash
 * tables, keys must be the very same: case, blanks and the scale of a BigNumber count. Unlike a Map
 * it takes several fields, and more than 16 million keys.
 */
export class KeyIndex {
  size = 0;
  readonly find: KeyFinder;
  /** All keys, one after the other. */
  private readonly values: Value[] = [];
  /** Pairs of a hash code and a key's number plus 1. */
  private readonly table = { slots: new Int32Array(32), shift: 28, lastHash: 0 };

  /** Without `emptyIsNull`, an empty text is a key of its own. */
  constructor(
    readonly fields: readonly Field[],
    private readonly emptyIsNull = !emptyDiffersFromNull(),
  ) {
    this.find = this.finder(fields.map(({ index }) => index));
  }

  /** For rows that have keys of the same types in other places. */
  finder(places: readonly number[]): KeyFinder {
    const { fields, table, values } = this;
    const equal = places.map(
      (_, n) => `((kept = values[at + ${n}]) === v${n} || like${n}(kept, v${n}))`,
    );
    return compile(
      {
        table,
        values,
        ...numbered('hash', fields.map(hasher)),
        ...numbered(
          'like',
          fields.map((field) => likeness(field, this.emptyIsNull)),
        ),
      },
      `(row) => {
        let hash = 1, kept;
        ${places.map((place, n) => `const v${n} = row[${place}]; hash = (Math.imul(hash, 31) + hash${n}(v${n})) | 0;`).join('\n')}
        const slots = table.slots, mask = slots.length - 1;
        for (let slot = (Math.imul(hash, ${SPREAD}) >>> table.shift) << 1; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
          const at = (slots[slot + 1] - 1) * ${places.length};
          if (${['slots[slot] === hash', ...equal].join(' && ')}) return slots[slot + 1] - 1;
        }
        table.lastHash = hash;
        return -1;
      }`,
    );
  }

  /** The number of the row's key, which is `size - 1` afterwards if it is new. */
  add(row: Row): number {
    const found = this.find(row);
    return found >= 0 ? found : this.addMissed(row);
  }

  /** The hash code of the last key that was not found. */
  get missedHash(): number {
    return this.table.lastHash;
  }

  /** Adds the key that was just not found, and gives its number. */
  addMissed(row: Row): number {
    for (const { index } of this.fields) {
      this.values.push(detached(row[index]));
    }
    if (this.size * 4 >= this.table.slots.length) {
      this.grow();
    }
    this.place(this.table.lastHash, ++this.size);
    return this.size - 1;
  }

  clear(): void {
    this.size = this.values.length = 0;
    Object.assign(this.table, { slots: new Int32Array(32), shift: 28 });
  }

  keyOf(number: number): Row {
    return this.values.slice(number * this.fields.length, (number + 1) * this.fields.length);
  }

  /** The keys' hash codes, by number. */
  hashes(): Int32Array {
    const { slots } = this.table;
    const hashes = new Int32Array(this.size);
    for (let slot = 0; slot < slots.length; slot += 2) {
      if (slots[slot + 1] !== 0) {
        hashes[slots[slot + 1] - 1] = slots[slot];
      }
    }
    return hashes;
  }

  /** The keys' numbers in the order that Java's HashMap gives them. */
  javaOrder(): Int32Array {
    const buckets = javaBuckets(this.size);
    const bucketOf = this.hashes().map(javaBucketer(this.size));
    const starts = new Int32Array(buckets + 1);
    for (const bucket of bucketOf) {
      starts[bucket + 1]++;
    }
    for (let bucket = 0; bucket < buckets; bucket++) {
      starts[bucket + 1] += starts[bucket];
    }
    const order = new Int32Array(this.size);
    bucketOf.forEach((bucket, number) => (order[starts[bucket]++] = number));
    return order;
  }

  private place(hash: number, entry: number): void {
    const { slots, shift } = this.table;
    let slot = (Math.imul(hash, SPREAD) >>> shift) << 1;
    while (slots[slot + 1] !== 0) {
      slot = (slot + 2) & (slots.length - 1);
    }
    slots[slot] = hash;
    slots[slot + 1] = entry;
  }

  private grow(): void {
    const old = this.table.slots;
    this.table.slots = new Int32Array(old.length * 2);
    this.table.shift--;
    for (let slot = 0; slot < old.length; slot += 2) {
      if (old[slot + 1] !== 0) {
        this.place(old[slot], old[slot + 1]);
      }
    }
  }
}
