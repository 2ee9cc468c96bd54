/** What the steps that call a transformation or a job have in common. */
import type { Step } from '../../../core/engine/step';
import { reference } from '../../../core/model/loader';
import type { RunOptions } from '../../../core/run/run';

export const calledTransformation = reference('transformation', {
  file: ['filename'],
  name: ['trans_name'],
  directory: ['directory_path'],
  id: ['trans_object_id'],
});

/**
 * How to start a call. A listed value that is blank leaves the step's own variable of that name in
 * force.
 */
export function callFrom(
  step: Step,
  listed: readonly (readonly [name: string, value: string])[],
  inheritsAll: boolean,
): RunOptions {
  const { variables, run } = step;
  const passed = new Map(inheritsAll ? variables : []);
  for (const [name, saved] of listed) {
    const value = variables.expand(saved);
    if (value.trim()) {
      variables.set(name, value);
    }
    passed.set(name, variables.get(name) ?? value);
  }
  return {
    session: run.session,
    parent: run,
    log: step.log,
    variables: passed,
    parameters: passed,
    arguments: run.arguments,
  };
}
