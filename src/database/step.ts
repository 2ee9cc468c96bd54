import type { StepContext, StepType } from '../core/engine/step';
import type { Spec } from '../core/model/options';
import type { Layout } from '../core/values/layout';
import type { Database } from './database';

interface DatabaseContext<S extends Spec> extends StepContext<S> {
  /** That of its option `connection`. It refuses to write. */
  readonly database: () => Promise<Database>;
}

/** A step whose layout only its database knows. -fields and -sql ask for it. */
export interface DatabaseStepType<S extends Spec = Spec, Opened = unknown> extends StepType<
  S,
  Opened
> {
  /** The layout, found without running or writing anything. */
  describeWith?(
    context: DatabaseContext<S> & { readonly input: Layout },
  ): Promise<Layout | undefined>;
  /** `prepare` can state the layout if it is given the database as what `open` gave. */
  readonly preparesWithDatabase?: boolean;
}

export function defineDatabaseStep<S extends Spec, Opened = undefined>(
  type: DatabaseStepType<S, Opened>,
): DatabaseStepType<S, Opened> {
  return type;
}
