/**
 * A script's own array is a list to Java, and nothing tells us when the script changes it. The latest
 * few are compared before each call. Java says which it has read, and an outdated one is refused.
 */
import type { ForeignArray } from '../objects';
import { refuse } from '../refusals';

const LATEST = 8;

export class ScriptArrays {
  /** Each with the items that Java has. They are held, so that no last change is lost. */
  private readonly sent = new Map<ForeignArray, readonly unknown[]>();
  private latest: readonly ForeignArray[] = [];
  private overdue: ForeignArray[] = [];

  noteSent(array: ForeignArray): void {
    this.sent.set(array, array.object.slice());
    this.latest = [...this.latest.filter((other) => other !== array), array].slice(-LATEST);
  }

  /** Those that the next call must take along. */
  takeChanged(): ForeignArray[] {
    return [...this.overdue.splice(0), ...this.latest].filter((array) => this.hasChanged(array));
  }

  /** For one that a call has read. */
  check(array: ForeignArray | undefined): void {
    if (array && this.hasChanged(array)) {
      refuse("changing a script's array that the JVM has kept, without passing it again,");
    }
  }

  /** Lets go of those that Java has in full while `collect` runs, so that the unused ones end. */
  whileLoose<T>(collect: () => T): T {
    this.overdue = [...this.sent.keys()].filter((array) => this.hasChanged(array));
    const seen = new WeakMap(this.sent);
    const loose = Array.from(this.sent.keys(), (array) => new WeakRef(array));
    this.sent.clear();
    const result = collect();
    for (const array of loose.flatMap((one) => one.deref() ?? [])) {
      this.sent.set(array, seen.get(array) ?? []);
    }
    return result;
  }

  private hasChanged(array: ForeignArray): boolean {
    const before = this.sent.get(array) ?? [];
    const now = array.object;
    // Unlike `some`, this also visits the hole that `delete` leaves.
    const differing = now.findIndex((item, at) => !Object.is(item, before[at]));
    return now.length !== before.length || differing >= 0;
  }
}
