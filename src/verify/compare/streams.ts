import type { Outlet } from '../../core/engine/outlet';
import type { StepRun } from '../../core/engine/step-run';
import type { TransformationRun } from '../../core/engine/transformation-run';

/** The rows that leave a step by one way: its own, those for a chosen step, or its error rows. */
export interface Stream {
  /** Fit for a file's name. */
  readonly id: string;
  /** The first copy. */
  readonly step: StepRun;
  readonly kind: 'own' | 'chosen' | 'errors';
  readonly receivers: readonly string[];
  /** One for each copy. */
  readonly outlets: readonly Outlet[];
}

/** Each comes after those that feed it. */
export function streamsOf(run: TransformationRun): Stream[] {
  const streams: Stream[] = [];
  for (const step of run.steps.filter(({ copy }) => copy === 0)) {
    const copies = run.copiesOf(step.name);
    const next = run.definition.hops
      .filter(({ from, enabled }) => enabled && from.name === step.name)
      .map(({ to }) => to.name);
    const add = (kind: Stream['kind'], receivers: string[], outlets: Outlet[]): void => {
      streams.push({ id: String(streams.length), step, kind, receivers, outlets });
    };
    const own = [...new Set(next)].filter((name) => step.outletTo(name) === step.output);
    if (own.length > 0 || step.targets.size === 0) {
      add(
        'own',
        own,
        copies.map(({ output }) => output),
      );
    }
    for (const name of new Set(next.filter((one) => !own.includes(one)))) {
      const kind = step.target(name) ? 'chosen' : 'errors';
      add(
        kind,
        [name],
        copies.map((copy) => copy.outletTo(name)),
      );
    }
  }
  return streams;
}
