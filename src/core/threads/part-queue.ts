import type { ChainResult, PendingBlock, WorkerPool } from '../run/chain-plan';

/** Where part after part has to be done again, the threads are only in the way. */
const MOST_MISSES = 8;
/** They are then tried again after so many parts. */
const PAUSE = 64;
const MOST_AHEAD = 24;

export interface Outcome<Part> {
  readonly part: Part;
  /** None if the part must be done the ordinary way. */
  readonly result?: ChainResult;
}

/** Keeps parts in their order, while others and this thread work ahead on them. */
export class PartQueue<Part> {
  private readonly queue: { readonly part: Part; readonly pending?: PendingBlock }[] = [];
  private misses = 0;

  constructor(
    private readonly pool: WorkerPool,
    /** Hands a part to the pool, or does it here. Undefined leaves it to the ordinary way. */
    private readonly begin: (part: Part) => PendingBlock | undefined,
  ) {}

  get isEmpty(): boolean {
    return this.queue.length === 0;
  }

  /** Whether the first part can be taken at once, or must be before more are added. */
  get isDue(): boolean {
    const { queue } = this;
    return queue.length > MOST_AHEAD || (queue.length > 0 && queue[0].pending?.isDone !== false);
  }

  add(part: Part): void {
    this.pool.poll();
    const skips = this.misses > MOST_MISSES && ++this.misses % PAUSE !== 0;
    this.queue.push({ part, pending: skips ? undefined : this.begin(part) });
  }

  /** Settles when the first part is done. */
  async firstDone(): Promise<void> {
    const pending = this.queue.at(0)?.pending;
    if (pending && !pending.isDone) {
      await this.pool.finished(pending);
    }
  }

  async take(): Promise<Outcome<Part>> {
    await this.firstDone();
    const [{ part, pending }] = this.queue.splice(0, 1);
    if (pending) {
      this.misses = pending.result ? 0 : this.misses + 1;
    }
    return { part, result: pending?.result };
  }
}
