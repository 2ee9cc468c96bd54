import { DefinitionError, StartupError, UnsupportedError } from '../errors';
import { limit, limitExceeded } from '../limits';
import type { Hop, StepDefinition, TransformationDefinition } from '../model/definition';
import { toInt } from '../values/java-text';
import type { Variables } from '../variables/variables';

export interface Plan {
  /** The steps that run, each after all that send it rows. */
  readonly steps: readonly StepDefinition[];
  /** The enabled hops in their saved order, which is the order that rows are dealt in. */
  readonly hops: readonly Hop<StepDefinition>[];
}

function findLoop(stuck: readonly StepDefinition[], hops: Plan['hops']): string {
  const trail = [stuck[0]];
  for (;;) {
    const before =
      hops.find(({ from, to }) => to === trail[0] && stuck.includes(from))?.from ?? trail[0];
    const seen = trail.indexOf(before);
    trail.unshift(before);
    if (seen >= 0) {
      return trail
        .slice(0, seen + 2)
        .map(({ name }) => `"${name}"`)
        .join(' → ');
    }
  }
}

/** A step runs if it has an enabled hop, or has no hop at all and is drawn. */
export function planOf(definition: TransformationDefinition): Plan {
  const waitsFor = new Map<StepDefinition, Set<StepDefinition>>();
  const sendsTo = new Map<StepDefinition, StepDefinition[]>();
  const hops = definition.hops.filter(({ from, to, enabled }) => {
    if (!enabled || waitsFor.get(to)?.has(from)) {
      return false;
    }
    waitsFor.set(to, (waitsFor.get(to) ?? new Set<StepDefinition>()).add(from));
    sendsTo.set(from, [...(sendsTo.get(from) ?? []), to]);
    return true;
  });
  const linked = new Set(definition.hops.flatMap(({ from, to }) => [from, to]));
  const running = definition.steps.filter((step) =>
    linked.has(step) ? waitsFor.has(step) || sendsTo.has(step) : step.node.isYes('GUI/draw'),
  );
  const steps = running.filter((step) => !waitsFor.has(step));
  for (const step of steps) {
    for (const next of sendsTo.get(step) ?? []) {
      if (waitsFor.get(next)?.delete(step) && waitsFor.get(next)?.size === 0) {
        steps.push(next);
      }
    }
  }
  if (steps.length < running.length) {
    throw new DefinitionError(
      `the hops form a loop: ${findLoop(
        running.filter((step) => !steps.includes(step)),
        hops,
      )}`,
    );
  }
  return { steps, hops };
}

/**
 * One item for each copy of a step: its partition's id, or undefined if the step is not
 * partitioned.
 */
export function copiesOf(
  step: StepDefinition,
  definition: TransformationDefinition,
  variables: Variables,
): (string | undefined)[] {
  if (['input', 'output'].some((side) => step.node.find(`remotesteps/${side}/remotestep`))) {
    throw new UnsupportedError(
      'remote steps are not supported; run the transformation that this one was split from',
    );
  }
  const { partitioning } = step;
  const schema =
    partitioning &&
    definition.node
      .all('info/partitionschemas/partitionschema')
      .find((node) => node.get('name') === partitioning.schema);
  if (partitioning && !/^(Mod|ModPartitioner|Mirror)$/i.test(partitioning.method)) {
    throw new UnsupportedError(`the partitioning method ${partitioning.method} is not supported`);
  }
  if (partitioning && !schema) {
    throw new StartupError(`the partition schema "${partitioning.schema}" is not defined`);
  }
  if (schema) {
    const listed = schema.all('partition').map((partition) => partition.get('id'));
    const perSlave = schema.isYes('dynamic')
      ? toInt(variables.expand(schema.get('partitions_per_slave')), 0)
      : 0;
    if (listed.length + perSlave > 0) {
      return listed.length > 0 ? listed : numbered(perSlave).map((n) => `PDyn${n}`);
    }
  }
  const copies = variables.expand(step.copies || '1').trim();
  if (toInt(copies, 0) < 1) {
    throw new StartupError(`"${copies}" is no number of copies`, { subject: copies });
  }
  return numbered(Number(copies)).map(() => undefined);
}

function numbered(copies: number): number[] {
  if (copies > limit('PAN_MAX_STEP_COPIES')) {
    throw limitExceeded('PAN_MAX_STEP_COPIES', 'the step has too many copies');
  }
  return Array.from({ length: copies }, (_, n) => n);
}
