/** Which problems may vanish once a variable is set. That it is not is a finding of its own. */
import { findError } from '../../core/errors';
import { undefinedNamesIn, variablesAwaitedBy } from '../../core/variables/references';
import { Variables } from '../../core/variables/variables';
import { callsOthers, type Part, type Survey, valueOf } from '../survey';

/** Notes the names that stay in a text after it is expanded. */
class WatchedVariables extends Variables {
  readonly missed = new Set<string>();

  override expand(text: string): string {
    const expanded = super.expand(text);
    for (const name of undefinedNamesIn(expanded, this)) {
      this.missed.add(name);
    }
    return expanded;
  }
}

/** Whether one of the texts holds an undefined variable that the parts would have replaced. */
function holdsMissed(texts: readonly string[], parts: readonly Part[], { run }: Survey): boolean {
  const variables = new WatchedVariables(run.variables);
  const names = texts.flatMap((text) => undefinedNamesIn(text, variables));
  if (names.length === 0) {
    return false;
  }
  for (const saved of parts.flatMap(({ options }) => options)) {
    valueOf(saved, { run: { variables } });
  }
  return names.some((name) => variables.missed.has(name));
}

export function awaitsVariable(error: unknown, part: Part | undefined, surveyed: Survey): boolean {
  const missingField = findError(error, ({ code }) => code === 'unknown-field');
  if (!missingField || !part || callsOthers(part)) {
    return variablesAwaitedBy(error, surveyed.run.variables).length > 0;
  }
  // Most steps take a field's name as it is written, whatever it looks like.
  const { subject = '', candidates = [] } = missingField.details;
  return (
    holdsMissed([subject], [part], surveyed) || holdsMissed(candidates, surveyed.parts, surveyed)
  );
}
