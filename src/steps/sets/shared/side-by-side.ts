import { type Batches, type Needs, needing } from '../../../core/engine/body';
import type { Field, Layout } from '../../../core/values/layout';

interface Side {
  readonly stream: Batches & { readonly layout: Layout };
  /** Those that the join looks at. */
  readonly keys: readonly Pick<Field, 'index'>[];
}

/** What a join needs of each stream, whose fields come out side by side. */
export function sideBySide(sides: readonly Side[]): ReadonlyMap<Batches, Needs> {
  const needs = new Map<Batches, Needs>();
  let shift = 0;
  for (const { stream, keys } of sides) {
    // A stream that is named twice comes out in two places.
    needs.set(stream, needs.has(stream) ? () => true : needing(keys, 'passed', shift));
    shift += stream.layout.width;
  }
  return needs;
}
