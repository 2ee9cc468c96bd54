/** Builds a transformation and works out its layouts, without opening anything. */
import { streamRows } from '../core/engine/body';
import { defineStep } from '../core/engine/step';
import { NotOpenError } from '../core/engine/prepare-step';
import { TransformationRun } from '../core/engine/transformation-run';
import { UnsupportedError } from '../core/errors';
import type { StepDefinition, TransformationDefinition } from '../core/model/definition';
import type { RunOptions } from '../core/run/run';
import { lacksField } from '../core/values/layout';

export interface Problem {
  /** Such as `step "Read"`; none for the definition as a whole. */
  readonly place?: string;
  readonly error: unknown;
}

const UNKNOWN = ' unknown';

/** Stands in for a step that cannot be built, so that the others can still be looked at. */
const unknown = defineStep({
  title: '',
  summary: '',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {},
  errorCode: '',
  prepare: () => streamRows(undefined, async function* () {}),
});

/** The same transformation with some steps changed. */
export function withSteps(
  definition: TransformationDefinition,
  change: (step: StepDefinition) => StepDefinition,
): TransformationDefinition {
  const changed = new Map(definition.steps.map((step) => [step, change(step)]));
  const hops = definition.hops.map((hop) => ({
    ...hop,
    from: changed.get(hop.from) ?? hop.from,
    to: changed.get(hop.to) ?? hop.to,
  }));
  return { ...definition, steps: [...changed.values()], hops };
}

/**
 * Each linked step with nothing but a hop to one stand-in, which is all that can be built where the
 * hops form a loop.
 */
function unlinked(definition: TransformationDefinition): TransformationDefinition {
  const linked = [
    ...new Set(definition.hops.flatMap(({ from, to, enabled }) => (enabled ? [from, to] : []))),
  ];
  const end = { ...linked[0], name: UNKNOWN, type: UNKNOWN };
  return {
    ...definition,
    steps: [...linked, end],
    hops: linked.map((from) => ({ from, to: end, enabled: true })),
  };
}

export async function dryRun(
  definition: TransformationDefinition,
  options: RunOptions,
): Promise<{ run: TransformationRun; problems: Problem[] }> {
  const session = {
    ...options.session,
    steps: { ...options.session.steps, [UNKNOWN]: async () => ({ default: unknown }) },
  };
  const build = async (built: TransformationDefinition): Promise<TransformationRun> => {
    const attempt = new TransformationRun(built, { ...options, session });
    await attempt.build();
    return attempt;
  };
  let run = await build(definition);
  const problems: Problem[] = [...run.failures];
  const loops =
    run.steps.length === 0 && problems.some(({ place }) => !place) && definition.hops.length > 0;
  if (loops) {
    problems.push(
      ...(run = await build(unlinked(definition))).failures.filter(
        ({ error }) => error instanceof UnsupportedError,
      ),
    );
  }
  const isUnbuilt = ({ name }: StepDefinition): boolean =>
    run.copiesOf(name).length === 0 && run.failures.some(({ place }) => place === `step "${name}"`);
  if (run.definition.steps.some(isUnbuilt)) {
    const standIn = { type: UNKNOWN, copies: '1', partitioning: undefined };
    run = await build(
      withSteps(run.definition, (step) => (isUnbuilt(step) ? { ...step, ...standIn } : step)),
    );
    problems.push(
      ...run.failures.filter(({ error }) => !loops || error instanceof UnsupportedError),
    );
  }
  for (const step of loops ? [] : run.steps) {
    if (step.errors > 0) {
      continue;
    }
    await run
      .guarded(step.name, () => step.prepareEarly())
      .catch((error: unknown) => {
        // Behind a disabled hop no row arrives, so no field is missed.
        const isIdle = lacksField(error) && step.input.layout.width === 0;
        if (!isIdle && !(error instanceof NotOpenError)) {
          problems.push({ place: `step "${step.name}"`, error });
        }
      });
  }
  return { run, problems };
}
