/** What decides whether work may run elsewhere, ahead of its turn, or a second time. */
import type { StepRun } from '../core/engine/step-run';
import { TransformationRun } from '../core/engine/transformation-run';
import { JobRun } from '../core/job/job-run';
import { mayWrite } from '../core/model/traits';
import { savedTables } from '../core/run/saved-log-tables';
import type { Run } from '../core/run/run';
import type { Effect } from './protocol';

export function effectOfSteps(steps: readonly StepRun[]): Effect | undefined {
  const writer = steps.find(({ traits }) => mayWrite(traits));
  const step = writer ?? steps.find(({ traits }) => traits.readsPreviousResult);
  return (
    step && {
      place: `step "${step.name}" of ${step.run.definition.origin.label}`,
      writes: step === writer,
    }
  );
}

/** The effect of a run that is built, apart from the runs that it will call. */
export function effectOf(run: Run): Effect | undefined {
  if (savedTables(run).length > 0) {
    return { place: `the log table of ${run.definition.origin.label}`, writes: true };
  }
  if (run instanceof TransformationRun) {
    return effectOfSteps(run.steps);
  }
  const entries = run instanceof JobRun ? [...run.traits] : [];
  const [writer] = entries.find(([, traits]) => mayWrite(traits)) ?? [];
  const entry = writer ?? entries.find(([, traits]) => traits.readsPreviousResult)?.[0];
  return (
    entry && {
      place: `entry "${entry.name}" of ${run.definition.origin.label}`,
      writes: entry === writer,
    }
  );
}
