import { Layout } from '../values/layout';
import type { Row } from '../values/value';
import type { Body, Emit } from './body';
import type { StepRun } from './step-run';

type RowBody = Exclude<Body, { kind: 'stream' }>;

/** A row function that takes longer than this for a batch sends on what it has, so that later steps need not wait. */
const SLOW_MILLIS = 50;

function mapBatch(step: StepRun, batch: Row[], apply: (row: Row) => Row | null | void): Row[] {
  const first = step.counters.read - batch.length + 1;
  // The error hop gets the row as it came, not as the function left it.
  const guarded = step.hasErrorHop;
  let kept = 0;
  for (let at = 0; at < batch.length; at++) {
    const row = guarded ? batch[at].slice() : batch[at];
    step.rowNumber = first + at;
    try {
      const given = apply(row);
      if (given !== null) batch[kept++] = given ?? row;
    } catch (error) {
      step.reject(batch[at], error);
    }
  }
  batch.length = kept;
  return batch;
}

async function driveRows(step: StepRun, body: RowBody): Promise<void> {
  const emit: Emit = (row) => step.output.push(row);
  for (let batch = await step.input.next(); batch; batch = await step.input.next()) {
    if (body.kind === 'map') step.output.send(mapBatch(step, batch, body.apply));
    else {
      let flushedAt = Date.now();
      step.rowNumber = step.counters.read - batch.length;
      for (const row of batch) {
        step.rowNumber++;
        try {
          const done = body.apply(step.hasErrorHop ? row.slice() : row, emit);
          if (body.kind === 'await') await done;
        } catch (error) {
          step.reject(row, error);
        }
        if (
          step.signal.aborted ||
          step.output.pendingRows > 4 * step.batchSize ||
          (body.kind === 'await' && Date.now() - flushedAt > SLOW_MILLIS)
        ) {
          await step.flush();
          flushedAt = Date.now();
        }
      }
    }
    step.rowNumber = undefined;
  }
  if (body.kind !== 'map') await body.end?.(emit);
}

/** Runs a step's body until its input, or the run, has ended. */
export async function driveBody(step: StepRun, body: Body): Promise<void> {
  if (body.kind !== 'stream') return driveRows(step, body);
  step.signal.throwIfAborted();
  for await (const yielded of body.run(step.input)) {
    if (yielded instanceof Layout) step.announce(yielded.derive((column) => ({ origin: step.name, ...column })));
    else step.output.send(yielded);
    await step.flush();
    if (step.run.draining && !step.hasInput) break;
  }
}
