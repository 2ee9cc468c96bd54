import { isSecretName } from '../../core/log/secrets';
import { sourceOf } from '../../core/variables/environment';
import type { Survey } from '../../inspect/survey';
import { variablesSet, variableUses } from '../../inspect/variable-uses';
import type { CommandLine } from '../command-line';
import { printRecords } from '../display';
import { EXIT } from '../exit-codes';
import { parametersFor } from '../parameters';
import { surveysOf } from '../sources';
import type { CommandContext } from '../tool';

interface Variable {
  readonly name: string;
  readonly value: string | null;
  source: string;
  readonly usedIn: string[];
}

function sourceIn(
  { definition }: Survey,
  name: string,
  line: CommandLine,
  callers: ReadonlyMap<string, string>,
): string | undefined {
  if (name.startsWith('Internal.')) {
    return 'built in';
  }
  if (!definition.parameters.some((declared) => declared.name === name)) {
    return callers.get(name) ?? sourceOf(name);
  }
  if (line.pairs('param').has(name)) {
    return '-param';
  }
  return name in parametersFor(definition, line)
    ? sourceOf(name)
    : (callers.get(name) ?? `default in ${definition.origin.label}`);
}

export default async function variables(context: CommandContext): Promise<number> {
  const found = new Map<string, Variable>();
  const declared = new Map<string, string>();
  const setters = new Map<string, string>();
  for await (const surveyed of surveysOf(context)) {
    const { label } = surveyed.definition.origin;
    for (const { place, values } of surveyed.loaded) {
      for (const name of values.keys()) {
        declared.set(name, `loaded by ${label}, ${place}`);
      }
    }
    const ownParameters = surveyed.definition.parameters.map(({ name }) => ({ name, place: '' }));
    for (const { name, place } of [...ownParameters, ...variableUses(surveyed)]) {
      const value = surveyed.run.variables.get(name);
      const source = sourceIn(surveyed, name, context.line, declared) ?? 'undefined';
      const shown =
        value && (isSecretName(name) || value.startsWith('Encrypted ')) ? '***' : (value ?? null);
      if (!found.has(name)) {
        found.set(name, { name, value: shown, source, usedIn: [] });
      }
      if (place) {
        found.get(name)?.usedIn.push(`${label}, ${place}`);
      } else {
        declared.set(name, source);
      }
    }
    for (const { name, place } of variablesSet(surveyed)) {
      if (!setters.has(name)) {
        setters.set(name, `set by ${label}, ${place}`);
      }
    }
  }
  for (const [name, setter] of setters) {
    const variable = found.get(name);
    if (variable) {
      variable.source = variable.value === null ? setter : `${variable.source}, then ${setter}`;
    }
  }
  printRecords(
    context.line,
    [...found.values()].sort((a, b) => (a.name < b.name ? -1 : 1)),
    'No variable is used.',
  );
  return EXIT.success;
}
