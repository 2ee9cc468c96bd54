import { KettleError } from '../errors';
import type { Channel } from './channel';

/**
 * Something that can wait for others, usually a step copy. It sleeps when it can only go on after
 * another has.
 */
export class Task {
  /** What it waits for, while it sleeps. */
  waitsFor: string | undefined;
  /** The full channel that it waits on, if any. */
  blockedOn: Channel | undefined;
  /** The time between its sleeps, which includes waiting for files and servers. */
  busyMillis = 0;
  private wokeAt: number | undefined;
  private sleeping: Promise<void> | undefined;
  private resume: (() => void) | undefined;
  private failure: unknown;
  private onSleep: (() => void) | undefined;

  constructor(
    readonly name: string,
    private readonly deadlocks: DeadlockDetector,
    private readonly signal: AbortSignal,
  ) {}

  get state(): string {
    return this.waitsFor ? `${this.name} waits for ${this.waitsFor}` : `${this.name} is at work`;
  }

  startClock(): void {
    this.wokeAt ??= process.uptime() * 1000;
  }

  /**
   * Sleeps until `ready` holds, which is tested whenever the task is woken. Throws if the run
   * stops.
   */
  async until(ready: () => boolean, what: string, full?: Channel): Promise<void> {
    for (;;) {
      this.signal.throwIfAborted();
      if (this.failure) {
        throw this.failure;
      }
      if (ready()) {
        return;
      }
      this.waitsFor = what;
      this.blockedOn = full ?? this.blockedOn;
      this.sleeping ??= new Promise((resolve) => (this.resume = resolve));
      this.deadlocks.noticeSleep();
      this.onSleep?.();
      this.stopClock();
      await this.sleeping;
      this.startClock();
    }
  }

  /** Sleeps until something that other tasks do has settled. */
  async waitFor<T>(what: string, done: Promise<T>): Promise<T> {
    let settled = false;
    const notice = (): void => {
      settled = true;
      this.wake();
    };
    done.then(notice, notice);
    await this.until(() => settled, what);
    return done;
  }

  /** Settles when the task next goes to sleep. */
  nextSleep(): Promise<void> {
    return new Promise((resolve) => (this.onSleep = resolve));
  }

  /** With a `failure`, the task's wait throws it. */
  wake(failure?: unknown): void {
    this.failure ??= failure;
    this.resume?.();
    this.sleeping = this.resume = this.waitsFor = this.blockedOn = undefined;
  }

  end(): void {
    this.stopClock();
    this.deadlocks.leave(this);
  }

  private stopClock(): void {
    if (this.wokeAt !== undefined) {
      this.busyMillis += process.uptime() * 1000 - this.wokeAt;
    }
    this.wokeAt = undefined;
  }
}

/**
 * Watches the tasks of a transformation and its mappings. When all of them sleep, it makes room in
 * a full hop.
 */
export class DeadlockDetector {
  /** While the library's caller may still feed rows, sleeping tasks are not stuck. */
  openFeeds = 0;
  private readonly tasks = new Map<Task, () => void>();
  private checking = false;

  join(name: string, signal: AbortSignal): Task {
    const task = new Task(name, this, signal);
    const wake = (): void => task.wake();
    signal.addEventListener('abort', wake);
    this.tasks.set(task, () => signal.removeEventListener('abort', wake));
    return task;
  }

  leave(task: Task): void {
    this.tasks.get(task)?.();
    this.tasks.delete(task);
    this.noticeSleep();
  }

  noticeSleep(): void {
    if (this.checking || !this.allSleep()) {
      return;
    }
    this.checking = true;
    // Promises that are about to settle may still wake someone.
    setImmediate(() => {
      this.checking = false;
      if (this.allSleep()) {
        this.unblock();
      }
    });
  }

  private allSleep(): boolean {
    for (const task of this.tasks.keys()) {
      if (task.waitsFor === undefined) {
        return false;
      }
    }
    return this.tasks.size > 0;
  }

  private unblock(): void {
    const tasks = [...this.tasks.keys()];
    const full = tasks.flatMap((task) => task.blockedOn ?? []);
    // The hop at the head of a jam is the one whose reader waits for something else.
    const channel = full.find(({ reader }) => !reader.blockedOn) ?? full[0];
    if (!channel && this.openFeeds === 0) {
      tasks[tasks.length - 1].wake(
        new KettleError(
          `the steps wait for each other: ${tasks.map(({ state }) => state).join('; ')}`,
        ),
      );
    }
    try {
      channel?.makeRoom();
    } catch (error) {
      channel.writer.wake(error);
    }
  }
}
