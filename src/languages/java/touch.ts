/**
 * An array or date that has crossed to the JVM exists on both sides. So whatever reads or writes the
 * items of an array that users' code can hold calls `touch` first, and again after a call that may
 * have reached the JVM. A date does so by itself, and bridge/forward.ts does it for arguments.
 */
export interface Watcher {
  beforeUse(): void;
}

/** There is none until something crosses, so other runs pay for no look-up. */
let watchers: WeakMap<object, Watcher> | undefined;

export function watch(value: object, watcher: Watcher): void {
  (watchers ??= new WeakMap()).set(value, watcher);
}

export function watcherOf(value: unknown): Watcher | undefined {
  return watchers?.get(value as object);
}

export function touch<T>(value: T): T {
  watcherOf(value)?.beforeUse();
  return value;
}
