import { Layout } from '../values/layout';
import type { Row } from '../values/value';
import { BATCH_BYTES, weightOf } from './batch-gauge';
import type { Body, Emit } from './body';
import { slowChainFrom } from './spreading';
import type { StepRun } from './step-run';

type RowBody = Exclude<Body, { kind: 'stream' | 'map' }>;

/**
 * A row function that takes longer than this for a batch sends on what it has, so that later steps
 * need not wait.
 */
const SLOW_MILLIS = 50;

/** Weighing each row would slow the light steps. */
const WEIGH_EVERY = 16;

type MapBody = Extract<Body, { kind: 'map' }>;

/** Whether a step looks for a slow chain after so many batches: often at first, and then seldom. */
const isTimeToLook = (batches: number): boolean =>
  batches < 4 || batches % (batches < 256 ? 4 : 64) === 0;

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
 * Sends on what it makes of the batch. Where the rows grow large, it stops early, and gives those
 * that are left.
 */
function mapBatch(step: StepRun, batch: Row[], { apply }: MapBody, first: number): Row[] {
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
        if (bytes > BATCH_BYTES) {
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

async function mapAll(step: StepRun, batch: Row[], body: MapBody, first: number): Promise<void> {
  const { link } = step;
  const end = first + batch.length;
  link.rows += batch.length;
  if (body.learns) {
    link.firstRow ??= batch[0].slice();
  }
  for (let left = batch; ; await step.flush()) {
    const started = process.uptime();
    left = mapBatch(step, left, body, end - left.length);
    link.millis += (process.uptime() - started) * 1000;
    step.rowNumber = undefined;
    if (left.length === 0) {
      return;
    }
  }
}

async function driveMap(step: StepRun, body: MapBody): Promise<void> {
  let { threads } = step.run.session;
  const applyHere = (rows: Row[], first: number): Promise<void> => mapAll(step, rows, body, first);
  for (let batches = 0; ; batches++) {
    const chain = threads && isTimeToLook(batches) ? slowChainFrom(step) : undefined;
    if (chain) {
      await threads?.spreadRows(chain, applyHere);
      threads = undefined;
    }
    const batch = await step.input.next();
    if (!batch) {
      return;
    }
    await applyHere(batch, step.counters.read - batch.length + 1);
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
