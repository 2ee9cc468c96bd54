/** A hop that has no room for its writer. */
export interface FullHop {
  readonly writer: Task;
  readonly reader: Task;
  /** The caller of the run has begun to read it, and will come back for more. */
  readonly isPaced: boolean;
  makeRoom(): void;
}

/** Who is told when a task sleeps or ends. */
export interface TaskWatcher {
  noticeSleep(): void;
  leave(task: Task): void;
}

/**
 * Something that can wait for others, usually a step copy. It sleeps when it can only go on after
 * another has.
 */
export class Task {
  /** What it waits for, while it sleeps. */
  waitsFor: string | undefined;
  /** The full hop that it waits on, if any. */
  blockedOn: FullHop | undefined;
  /** The time between its sleeps, which includes waiting for files and servers. */
  busyMillis = 0;
  private wokeAt: number | undefined;
  private sleeping: Promise<void> | undefined;
  private resume: (() => void) | undefined;
  private failure: unknown;
  private onSleep: (() => void) | undefined;

  constructor(
    readonly name: string,
    private readonly watcher: TaskWatcher,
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
  async until(ready: () => boolean, what: string, full?: FullHop): Promise<void> {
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
      const woken = this.nextWake();
      this.watcher.noticeSleep();
      this.onSleep?.();
      this.stopClock();
      await woken;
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

  /** Settles when the task is next woken. It does not count as asleep until then. */
  nextWake(): Promise<void> {
    return (this.sleeping ??= new Promise((resolve) => (this.resume = resolve)));
  }

  /** With a `failure`, the task's wait throws it. */
  wake(failure?: unknown): void {
    this.failure ??= failure;
    this.resume?.();
    this.sleeping = this.resume = this.waitsFor = this.blockedOn = undefined;
  }

  end(): void {
    this.stopClock();
    this.watcher.leave(this);
  }

  private stopClock(): void {
    if (this.wokeAt !== undefined) {
      this.busyMillis += process.uptime() * 1000 - this.wokeAt;
    }
    this.wokeAt = undefined;
  }
}
