/** Cuts a transformation down to one step and what feeds it, and keeps that from writing. */
import { passRows } from '../core/engine/body';
import { defineStep, type StepType } from '../core/engine/step';
import { StartupError } from '../core/errors';
import type { StepDefinition, TransformationDefinition } from '../core/model/definition';
import { traitsOf } from '../core/model/traits';
import type { Registry, Session } from '../core/run/session';
import { withSteps } from './dry-run';

const DISCARD = ' discard';
const discard = defineStep({
  title: '',
  summary: '',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {},
  keepsLazy: true,
  prepare: ({ input }) => passRows(input),
});

/**
 * The other steps that get rows from these stay as ends that do nothing, so that rows are dealt as
 * in a whole run.
 */
export function upTo(
  definition: TransformationDefinition,
  last: StepDefinition,
): TransformationDefinition {
  const feeding = new Set([last]);
  for (const step of feeding) {
    for (const { from, to, enabled } of definition.hops) {
      if (enabled && to === step) {
        feeding.add(from);
      }
    }
  }
  const hops = definition.hops.filter(({ from, enabled }) => enabled && feeding.has(from));
  const steps = [...new Set([...feeding, ...hops.map(({ to }) => to)])];
  return withSteps({ ...definition, steps, hops }, (step) =>
    feeding.has(step) ? step : { ...step, type: DISCARD, errorHandling: undefined },
  );
}

function refusingToWrite(type: StepType): StepType {
  return {
    ...type,
    validate(context) {
      // Free SQL may run, since the session's connections are read-only.
      if (traitsOf(type, context.options).effects === 'writes') {
        throw new StartupError(
          'it would write, so -preview does not run it; preview a step before it',
        );
      }
      return type.validate?.(context);
    },
  };
}

/** It holds for called transformations too, each of which is refused before its first row. */
export function readOnly(session: Session): Session {
  const guarded = Object.entries(session.steps).map(
    ([id, load]): [string, Registry<StepType>[string]] => [
      id,
      async () => ({ default: refusingToWrite((await load()).default) }),
    ],
  );
  return {
    ...session,
    steps: { ...Object.fromEntries(guarded), [DISCARD]: async () => ({ default: discard }) },
    settings: { ...session.settings, readOnly: true },
    onRun({ definition }) {
      if (definition.kind === 'job') {
        throw new StartupError('a job may write, so -preview does not run it');
      }
    },
  };
}
