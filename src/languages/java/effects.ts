/** What users' code does beyond giving values, told by the flags of what it calls. */
import { UnsupportedError } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import type { Traits } from '../../core/model/traits';
import type { Run } from '../../core/run/run';

export const FLAGS = [
  'reads',
  'queries',
  'writes',
  'shares',
  'sets',
  'shapes',
  'routes',
  'jvm',
] as const;

/**
 * A fact about a Java method or a built-in function.
 * - `reads`, `writes`: something outside the run. `queries` runs the user's SQL.
 * - `shares`: it reaches into the run, so it cannot be sent to another machine.
 * - `sets`: the variable that its first argument names.
 * - `shapes`: it changes a layout.
 * - `routes`: it sends a row to a chosen step.
 * - `jvm`: it runs in the JVM.
 */
export type Flag = (typeof FLAGS)[number];

/** A place in the code where something may be called. */
export interface Call {
  readonly name: string;
  readonly flags: readonly Flag[];
  /** The class in the JVM that it names. */
  readonly jvmClass?: string;
  /** Its first argument, if that is written out as a text. */
  readonly subject?: string;
}

/** Nothing is known of what code in the JVM does, and another machine may lack its jar. */
export const JVM_FLAGS: readonly Flag[] = ['writes', 'shares', 'jvm'];

/** Stands for code that cannot be analysed. */
export const UNKNOWN_CALL: Call = { name: '', flags: ['writes', 'shares'] };

/** A method of ours that leads to the JVM names the class that it gives. */
export function callOf(
  { name, flags, returns }: Call & { readonly returns: string },
  subject: string | undefined,
): Call {
  const jvmClass = returns === 'Class' ? subject : returns;
  return { name, flags, subject, jvmClass: flags.includes('jvm') ? jvmClass : undefined };
}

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
  const jvmClasses = [...new Set(calls.flatMap(({ jvmClass }) => jvmClass ?? []))];
  return {
    ...(jvmClasses.length > 0 && { jvmClasses }),
    effects: effectsOf(calls),
    state,
    runsCode: true,
    placement: names.length > 0 || hasFlag(calls, 'shares') ? 'with-run' : 'anywhere',
    setsVariables: [...new Set(names.filter((name) => name !== undefined))],
    setsUnnamedVariables: names.includes(undefined),
  };
}

let isReadOnly = false;
let log: Logger | undefined;

/** Call it whenever users' code starts or resumes, as the library's methods are given no run. */
export function enterCode(run: Run): void {
  isReadOnly = run.session.settings.readOnly ?? false;
  log = run.log;
}

/** The channel of the run whose code is running. */
export function currentLog(): Logger {
  return log as Logger;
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
