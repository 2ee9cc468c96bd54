import { KettleError } from '../errors';
import { Task, type TaskWatcher } from './task';

/**
 * Watches the tasks of a transformation and its mappings. When all of them sleep, it makes room in
 * a full hop.
 */
export class DeadlockDetector implements TaskWatcher {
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
