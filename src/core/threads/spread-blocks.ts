/**
 * Spreads the blocks of a large file over threads, each of which runs the stateless steps after the
 * source too.
 */
import { inBatches } from '../engine/body';
import { readerOf } from '../engine/demand';
import { decodeRows } from '../engine/row-codec';
import type { SpreadBlock } from '../engine/step';
import type { StepRun } from '../engine/step-run';
import { limit } from '../limits';
import { buildChain, planChain } from './chain';
import type { ChainResult, PendingBlock, WorkerPool } from '../run/chain-plan';
import { startThreads } from './thread-pool';

/** Where block after block has to be done again, the threads are only in the way. */
const MOST_MISSES = 8;
const MOST_AHEAD = 24;
const AHEAD_OF_ORDINARY = 5;

/** The step that alone gets all rows of this one, and no others. */
function soleReceiver(step: StepRun): StepRun | undefined {
  const [channel, ...others] = step.output.channels;
  const next = readerOf(step, channel);
  const isAlone = others.length === 0 && step.output.observers.length === 0;
  return isAlone && next?.copies === 1 && !next.standIn ? next : undefined;
}

function chainFrom(source: StepRun): { steps: StepRun[]; encodes: boolean } {
  const steps = [source];
  for (let next = soleReceiver(source); next; next = soleReceiver(next)) {
    const { body, output } = next;
    const isEnd = output.channels.length === 0 && output.observers.length === 0;
    if (body?.kind === 'stream' && body.bulk && isEnd) {
      return { steps: [...steps, next], encodes: true };
    }
    if (body?.kind !== 'map') {
      break;
    }
    steps.push(next);
  }
  return { steps, encodes: false };
}

/** Enters a block's outcome as if its rows had come through the hops, after all that really did. */
async function commit(
  steps: readonly StepRun[],
  encodes: boolean,
  { counts, bytes }: ChainResult,
): Promise<void> {
  const source = steps[0];
  const last = steps[steps.length - 1];
  for (const { task, input } of steps.slice(1)) {
    while (input.hasRows || task.waitsFor === undefined) {
      await source.waitFor('the steps after it', task.nextSleep());
    }
  }
  steps.forEach((step, at) => {
    if (at > 0) {
      step.counters.read += counts[at - 1];
    }
    if (encodes || step !== last) {
      step.countWritten(counts[at]);
    }
  });
  const content = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  try {
    if (encodes && last.body?.kind === 'stream') {
      await last.body.bulk?.write(content, counts[counts.length - 1]);
    }
  } catch (error) {
    last.fail(error);
  }
  for (const batch of encodes ? [] : inBatches(decodeRows(content), last.batchSize)) {
    last.output.send(batch);
    await source.waitFor('the steps after it', last.sendPending());
  }
  await source.flush();
}

/** Gives the blocks in their order, while the pool and this thread work ahead. */
async function* workAhead(
  blocks: AsyncIterable<Buffer>,
  pool: WorkerPool,
  doHere: (block: Buffer) => PendingBlock | undefined,
): AsyncIterable<{ block: Buffer; result?: ChainResult }> {
  const queue: { block: Buffer; pending: PendingBlock | undefined }[] = [];
  let misses = 0;
  async function next(): Promise<{ block: Buffer; result?: ChainResult }> {
    const [{ block, pending }] = queue.splice(0, 1);
    if (!pending) {
      return { block };
    }
    await pool.finished(pending);
    misses = pending.result ? 0 : misses + 1;
    return { block, result: pending.result };
  }
  let isFirst = true;
  for await (const block of blocks) {
    pool.poll();
    // The first block has the header.
    const skips = isFirst || misses > MOST_MISSES;
    queue.push({ block, pending: skips ? undefined : (pool.offer(block) ?? doHere(block)) });
    isFirst = false;
    // A block that is left to the ordinary way can only be begun once all before it are in.
    if (!queue[queue.length - 1].pending) {
      while (queue.length > AHEAD_OF_ORDINARY) {
        yield await next();
      }
    }
    while (queue.length > MOST_AHEAD || (queue.length > 0 && queue[0].pending?.isDone !== false)) {
      yield await next();
    }
  }
  while (queue.length > 0) {
    yield await next();
  }
}

export async function* spreadBlocks(
  source: StepRun,
  blocks: AsyncIterable<Buffer>,
  wanted: number,
): AsyncIterable<SpreadBlock> {
  const { session } = source.run;
  const { steps, encodes } = chainFrom(source);
  const plan = steps.length > 1 && source.copies === 1 ? planChain(steps, encodes) : undefined;
  const threads = plan && startThreads(plan, session, wanted);
  const pool = plan && (session.cluster?.createPool(plan, source.log, threads) ?? threads);
  try {
    const apply = pool && (await buildChain(plan, session));
    if (!apply) {
      for await (const block of blocks) {
        yield { block };
      }
      return;
    }
    source.log.detailed(
      `Spreading ${steps.map(({ name }) => `"${name}"`).join(', ')} over threads`,
    );
    // Without a writer at its end, a chain's rows would be encoded here only to be decoded again.
    const doHere = (block: Buffer): PendingBlock | undefined =>
      encodes ? { isDone: true, result: apply(block) } : undefined;
    let bytes = 0;
    for await (const { block, result } of workAhead(blocks, pool, doHere)) {
      // By now the threads have had their time to start. With a tiny limit, this lets them have a
      // part of any file.
      bytes += block.length;
      if (bytes >= limit('PAN_BYTES_PER_THREAD')) {
        await threads?.started();
      }
      yield {
        block,
        done: result && {
          rows: result.counts[0],
          lines: result.lines,
          commit: () => commit(steps, encodes, result),
        },
      };
    }
  } finally {
    await pool?.close();
  }
}
