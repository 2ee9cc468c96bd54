import { KettleError } from '../errors';
import { Task, type TaskWatcher } from './task';

/**
 * Watches the tasks of a transformation and its mappings. When all of them sleep, it makes room in
 * a full hop.
 */
export class DeadlockDetector implements TaskWatcher {
  /** While the caller may still feed rows, sleeping tasks are not stuck. */
  openFeeds = 0;
  /** Nor are they while one of them waits for a database. */
  openCalls = 0;
  private readonly tasks = new Map<Task, () => void>();
  private checking = false;
  private onIdle: (() => void) | undefined;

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

  /** Settles when all tasks have ended, or sleep so that only the caller's rows can wake them. */
  idle(): Promise<void> {
    return new Promise((resolve) => {
      this.onIdle = resolve;
      this.noticeSleep();
    });
  }

  noticeSleep(): void {
    if (this.tasks.size === 0) {
      this.onIdle?.();
    }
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
    if (full.some(({ isPaced, reader }) => isPaced && reader.waitsFor === undefined)) {
      return;
    }
    // The hop at the head of a jam is the one whose reader waits for something else.
    const channel = full.find(({ reader }) => !reader.blockedOn) ?? full[0];
    if (channel) {
      try {
        channel.makeRoom();
      } catch (error) {
        channel.writer.wake(error);
      }
    } else if (this.openCalls + this.openFeeds === 0) {
      const states = tasks.map(({ state }) => state).join('; ');
      tasks[tasks.length - 1].wake(new KettleError(`the steps wait for each other: ${states}`));
    } else if (this.openCalls === 0) {
      this.onIdle?.();
    }
  }
}
