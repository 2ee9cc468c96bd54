/**
 * Work runs in processes of its own: it has its caller's folder and properties, and its crash or
 * endless loop harms no other.
 */
import { type ChildProcess, fork } from 'node:child_process';
import { limit } from '../../core/limits';
import { endsWithin } from '../../core/run/time-limit';
import { KEY_VARIABLE } from '../key';
import type { Invitation } from '../protocol';

/**
 * Either a message of the peer, or the word that the peer has ended; the runner answers that once
 * its work has stopped.
 */
export type RunnerMessage = Uint8Array | 'end';

export interface Borrower {
  onMessage(message: Uint8Array): void;
  onExit(how: string): void;
}

/** A process is kept so long for the next piece of work from the same caller. */
const KEEP_MILLIS = 5000;
/** One that takes longer to stop its work is not used again. */
const PROMPT_MILLIS = 1000;

export class Runner {
  borrower: Borrower | undefined;
  readonly exited: Promise<void>;
  private readonly child: ChildProcess;
  private onEnded = (): void => undefined;

  constructor(
    file: string,
    readonly caller: string,
    zone: string,
  ) {
    const env = { ...process.env, TZ: zone, [KEY_VARIABLE]: undefined, PAN_CLUSTER_URL: undefined };
    // In a group of its own, it is spared the Ctrl-C that only asks the worker to finish.
    this.child = fork(file, { env, execArgv: [], serialization: 'advanced', detached: true });
    this.child.on('message', (message: RunnerMessage) =>
      message === 'end' ? this.onEnded() : this.borrower?.onMessage(message),
    );
    this.exited = new Promise((resolve) => {
      const end = (how: string): void => resolve(this.borrower?.onExit(how));
      this.child.on('exit', (code, signal) => end(signal ?? `the code ${code}`));
      this.child.on('error', (error) => end(error.message));
    });
  }

  get isAlive(): boolean {
    return this.child.connected;
  }

  send(message: RunnerMessage): void {
    // A process that is gone is reported by its exit.
    this.child.send(message, () => undefined);
  }

  /** Whether it has stopped its work promptly. */
  endWork(): Promise<boolean> {
    this.borrower = undefined;
    this.send('end');
    const ended = new Promise<void>((resolve) => (this.onEnded = resolve));
    return endsWithin(this.isAlive ? PROMPT_MILLIS : 0, ended);
  }

  async dismiss(): Promise<void> {
    this.child.kill('SIGTERM');
    if (!(await endsWithin(limit('PAN_STOP_SECONDS') * 1000, this.exited))) {
      this.child.kill('SIGKILL');
      await this.exited;
    }
  }
}

export class Runners {
  private readonly idle = new Map<Runner, NodeJS.Timeout>();

  constructor(private readonly file: string) {}

  lend({ caller, zone }: Invitation, borrower: Borrower): Runner {
    const kept = [...this.idle.keys()].find((one) => one.caller === caller && one.isAlive);
    if (kept) {
      this.forget(kept);
    }
    return Object.assign(kept ?? new Runner(this.file, caller, zone), { borrower });
  }

  async takeBack(runner: Runner): Promise<void> {
    if (!(await runner.endWork())) {
      return runner.dismiss();
    }
    this.idle.set(
      runner,
      setTimeout(() => void this.forget(runner).dismiss(), KEEP_MILLIS),
    );
  }

  async close(): Promise<void> {
    await Promise.all([...this.idle.keys()].map((runner) => this.forget(runner).dismiss()));
  }

  private forget(runner: Runner): Runner {
    clearTimeout(this.idle.get(runner));
    this.idle.delete(runner);
    return runner;
  }
}
