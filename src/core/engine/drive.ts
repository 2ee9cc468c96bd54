import { Layout } from '../values/layout';
import type { Row } from '../values/value';
import { BATCH_BYTES, weightOf } from './batch-gauge';
import type { Body, Emit } from './body';
import type { BatchSpreader } from './spreading';
import type { StepRun } from './step-run';

type RowBody = Exclude<Body, { kind: 'stream' | 'map' }>;

/**
 * A row function that takes longer than this for a batch sends on what it has, so that later steps
 * need not wait.
 */
const SLOW_MILLIS = 50;

/**
 * A row function is spread over threads once it has taken this long in all, if a row takes longer
 * than its way to a thread.
 */
const HEAVY = { millis: 300, millisPerRow: 0.005 };

/** Weighing each row would slow the light steps. */
const WEIGH_EVERY = 16;

type MapBody = Extract<Body, { kind: 'map' }>;

/** A step that fails has read no further than the row at fault. */
function rejectAt(step: StepRun, row: Row, error: unknown): void {
  try {
    step.reject(row, error);
  } catch (failure) {
    step.counters.read = step.rowNumber ?? step.counters.read;
    throw failure;
  }
}

/**
 * Sends on what it makes of the batch. Where the rows grow large, it stops early if `mayStop`, and
 * gives those that are left.
 */
function mapBatch(
  step: StepRun,
  batch: Row[],
  { apply }: MapBody,
  first: number,
  mayStop: boolean,
): Row[] {
  // The error hop gets the row as it came, not as the function left it.
  const guarded = step.hasErrorHop;
  let kept = 0;
  let bytes = 0;
  try {
    for (let at = 0; at < batch.length; at++) {
      const row = guarded ? batch[at].slice() : batch[at];
      step.rowNumber = first + at;
      try {
        const given = apply(row);
        if (given !== null) {
          batch[kept++] = given ?? row;
        }
      } catch (error) {
        rejectAt(step, batch[at], error);
      }
      if (at % WEIGH_EVERY === WEIGH_EVERY - 1 && kept > 0) {
        bytes += WEIGH_EVERY * weightOf(batch[kept - 1]);
        if (bytes > BATCH_BYTES && mayStop) {
          return batch.slice(at + 1);
        }
      }
    }
    return [];
  } finally {
    batch.length = kept;
    step.output.send(batch);
  }
}

async function driveMap(step: StepRun, body: MapBody): Promise<void> {
  let spent = 0;
  let isHeavy = false;
  let spread: BatchSpreader | undefined;
  for (let batch = await step.input.next(); batch; batch = await step.input.next()) {
    const first = step.counters.read - batch.length + 1;
    const started = Date.now();
    if (spread) {
      await spread(batch, (rows, offset) => void mapBatch(step, rows, body, first + offset, false));
    } else {
      let left = mapBatch(step, batch, body, first, true);
      while (left.length > 0) {
        await step.flush();
        left = mapBatch(step, left, body, step.counters.read - left.length + 1, true);
      }
    }
    step.rowNumber = undefined;
    spent += Date.now() - started;
    if (!isHeavy && spent >= HEAVY.millis && spent / step.counters.read >= HEAVY.millisPerRow) {
      isHeavy = true;
      spread = await step.run.session.threads?.batchSpreader(step);
    }
  }
}

async function driveRows(step: StepRun, body: RowBody): Promise<void> {
  const emit: Emit = (row) => step.output.push(row);
  const waits = body.kind === 'await';
  const guarded = step.hasErrorHop;
  for (let batch = await step.input.next(); batch; batch = await step.input.next()) {
    let flushedAt = Date.now();
    step.rowNumber = step.counters.read - batch.length;
    for (const row of batch) {
      step.rowNumber++;
      try {
        const done = body.apply(guarded ? row.slice() : row, emit);
        if (waits) {
          await done;
        }
      } catch (error) {
        rejectAt(step, row, error);
      }
      if (
        step.run.isStopped ||
        step.output.isBrimming ||
        (waits && Date.now() - flushedAt > SLOW_MILLIS)
      ) {
        await step.flush();
        flushedAt = Date.now();
      }
    }
    step.rowNumber = undefined;
  }
  await body.end?.(emit);
}

/** Runs a step's body until its input, or the run, has ended. */
export async function driveBody(step: StepRun, body: Body): Promise<void> {
  if (body.kind === 'map') {
    return driveMap(step, body);
  }
  if (body.kind !== 'stream') {
    return driveRows(step, body);
  }
  step.signal.throwIfAborted();
  for await (const yielded of body.run(step.input)) {
    if (yielded instanceof Layout) {
      step.announce(yielded.derive((column) => ({ origin: step.name, ...column })));
    } else {
      step.output.send(yielded);
    }
    await step.flush();
    if (step.run.draining && !step.hasInput) {
      break;
    }
  }
}
