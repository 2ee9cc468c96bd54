/** The memory that all tables of keys in a process share. */
import { limit } from '../../../core/limits';
import { heapRoom, MEGABYTE } from '../../../core/run/heap';
import type { Value } from '../../../core/values/value';

const HEAP_SHARE = 0.4;
/** A table may always take this part of the budget, so that a small one never goes to disk. */
const OWN_SHARE = 1 / 16;
/** A place in an array, with the room that the array needs to grow. */
export const CELL_BYTES = 16;

let heldByAll = 0;

/** What a value in a table takes of the heap, rather more than less. */
export function heapBytesOf(value: Value): number {
  if (typeof value === 'number') {
    return (value | 0) === value ? CELL_BYTES : CELL_BYTES + 16;
  }
  if (typeof value === 'string') {
    return CELL_BYTES + 32 + 2 * value.length;
  }
  if (value instanceof Uint8Array) {
    return CELL_BYTES + 200 + value.length;
  }
  return value === null || typeof value === 'boolean' ? CELL_BYTES : CELL_BYTES + 80;
}

/** One table's part of the budget. Its owner must `release` it. */
export class KeyBudget {
  isSpent = false;
  private readonly setting = limit('PAN_KEYED_BYTES');
  private readonly bytesPerLook = Math.min(MEGABYTE, this.setting * OWN_SHARE || MEGABYTE);
  private held = 0;
  private unbooked = 0;

  charge(bytes: number): void {
    this.unbooked += bytes;
    if (this.unbooked < this.bytesPerLook) {
      return;
    }
    this.held += this.unbooked;
    heldByAll += this.unbooked;
    this.unbooked = 0;
    const most = this.setting || heapRoom() * HEAP_SHARE;
    this.isSpent ||= heldByAll > most && this.held > most * OWN_SHARE;
  }

  release(): void {
    heldByAll -= this.held;
    this.held = 0;
    this.unbooked = 0;
    this.isSpent = false;
  }
}
