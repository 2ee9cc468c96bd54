/**
 * Where Kettle gives wrong data and exits with 0, a mend gives the one right result, and a guard
 * fails if there is none. -allow gives Kettle's way back. Declare each once, beside the code that
 * converts, decodes or writes the value.
 */
import { DataError, type KettleError, StartupError } from '../errors';
import type { GuardKind, Reach } from './kinds';
import { currentScope } from './scope';

/** The place of the value at fault, as far as the guard's caller knows it. */
export interface Whereabouts {
  readonly field?: string;
  /** Such as `orders.csv line 1,204`. */
  readonly where?: string;
}

export interface Guard<Facts> {
  readonly kind: GuardKind;
  /** Call it on proven harm. It throws, unless that is allowed here: then go on as Kettle does. */
  trip(facts: Facts & Whereabouts): void;
  /** Lets a caller spare work that only serves to find the harm. It counts nothing. */
  isAllowed(): boolean;
}

export interface Mend {
  readonly kind: GuardKind;
  /** Ask only where Kettle's result would differ. False if that is allowed here. */
  applies(): boolean;
  /** For a choice that is made before it is known whether it matters. It counts nothing. */
  isAllowed(): boolean;
}

const isAllowed = (kind: GuardKind): boolean => currentScope()?.allows(kind) ?? false;

export function defineGuard<Facts extends object = object>(declared: {
  readonly kind: GuardKind;
  readonly fails: Reach;
  /** The harm with the value at fault, and after a semicolon the likely remedy. */
  readonly sentence: (facts: Facts) => string;
}): Guard<Facts> {
  const { kind, fails, sentence } = declared;
  function errorFor(facts: Facts & Whereabouts): KettleError {
    const { field, where } = facts;
    const guard = { kind, fails };
    const fault = new DataError(sentence(facts), {
      ...(field && { field }),
      ...(where && { where }),
      guard,
    });
    return fails === 'start' ? new StartupError(fault.message, { guard }) : fault;
  }
  return {
    kind,
    isAllowed: () => isAllowed(kind),
    trip(facts) {
      if (!isAllowed(kind)) {
        throw errorFor(facts);
      }
      currentScope()?.count(kind, declared, 'fails', () => errorFor(facts).message);
    },
  };
}

export function defineMend(declared: {
  readonly kind: GuardKind;
  /** What we do and Kettle does not. */
  readonly sentence: string;
}): Mend {
  const { kind, sentence } = declared;
  return {
    kind,
    isAllowed: () => isAllowed(kind),
    applies() {
      if (!isAllowed(kind)) {
        return true;
      }
      currentScope()?.count(kind, declared, 'differs', () => sentence);
      return false;
    },
  };
}
