/** What a run and those below it are doing now. */
import { TransformationRun } from '../../core/engine/transformation-run';
import { JobRun } from '../../core/job/job-run';
import type { Run } from '../../core/run/run';

export function runsUnderWay(root: Run): Run[] {
  return [root, ...[...root.children].flatMap(runsUnderWay)];
}

/** Who is at work, and who waits for what. */
export function describeWaits(run: Run): string[] {
  const { label } = run.definition.origin;
  if (run instanceof JobRun) {
    return [...run.active].map(({ name }) => `${label}: entry "${name}" is running`);
  }
  const steps = run instanceof TransformationRun ? run.steps.filter(({ endedAt }) => !endedAt) : [];
  return steps.map(({ task }) => `${label}: ${task.state}`);
}
