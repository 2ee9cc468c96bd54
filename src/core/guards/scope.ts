/**
 * Guards sit deep in conversions, which know nothing of steps. They find the step at hand here. A
 * run without -allow never enters a scope, and so pays nothing for it.
 */
import type { AsyncLocalStorage } from 'node:async_hooks';
import type { GuardKind } from './kinds';

export interface GuardScope {
  allows(kind: GuardKind): boolean;
  /** Hears that Kettle's way was taken. `guard` tells apart the guards of one kind. */
  count(kind: GuardKind, guard: object, outcome: Outcome, describe: () => string): void;
}

/** What would have happened without -allow. */
export type Outcome = 'fails' | 'differs';

let storage: AsyncLocalStorage<GuardScope> | undefined;

export function currentScope(): GuardScope | undefined {
  return storage?.getStore();
}

/** The scope holds for all that the work starts, also after it has waited. */
export function withinScope<T>(scope: GuardScope, work: () => T): T {
  storage ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)();
  return storage.run(scope, work);
}
