import { setMaxListeners } from 'node:events';
import { KettleError, messageOf } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import type { ChainPlan, PendingBlock, WorkerPool } from '../../core/run/chain-plan';
import type { LeasedWorker, WorkerListener } from './worker-listener';

/** Beyond this, the one process that reads and writes the files cannot keep up. */
const MOST_SEATS = 8;
const PARTS_PER_SEAT = 3;
/**
 * A reader that has come to a halt must not keep workers from other work, which it may be waiting
 * for.
 */
const IDLE_MILLIS = 2000;
const MOST_LOSSES = 2 * MOST_SEATS;

interface Seat {
  readonly worker: LeasedWorker;
  readonly idle: NodeJS.Timeout;
  parts: number;
}

/**
 * Workers that apply a chain to blocks. A chain has no effects, so what a lost worker leaves undone
 * is simply done here.
 */
export class RemoteWorkerPool implements WorkerPool {
  private readonly seats = new Set<Seat>();
  private readonly answers = new WeakMap<PendingBlock, Promise<void>>();
  private readonly hiring = new AbortController();
  private invited = 0;
  private losses = 0;

  constructor(
    private readonly listener: WorkerListener,
    private readonly plan: ChainPlan,
    private readonly log: Logger,
    private readonly threads: WorkerPool | undefined,
  ) {
    setMaxListeners(0, this.hiring.signal);
    this.invite();
  }

  offer(input: Buffer): PendingBlock | undefined {
    this.invite();
    const [seat] = [...this.seats]
      .filter(({ parts }) => parts < PARTS_PER_SEAT)
      .sort((a, b) => a.parts - b.parts);
    if (!seat) {
      return this.threads?.offer(input);
    }
    const pending: PendingBlock = { isDone: false };
    this.answers.set(pending, this.apply(seat, input, pending));
    return pending;
  }

  poll(): void {
    this.threads?.poll();
  }

  async finished(pending: PendingBlock): Promise<void> {
    await (this.answers.get(pending) ?? this.threads?.finished(pending));
  }

  async close(): Promise<void> {
    this.stopLeasing();
    for (const seat of this.seats) {
      this.vacate(seat);
    }
    await this.threads?.close();
  }

  private invite(): void {
    while (!this.hiring.signal.aborted && this.invited + this.seats.size < MOST_SEATS) {
      void this.fillSeat();
    }
  }

  private async fillSeat(): Promise<void> {
    const { signal } = this.hiring;
    let worker: LeasedWorker | undefined;
    this.invited++;
    try {
      worker = await this.listener.lease(signal);
      if (!(await worker.peer.ask('chain', this.plan))) {
        throw new KettleError(`${worker.name} cannot prepare the steps`);
      }
      signal.throwIfAborted();
      const idle = setTimeout(() => seat.parts === 0 && this.vacate(seat), IDLE_MILLIS);
      const seat: Seat = { worker, idle, parts: 0 };
      this.seats.add(seat);
      this.log.detailed(`The worker ${worker.name} takes blocks of the file`);
    } catch (error) {
      worker?.release();
      if (!signal.aborted) {
        this.log.warn(`the file is read without further workers: ${messageOf(error)}`);
      }
      this.stopLeasing();
    } finally {
      this.invited--;
    }
  }

  private async apply(seat: Seat, input: Buffer, pending: PendingBlock): Promise<void> {
    seat.parts++;
    try {
      pending.result = await seat.worker.peer.ask('apply', input);
      seat.idle.refresh();
    } catch (error) {
      if (this.vacate(seat)) {
        this.log.warn(
          `the worker ${seat.worker.name} was lost (${messageOf(error)}); ` +
            'its blocks are done again',
        );
        if (++this.losses >= MOST_LOSSES) {
          this.stopLeasing();
        }
      }
    }
    seat.parts--;
    pending.isDone = true;
  }

  private vacate(seat: Seat): boolean {
    clearTimeout(seat.idle);
    seat.worker.release();
    return this.seats.delete(seat);
  }

  private stopLeasing(): void {
    this.hiring.abort(new KettleError('no longer needed'));
  }
}
