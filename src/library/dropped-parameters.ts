/** Kettle drops a parameter that the definition does not declare, and runs with the default. */
import { defineGuard } from '../core/guards';
import type { Definition } from '../core/model/definition';
import { variablesUsedBy } from '../core/model/used-variables';
import type { Run } from '../core/run/run';
import { suggest } from '../core/suggest';

const mistyped = defineGuard<{ name: string; likely: string }>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: ({ name, likely }) =>
    `it has no parameter ${name}, so that would be dropped; did you mean ${likely}?`,
});

const undeclared = defineGuard<{ name: string; root: string }>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: ({ name, root }) =>
    `it uses ${name}, but the value that was given for that would be dropped; ` +
    `declare it as a parameter of ${root}`,
});

/** Whether the run looks for a value under the name, and nothing above it has given one. */
function lacks(run: Run, name: string, given: string): boolean {
  const value = run.variables.peek(name);
  const declared = run.definition.parameters.find((parameter) => parameter.name === name);
  if (declared) {
    return (
      value !== given &&
      value === declared.default &&
      run.parent?.variables.peek(name) === undefined
    );
  }
  const isUnset = run.parent ? value === undefined : value !== given;
  return isUnset && variablesUsedBy(run.definition).has(name);
}

/**
 * Gives the check for each run. A name that nothing wants, as a wrapper script passes it, is fine.
 */
export function droppedParameterCheck(
  root: Definition,
  given: ReadonlyMap<string, string>,
): (run: Run) => void {
  const declared = root.parameters.map(({ name }) => name);
  const dropped = [...given].filter(([name]) => !declared.includes(name));
  const unset = declared.filter((name) => !given.has(name));
  return (run) => {
    for (const [name, value] of dropped) {
      const likely = run.parent ? undefined : suggest(name, unset);
      if (likely) {
        mistyped.trip({ name, likely });
      } else if (lacks(run, name, value)) {
        undeclared.trip({ name, root: root.origin.label });
      }
    }
  };
}
