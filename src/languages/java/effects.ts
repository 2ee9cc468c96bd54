/** What users' code does beyond giving values, told by the flags of what it calls. */
import { UnsupportedError } from '../../core/errors';
import type { Traits } from '../../core/model/traits';
import type { Run } from '../../core/run/run';

export const FLAGS = ['reads', 'queries', 'writes', 'shares', 'sets', 'shapes', 'routes'] as const;

/**
 * A fact about a Java method or a built-in function.
 * - `reads`, `writes`: something outside the run. `queries` runs the user's SQL.
 * - `shares`: it reaches into the run, so it cannot be sent to another machine.
 * - `sets`: the variable that its first argument names.
 * - `shapes`: it changes a layout.
 * - `routes`: it sends a row to a chosen step.
 */
export type Flag = (typeof FLAGS)[number];

/** A place in the code where something may be called. */
export interface Call {
  readonly name: string;
  readonly flags: readonly Flag[];
  /** Its first argument, if that is written out as a text. */
  readonly subject?: string;
}

/** Stands for code that cannot be analysed. */
export const UNKNOWN_CALL: Call = { name: '', flags: ['writes', 'shares'] };

export function hasFlag(calls: readonly Call[], flag: Flag): boolean {
  return calls.some(({ flags }) => flags.includes(flag));
}

function effectsOf(calls: readonly Call[]): Traits['effects'] {
  if (hasFlag(calls, 'writes')) {
    return 'writes';
  }
  if (hasFlag(calls, 'queries')) {
    return 'free-sql';
  }
  return hasFlag(calls, 'reads') ? 'reads' : 'none';
}

export function traitsOfCalls(calls: readonly Call[], state: Traits['state']): Traits {
  const names = calls.filter(({ flags }) => flags.includes('sets')).map(({ subject }) => subject);
  return {
    effects: effectsOf(calls),
    state,
    runsCode: true,
    placement: names.length > 0 || hasFlag(calls, 'shares') ? 'with-run' : 'anywhere',
    setsVariables: [...new Set(names.filter((name) => name !== undefined))],
    setsUnnamedVariables: names.includes(undefined),
  };
}

let isReadOnly = false;

/** Call it whenever users' code starts or resumes, as the library's methods are given no run. */
export function enterCode(run: Run): void {
  isReadOnly = run.session.settings.readOnly ?? false;
}

/** Makes a function that writes refuse in a read-only run, whatever the analysis has missed. */
export function guarded<A extends unknown[]>(
  { name, flags }: Call,
  run: (...args: A) => unknown,
): (...args: A) => unknown {
  if (!flags.includes('writes')) {
    return run;
  }
  return (...args) => {
    if (isReadOnly) {
      throw new UnsupportedError(`${name} would write, and this run may only read`);
    }
    return run(...args);
  };
}
