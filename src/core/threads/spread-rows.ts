/** Spreads the rows of a chain that has proved slow over threads. */
import { claim } from '../engine/chains';
import { Packer } from '../engine/packed-rows';
import { type ApplyHere, millisPerThread, type SlowChain } from '../engine/spreading';
import type { StepRun } from '../engine/step-run';
import type { ChainPlan } from '../run/chain-plan';
import type { Row } from '../values/value';
import { buildChain, type ChainFunction, planChain } from './chain';
import { committer } from './commit';
import { PartQueue } from './part-queue';
import { ThreadPool } from './thread-pool';

/** Slow rows travel in parts that take about so long. */
const MILLIS_PER_PART = 10;

interface Part {
  readonly rows: Row[];
  /** The number of its first row. */
  readonly first: number;
}

interface Crew {
  readonly plan: ChainPlan;
  readonly pool: ThreadPool;
  readonly apply: ChainFunction;
}

async function hire({ steps, threads }: SlowChain): Promise<Crew | undefined> {
  const [{ run, log }] = steps;
  const pool = ThreadPool.hire(run.session, threads);
  if (!pool) {
    return undefined;
  }
  run.onClose(() => pool.close());
  const plan = planChain(steps);
  pool.open(plan);
  const apply = await buildChain(plan, run.session);
  if (!apply) {
    return undefined;
  }
  log.detailed(`Spreading ${steps.map(({ name }) => `"${name}"`).join(', ')} over threads`);
  if (millisPerThread() === 0) {
    await pool.started();
  }
  return { plan, pool, apply };
}

/** All copies of a step share their threads, unless their options or first rows tell them apart. */
function crewFor(chain: SlowChain): Promise<Crew | undefined> {
  const [{ run, name, copies, definition, link }] = chain.steps;
  if (copies === 1) {
    return hire(chain);
  }
  return link.firstRow || definition.node.toString().includes('Internal.Step.')
    ? Promise.resolve(undefined)
    : run.shared(`threads of ${name}`, () => hire(chain));
}

/**
 * Enters what is finished. The step must not go to sleep on its input with parts under way, so it
 * waits here until more rows have come or all parts are in.
 */
async function catchUp(
  { input, task, signal }: StepRun,
  queue: PartQueue<Part>,
  enterFirst: () => Promise<void>,
): Promise<void> {
  while (queue.isDue || (!queue.isEmpty && !input.hasRows)) {
    if (queue.isDue) {
      await enterFirst();
    } else {
      await Promise.race([queue.firstDone(), task.nextWake()]);
      signal.throwIfAborted();
    }
  }
}

async function work(chain: SlowChain, crew: Crew, applyHere: ApplyHere): Promise<void> {
  const [head] = chain.steps;
  const { plan, pool, apply } = crew;
  const packer = Packer.ofValues(plan.sent);
  const commit = committer(chain.steps);
  const size = Math.ceil(MILLIS_PER_PART / chain.millisPerRow);
  const queue = new PartQueue<Part>(pool, ({ rows }) => {
    if (!pool.hasRoom) {
      return { isDone: true, result: apply(rows, true) };
    }
    packer.encode(rows);
    return pool.offer(packer.take());
  });
  async function enterFirst(): Promise<void> {
    const { part, result } = await queue.take();
    if (result) {
      return commit(result);
    }
    await applyHere(part.rows, part.first);
    await head.flush();
  }
  for (let batch = await head.input.next(); batch; batch = await head.input.next()) {
    const first = head.counters.read - batch.length + 1;
    for (let at = 0; at < batch.length; at += size) {
      queue.add({ rows: batch.slice(at, at + size), first: first + at });
      while (queue.isDue) {
        await enterFirst();
      }
    }
    await catchUp(head, queue, enterFirst);
  }
  while (!queue.isEmpty) {
    await enterFirst();
  }
}

export async function spreadRows(chain: SlowChain, applyHere: ApplyHere): Promise<void> {
  const release = claim(chain.steps);
  try {
    const crew = await crewFor(chain);
    if (crew) {
      await work(chain, crew, applyHere);
    }
  } finally {
    release();
  }
}
