import { compile } from '../../core/compile';
import type { Step } from '../../core/engine/step';
import { KettleError } from '../../core/errors';
import type { Field, Layout } from '../../core/values/layout';
import type { Row } from '../../core/values/value';

/** For steps that put the rows of two inputs into one stream. */
export function requireSameLayout(
  first: string,
  ours: Layout,
  second: string,
  theirs: Layout,
): void {
  const difference = ours.differenceFrom(theirs);
  if (difference) {
    throw new KettleError(
      `the rows from "${first}" and "${second}" must have the same fields, ` +
        `but ${difference}; align them with Select values`,
    );
  }
}

/** The fields that remain when some are taken out. */
export function without(layout: Layout, removed: readonly Field[]): Field[] {
  return layout.fields.filter(({ index }) => !removed.some((field) => field.index === index));
}

/** Makes a new row of some fields. */
export function picker(fields: readonly Field[]): (row: Row) => Row {
  return compile({}, `(row) => [${fields.map(({ index }) => `row[${index}]`).join(', ')}]`);
}

/** The steps that send rows to this one, in the order of their hops. */
export function sendersOf(step: Step): string[] {
  const hops = step.run.definition.hops.filter(
    ({ to, enabled }) => enabled && to.name === step.name,
  );
  return [...new Set(hops.map(({ from }) => from.name))];
}
