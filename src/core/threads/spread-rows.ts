/** Shares the batches of a stateless step that has proved slow among threads. */
import { decodeRows, encodeRows } from '../engine/row-codec';
import type { ApplyHere, BatchSpreader } from '../engine/spreading';
import type { StepRun } from '../engine/step-run';
import type { Row } from '../values/value';
import { planChain } from './chain';
import { startThreads } from './thread-pool';
import type { WorkerPool } from '../run/chain-plan';

const SLICES = 8;

/** All copies of a step share one pool, unless their options can tell them apart. */
function poolFor(step: StepRun): WorkerPool | undefined {
  const { run, definition } = step;
  if (definition.node.toString().includes('Internal.Step.')) {
    return undefined;
  }
  return run.shared(`threads of ${step.name}`, () => {
    const pool = startThreads(planChain([step], false, step.input.actual), run.session);
    if (pool) {
      step.log.detailed('Spreading its rows over threads');
    }
    run.onClose(() => pool?.close());
    return pool;
  });
}

/**
 * The pool takes slices from the end of the batch, and this thread from its start, so that faults
 * are met in their order.
 */
async function spreadRows(
  step: StepRun,
  batch: Row[],
  pool: WorkerPool,
  applyHere: ApplyHere,
): Promise<void> {
  const size = Math.ceil(batch.length / SLICES);

  const handedOver = [];
  let end = batch.length;
  for (let start = 0; start < end; start += size) {
    pool.poll();
    while (end - start > 2 * size) {
      const rows = batch.slice(end - size, end);
      const pending = pool.offer(encodeRows(rows));
      if (!pending) {
        break;
      }
      handedOver.unshift({ rows, pending, offset: (end -= size) });
    }
    applyHere(batch.slice(start, Math.min(start + size, end)), start);
  }
  for (const { rows, pending, offset } of handedOver) {
    await pool.finished(pending);
    const bytes = pending.result?.bytes;
    if (bytes) {
      step.output.send(decodeRows(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)));
    } else {
      applyHere(rows, offset);
    }
  }
}

export function batchSpreader(step: StepRun): BatchSpreader | undefined {
  const pool = poolFor(step);
  return pool && ((batch, applyHere) => spreadRows(step, batch, pool, applyHere));
}
