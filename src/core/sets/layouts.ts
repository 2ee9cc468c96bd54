import { KettleError } from '../errors';
import type { Layout } from '../values/layout';
import type { Row } from '../values/value';

/** For steps that put the rows of two inputs into one stream. */
export function requireSameLayout(first: string, ours: Layout, second: string, theirs: Layout): void {
  const difference = ours.differenceFrom(theirs);
  if (difference)
    throw new KettleError(
      `the rows from "${first}" and "${second}" must have the same fields, but ${difference}; align them with Select values`,
    );
}

export function nullRow(width: number): Row {
  return Array.from({ length: width }, () => null);
}
