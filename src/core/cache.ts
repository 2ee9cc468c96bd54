import type { Key } from './values/compare';

/**
 * Forgets its oldest entry when it is full. A size of 0 has no bound, and a negative one keeps
 * nothing.
 */
export class Cache<T> {
  private readonly entries = new Map<Key, T>();
  /** A Map is slow to find its first entry after many were deleted, so the place is kept. */
  private oldest: Iterator<Key> | undefined;

  constructor(private readonly size: number) {}

  get(key: Key): T | undefined {
    return this.entries.get(key);
  }

  /** Whether it can take so many more entries and forget none. */
  hasRoomFor(entries: number): boolean {
    return this.size === 0 || this.entries.size + entries <= this.size;
  }

  set(key: Key, entry: T): void {
    if (this.size < 0) {
      return;
    }
    this.entries.set(key, entry);
    if (this.size > 0 && this.entries.size > this.size) {
      this.entries.delete((this.oldest ??= this.entries.keys()).next().value as Key);
    }
  }
}
