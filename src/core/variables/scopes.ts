import { KettleError } from '../errors';
import type { Activity } from '../run/activity';
import type { Run } from '../run/run';
import { systemProperties } from './system-properties';

/**
 * How far up a variable is set. The parent job of an entry is the job that holds it; `NONE` reaches
 * no job.
 */
export type Scope = 'NONE' | 'PARENT_JOB' | 'GP_JOB' | 'ROOT_JOB' | 'JVM';

const JOBS_REACHED: Readonly<Record<Scope, number>> = {
  NONE: 0,
  PARENT_JOB: 1,
  GP_JOB: 2,
  ROOT_JOB: Infinity,
  JVM: Infinity,
};

/**
 * Sets a variable for a step or entry, the transformations around it and the jobs that the scope
 * reaches; without a value it is removed. Steps that already run keep their own copies. Throws,
 * after setting what it can, if the scope names a job that is not there.
 */
export function setVariable(
  activity: Activity,
  scope: Scope,
  name: string,
  value: string | undefined,
): void {
  activity.variables.set(name, value);
  let run: Run | undefined = activity.run;
  for (; run?.definition.kind === 'transformation'; run = run.parent) {
    run.variables.set(name, value);
  }
  let left = JOBS_REACHED[scope];
  for (; run && left > 0; run = run.parentJob, left--) {
    run.variables.set(name, value);
  }
  if (scope === 'JVM') {
    if (value === undefined) {
      systemProperties.delete(name);
    } else {
      systemProperties.set(name, value);
    }
  }
  if (left > 0 && left < Infinity) {
    throw new KettleError(
      `the variable ${name} cannot be set in a job above "${activity.run.definition.name}", since the run has no job that far up; ` +
        'start it from its job, or choose the root job or the JVM as the scope',
    );
  }
}
