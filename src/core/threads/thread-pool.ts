import type { ChainPlan, PendingBlock, WorkerPool } from '../run/chain-plan';
import type { Session } from '../run/session';
import { type Employer, type Thread, threadsFor } from './thread';

/** More than one, so that a thread has its next part at hand while this one is busy. */
const PARTS_PER_THREAD = 4;

let pools = 0;

/** The threads that work for one chain. They start at once, and take parts after `open`. */
export class ThreadPool implements WorkerPool, Employer {
  readonly number = ++pools;
  private readonly waiting: (() => void)[] = [];

  private constructor(private readonly threads: Thread[]) {
    for (const thread of threads) {
      thread.hire(this);
    }
  }

  /** Undefined if the session allows no further thread. */
  static hire(session: Session, wanted: number): ThreadPool | undefined {
    const threads = threadsFor(session, wanted);
    return threads.length > 0 ? new ThreadPool(threads) : undefined;
  }

  open(plan: ChainPlan): void {
    for (const thread of this.threads) {
      thread.open(this, plan);
    }
  }

  get hasRoom(): boolean {
    return this.freest() !== undefined;
  }

  offer(input: Buffer): PendingBlock | undefined {
    return this.freest()?.send(this, input);
  }

  poll(): void {
    for (const thread of this.threads) {
      thread.poll();
    }
  }

  async finished(pending: PendingBlock): Promise<void> {
    await this.until(() => pending.isDone);
  }

  /** Settles once each thread takes parts, or has given up. */
  async started(): Promise<void> {
    await this.until(() => this.threads.every((thread) => thread.isReadyFor(this) !== undefined));
  }

  async close(): Promise<void> {
    for (const thread of this.threads.splice(0)) {
      thread.dismiss(this);
    }
  }

  notify(): void {
    for (const resume of this.waiting.splice(0)) {
      resume();
    }
  }

  private freest(): Thread | undefined {
    return this.threads
      .filter((thread) => thread.isReadyFor(this) && thread.parts.length < PARTS_PER_THREAD)
      .sort((a, b) => a.parts.length - b.parts.length)
      .at(0);
  }

  private async until(holds: () => boolean): Promise<void> {
    while (!holds()) {
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    }
  }
}
