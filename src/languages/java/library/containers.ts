/** What Java's lists, sets and maps are made of. */
import {
  compare,
  equals,
  type ForeignArray,
  hashCode,
  JavaObject,
  keyOf,
  raise,
  toText,
} from '../objects';
import { touch } from '../touch';

export interface Comparator {
  compare(a: unknown, b: unknown): number;
}

export const NATURAL: Comparator = { compare };

export abstract class Collection extends JavaObject {
  abstract get size(): number;
  /** A copy. */
  abstract toArray(): unknown[];
  abstract add(item: unknown): boolean;
  abstract has(item: unknown): boolean;
  abstract remove(item: unknown): boolean;
  abstract clear(): void;

  addAll(items: readonly unknown[]): boolean {
    return items.filter((item) => this.add(item)).length > 0;
  }

  /** Removes the item at a place of `toArray`. */
  removeAt(_index: number, item: unknown): void {
    this.remove(item);
  }

  override key(): string {
    return JSON.stringify(this.toArray().map((item) => toText(keyOf(item))));
  }

  override toString(): string {
    return `[${this.toArray().map(toText).join(', ')}]`;
  }
}

export class JavaList extends Collection {
  constructor(private readonly held: unknown[] = []) {
    super();
  }

  get items(): unknown[] {
    return this.held;
  }

  get size(): number {
    return this.items.length;
  }

  toArray(): unknown[] {
    return this.items.slice();
  }

  indexOf(item: unknown): number {
    return this.items.findIndex((other) => equals(item, other));
  }

  add(item: unknown): boolean {
    return this.items.push(item) > 0;
  }

  has(item: unknown): boolean {
    return this.indexOf(item) >= 0;
  }

  remove(item: unknown): boolean {
    const at = this.indexOf(item);
    if (at >= 0) {
      this.removeAt(at);
    }
    return at >= 0;
  }

  override removeAt(index: number): unknown {
    return this.items.splice(index, 1)[0];
  }

  clear(): void {
    this.items.length = 0;
  }

  sort(comparator: Comparator | null = null): void {
    this.items.sort((a, b) => (comparator ?? NATURAL).compare(a, b));
  }
}

/** What `Arrays.asList` gives: a change of the list is one of the array, and the reverse. */
export class ArrayView extends JavaList {
  override get items(): unknown[] {
    return touch(super.items);
  }

  override sort(comparator: Comparator | null = null): void {
    super.sort(comparator);
    touch(super.items);
  }
}

/** A script's array where a method takes a collection. */
export class ForeignList extends JavaList {
  constructor(readonly source: ForeignArray) {
    super(source.items);
  }
}

export class MapEntry extends JavaObject {
  constructor(
    readonly name: unknown,
    public value: unknown,
  ) {
    super();
  }

  override toString(): string {
    return `${toText(this.name)}=${toText(this.value)}`;
  }
}

export class JavaMap extends JavaObject {
  readonly byKey = new Map<unknown, MapEntry>();
  private buckets = 16;

  constructor(readonly order: 'hash' | 'insertion' | Comparator) {
    super();
  }

  /** In the order that Java 8 gives, on which the order of a script's rows may rest. */
  get entries(): MapEntry[] {
    const { order } = this;
    const entries = [...this.byKey.values()];
    if (order === 'insertion') {
      return entries;
    }
    if (order !== 'hash') {
      return entries.sort((a, b) => order.compare(a.name, b.name));
    }
    const placed = entries.map((entry) => ({ entry, hash: hashCode(entry.name) }));
    const bucket = ({ hash }: { hash: number }): number =>
      (hash ^ (hash >>> 16)) & (this.buckets - 1);
    return placed.sort((a, b) => bucket(a) - bucket(b)).map(({ entry }) => entry);
  }

  find(key: unknown): MapEntry | undefined {
    const { order } = this;
    if (typeof order === 'string' || order === NATURAL) {
      return this.byKey.get(keyOf(key));
    }
    for (const entry of this.byKey.values()) {
      if (order.compare(entry.name, key) === 0) {
        return entry;
      }
    }
    return undefined;
  }

  put(key: unknown, value: unknown): unknown {
    const entry = this.find(key);
    const before = entry?.value ?? null;
    if (entry) {
      entry.value = value;
    } else if (this.byKey.set(keyOf(key), new MapEntry(key, value)).size > 0.75 * this.buckets) {
      this.buckets *= 2;
    }
    return before;
  }

  putAll({ entries }: JavaMap): this {
    for (const { name, value } of entries) {
      this.put(name, value);
    }
    return this;
  }

  remove(key: unknown): MapEntry | undefined {
    const entry = this.find(key);
    if (entry) {
      this.byKey.delete(keyOf(entry.name));
    }
    return entry;
  }

  override toString(): string {
    return `{${this.entries.join(', ')}}`;
  }
}

/** The keys of a map, or its entries. */
export class JavaSet extends Collection {
  constructor(
    readonly map: JavaMap,
    /** The map's method that gave it, unless it is a set of its own. */
    readonly view?: 'keySet' | 'entrySet',
  ) {
    super();
  }

  get size(): number {
    return this.map.byKey.size;
  }

  toArray(): unknown[] {
    return this.view === 'entrySet' ? this.map.entries : this.map.entries.map(({ name }) => name);
  }

  add(item: unknown): boolean {
    return this.map.put(item, true) === null;
  }

  has(item: unknown): boolean {
    return this.map.find(item instanceof MapEntry ? item.name : item) !== undefined;
  }

  remove(item: unknown): boolean {
    return this.map.remove(item instanceof MapEntry ? item.name : item) !== undefined;
  }

  clear(): void {
    this.map.byKey.clear();
  }
}

export class JavaIterator extends JavaObject {
  private readonly items: unknown[];
  private at = 0;
  private removed = 0;

  constructor(private readonly source: Collection) {
    super();
    this.items = source.toArray();
  }

  get hasNext(): boolean {
    return this.at < this.items.length;
  }

  next(): unknown {
    return this.hasNext ? this.items[this.at++] : raise('NoSuchElementException');
  }

  remove(): void {
    this.source.removeAt(this.at - 1 - this.removed++, this.items[this.at - 1]);
  }
}
