/** Shares the batches of a stateless step that has proved slow among threads. */
import { decodeRows, encodeRows } from '../engine/row-codec';
import type { StepRun } from '../engine/step-run';
import type { Row } from '../values/value';
import { planChain } from './chain';
import { type Crew, hireThreads } from './crew';

/** Applies the step to some rows here, and sends them on; `offset` is their place in the batch. */
export type ApplyHere = (rows: Row[], offset: number) => void;

const SLICES = 8;

/** All copies of a step share one crew, unless their options can tell them apart. */
export function crewFor(step: StepRun): Crew | undefined {
  const { run, definition } = step;
  if (definition.node.toString().includes('Internal.Step.')) return undefined;
  return run.shared(`threads of ${step.name}`, () => {
    const crew = hireThreads(planChain([step], false, step.input.actual), run.session);
    if (crew) step.log.detailed('Spreading its rows over threads');
    run.onClose(() => crew?.close());
    return crew;
  });
}

/** The crew takes slices from the end of the batch, and this thread from its start, so that faults are met in their order. */
export async function spreadRows(step: StepRun, batch: Row[], crew: Crew, applyHere: ApplyHere): Promise<void> {
  const size = Math.ceil(batch.length / SLICES);

  const handedOver = [];
  let end = batch.length;
  for (let start = 0; start < end; start += size) {
    crew.poll();
    while (end - start > 2 * size) {
      const rows = batch.slice(end - size, end);
      const ticket = crew.offer(encodeRows(rows));
      if (!ticket) break;
      handedOver.unshift({ rows, ticket, offset: (end -= size) });
    }
    applyHere(batch.slice(start, Math.min(start + size, end)), start);
  }
  for (const { rows, ticket, offset } of handedOver) {
    await crew.finished(ticket);
    const bytes = ticket.result?.bytes;
    if (bytes) step.output.send(decodeRows(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)));
    else applyHere(rows, offset);
  }
}
