/**
 * A plugin's class may keep an array, and reads and writes it without `touch`. So before each of its
 * calls, all that it has seen and that the JVM has too are touched, for as long as anything holds them.
 */
import { collectGarbage } from '../../../core/run/heap';
import type { Implementation } from '../classes';
import { touch } from '../touch';

/** Each one costs a question to the JVM, and finding the dropped ones costs a collection. */
const LEAST_TO_SWEEP = 64;

const seenByPlugins = new WeakSet<object>();

/** The arrays that a JVM has too. */
interface Shared {
  readonly kept: KeptArrays;
  has(array: unknown[] | Int8Array): boolean;
}

let findShared = (): Shared | undefined => undefined;

/** For the bridge, which a run without Java never loads. */
export function setSharedArrays(find: () => Shared | undefined): void {
  findShared = find;
}

function noteIfArray(value: unknown): void {
  if (!Array.isArray(value) && !(value instanceof Int8Array)) {
    return;
  }
  seenByPlugins.add(value);
  const shared = findShared();
  if (shared?.has(value)) {
    shared.kept.noteShared(value);
  }
}

/** For a member that may keep the arrays which it takes or gives, and use them in a later call. */
export function keepingArrays(run: Implementation): Implementation {
  return (...args) => {
    findShared()?.kept.touchAll();
    args.forEach(noteIfArray);
    const result = run(...args);
    noteIfArray(result);
    return result;
  };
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
