/**
 * A plugin's class may keep an array, and reads and writes it without `touch`. So before each of its
 * calls, all that it has seen and that the JVM has too are touched, for as long as anything holds them.
 */
import { collectGarbage } from '../../../core/run/heap';
import { touch } from '../touch';

/** Each one costs a question to the JVM, and finding the dropped ones costs a collection. */
const LEAST_TO_SWEEP = 64;

const seenByPlugins = new WeakSet<object>();

export function noteSeenByPlugin(array: object): void {
  seenByPlugins.add(array);
}

export class KeptArrays {
  private readonly known = new WeakSet<object>();
  private arrays: WeakRef<object>[] = [];
  private sweepsAt = LEAST_TO_SWEEP;

  /** For one that the JVM has. */
  noteShared(value: object): void {
    if (seenByPlugins.has(value) && !this.known.has(value)) {
      this.known.add(value);
      this.arrays.push(new WeakRef(value));
    }
  }

  touchAll(): void {
    if (this.arrays.length >= this.sweepsAt) {
      collectGarbage();
      this.arrays = this.arrays.filter((array) => array.deref());
      this.sweepsAt = LEAST_TO_SWEEP + 2 * this.arrays.length;
    }
    for (const array of this.arrays) {
      touch(array.deref());
    }
  }
}
