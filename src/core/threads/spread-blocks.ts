/** Spreads the blocks of a file or a sort over threads, with the chain of steps that follows. */
import { bulkWriterOf, chainFrom, claim, writerAtEnd } from '../engine/chains';
import { millisPerThread } from '../engine/spreading';
import type { Blocks, SpreadBlock } from '../engine/step';
import type { StepRun } from '../engine/step-run';
import { limit } from '../limits';
import type { WorkerPool } from '../run/chain-plan';
import { buildChain, planChain } from './chain';
import { committer, letRowsThrough } from './commit';
import { type Outcome, PartQueue } from './part-queue';
import { ThreadPool } from './thread-pool';

/**
 * To unpack a value costs nearly as much as to parse it. So rows must end as bytes on the thread,
 * or have steps applied there. A sort holds them packed, and gains only in the first case.
 */
function pays(steps: readonly StepRun[]): boolean {
  if (bulkWriterOf(steps[0])) {
    return writerAtEnd(steps) !== undefined;
  }
  return steps.length > 1 || millisPerThread() === 0;
}

interface Work {
  readonly queue: PartQueue<Buffer>;
  readonly present: (outcome: Outcome<Buffer>) => SpreadBlock;
}

/** The blocks of one file or sort, and all who work on them. */
class BlockSpread {
  private readonly threads: ThreadPool | undefined;
  private readonly steps: readonly StepRun[];
  private release: () => void;
  private pool: WorkerPool | undefined;

  constructor(
    private readonly source: StepRun,
    wanted: number,
  ) {
    this.steps = chainFrom(source, ({ body }) => body?.kind === 'map');
    this.threads = pays(this.steps) ? ThreadPool.hire(source.run.session, wanted) : undefined;
    this.pool = this.threads;
    this.release = claim(pays(this.steps) ? this.steps : []);
  }

  async *run(blocks: Blocks): AsyncIterable<SpreadBlock> {
    let work: Work | undefined;
    let bytes = 0;
    for await (const block of blocks) {
      // The first block goes the ordinary way: it has the header, and the rows that steps learn from.
      if (!work) {
        yield { block };
        work = bytes === 0 ? await this.begin() : undefined;
        bytes += block.length;
        continue;
      }
      // By now the threads have had their time to start. With a tiny limit, this lets them have a
      // part of any file.
      bytes += block.length;
      if (bytes >= limit('PAN_BYTES_PER_THREAD')) {
        await this.threads?.started();
      }
      work.queue.add(block);
      while (work.queue.isDue) {
        yield work.present(await work.queue.take());
      }
    }
    while (work && !work.queue.isEmpty) {
      yield work.present(await work.queue.take());
    }
  }

  async close(): Promise<void> {
    this.release();
    await this.pool?.close();
  }

  /** Builds the chain here and on the threads. Undefined if that does not pay, or cannot be. */
  private async begin(): Promise<Work | undefined> {
    const { source, threads } = this;
    const { session } = source.run;
    await letRowsThrough(this.steps);
    this.release();
    const steps = chainFrom(source);
    const cluster = steps.length > 1 && !bulkWriterOf(source) ? session.cluster : undefined;
    if (!pays(steps) || !(threads ?? cluster)) {
      return undefined;
    }
    this.release = claim(steps);
    const plan = planChain(steps);
    threads?.open(plan);
    const pool = (this.pool = cluster?.createPool(plan, source.log, threads) ?? threads);
    const apply = await buildChain(plan, session);
    if (!apply || !pool) {
      return undefined;
    }
    source.log.detailed(
      `Spreading ${steps.map(({ name }) => `"${name}"`).join(', ')} over threads`,
    );
    const commit = committer(steps);
    return {
      queue: new PartQueue(
        pool,
        (block) => pool.offer(block) ?? { isDone: true, result: apply(block, true) },
      ),
      present: ({ part, result }) => ({
        block: part,
        done: result && {
          rows: result.counts[0],
          lines: result.lines,
          commit: () => commit(result),
        },
      }),
    };
  }
}

export async function* spreadBlocks(
  source: StepRun,
  blocks: Blocks,
  wanted: number,
): AsyncIterable<SpreadBlock> {
  const spread = new BlockSpread(source, wanted);
  try {
    yield* spread.run(blocks);
  } finally {
    await spread.close();
  }
}
