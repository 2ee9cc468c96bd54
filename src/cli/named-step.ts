import type {
  Definition,
  StepDefinition,
  TransformationDefinition,
} from '../core/model/definition';
import { suggest } from '../core/suggest';
import { sameName } from '../core/names';
import { EXIT, ExitError } from './exit-codes';

export function requireTransformation(definition: Definition): TransformationDefinition {
  if (definition.kind === 'transformation') {
    return definition;
  }
  throw new ExitError(
    `${definition.origin.label} is a job, and has no steps; name one of its transformations`,
    EXIT.notLoaded,
  );
}

/** The step or entry that an option names. */
export function requireNamed<T extends Pick<StepDefinition, 'name'>>(
  parts: readonly T[],
  wanted: string,
  what: string,
  { origin }: Definition,
): T {
  const found = parts.find(({ name }) => sameName(name, wanted));
  if (found) {
    return found;
  }
  const names = parts.map(({ name }) => name);
  const likely = suggest(wanted, names);
  const hint = likely ? `did you mean "${likely}"?` : `it has ${names.join(', ')}`;
  throw new ExitError(`${origin.label} has no ${what} "${wanted}"; ${hint}`, EXIT.notLoaded);
}
