/** The numbers by which the JVM knows objects, and their release once users' code has dropped them. */
import { collectGarbage } from '../../../core/run/heap';
import type { Representatives } from './remote-objects';

const LEAST_TO_SWEEP = 30_000;
/** While Java's memory is short, up to a third of the time goes into releasing. */
const PAUSE_PER_SWEEP = 2;

export class Handles {
  readonly representatives: Representatives = new Map();
  private readonly objects = new Map<number, WeakRef<object>>();
  private readonly ids = new WeakMap<object, number>();
  private lastOwnId = 0;
  private left = 0;
  private restsUntil = 0;

  get(id: number): object | undefined {
    return this.objects.get(id)?.deref();
  }

  idOf(object: object): number | undefined {
    return this.ids.get(object);
  }

  /** Without an id, it is an object of ours, and gets a negative one. */
  add(object: object, id = --this.lastOwnId): number {
    this.objects.set(id, new WeakRef(object));
    this.ids.set(object, id);
    return id;
  }

  isDue(isShortOfMemory: boolean): boolean {
    const added = this.objects.size - this.left;
    return (
      added > Math.max(LEAST_TO_SWEEP, this.left) ||
      (isShortOfMemory && added > 0 && performance.now() > this.restsUntil)
    );
  }

  /** Forgets what nothing holds, and gives its ids. A finalizer would wait for a script's end. */
  sweep(): number[] {
    const start = performance.now();
    collectGarbage();
    const dropped = [...this.objects.keys()].filter((id) => !this.get(id));
    dropped.forEach((id) => this.objects.delete(id));
    for (const [hash, alike] of this.representatives) {
      if (!alike.some((known) => known.deref())) {
        this.representatives.delete(hash);
      }
    }
    this.left = this.objects.size;
    this.restsUntil = performance.now() + PAUSE_PER_SWEEP * (performance.now() - start);
    return dropped;
  }
}
