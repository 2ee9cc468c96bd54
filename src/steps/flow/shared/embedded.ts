/** A transformation that runs within a step of another. */
import type { Channel } from '../../../core/engine/channel';
import type { Step } from '../../../core/engine/step';
import type { StepRun } from '../../../core/engine/step-run';
import { TransformationRun } from '../../../core/engine/transformation-run';
import { KettleError } from '../../../core/errors';
import type { TransformationDefinition } from '../../../core/model/definition';
import type { RunOptions } from '../../../core/run/run';
import type { Layout } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';

/**
 * Ends the caller's run as soon as the inner one stops, or later steps would take that for the end
 * of the rows.
 */
export function failWith(inner: TransformationRun, host: StepRun): void {
  inner.signal.addEventListener('abort', () => {
    if (host.signal.aborted) {
      return;
    }
    if (inner.failures.length > 0) {
      host.fail(new KettleError(`${inner.definition.origin.label} failed`));
    } else {
      host.run.stop();
    }
  });
}

export interface Ends {
  /** The inner step that takes over some of the caller's incoming hops. */
  readonly entry?: {
    readonly name: string;
    readonly channels: (host: StepRun) => readonly Channel[];
  };
  /** The inner step whose rows are given; none if empty. */
  readonly exit: string;
}

/** Runs it as the rest of a stream body, and gives the run at the end. */
export async function* runWithin(
  step: Step,
  definition: TransformationDefinition,
  call: RunOptions,
  { entry, exit }: Ends,
): AsyncGenerator<Row[] | Layout, TransformationRun> {
  const host = step as StepRun;
  function onWired(): void {
    if (!entry) {
      return;
    }
    const first = inner.copiesOf(entry.name).at(0);
    if (!first) {
      throw new KettleError(`there is no step "${entry.name}" among those that run`);
    }
    first.receive([...first.input.channels, ...entry.channels(host)]);
  }
  const inner = new TransformationRun(definition, { ...call, host, onWired });
  failWith(inner, host);
  host.onClose(async () => {
    await inner.execute();
  });
  const tap = exit ? inner.tap(exit) : undefined;
  const ended = inner.execute();
  const rows = await tap;
  if (rows) {
    yield rows.layout;
    yield* rows;
  }
  await host.waitFor(definition.origin.label, ended);
  return inner;
}
