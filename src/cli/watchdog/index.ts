import type { Worker } from 'node:worker_threads';
import type * as Threads from 'node:worker_threads';
import { installedFile } from '../../core/installed-file';
import { requirePackage } from '../../core/require-package';
import { ALARM, LISTENS, type Orders } from './orders';

const THREAD_FILE = installedFile('dist/watchdog.js');

const MOST_START_MILLIS = 2000;

/** The main thread's side. The thread costs start-up time, so it starts only when it is needed. */
export class Watchdog {
  private readonly cell = new Int32Array(new SharedArrayBuffer(8));
  private worker: Worker | undefined;

  constructor(private orders: Orders) {}

  /** The exit code of a stop that it has heard of; 0 for none. */
  get alarm(): number {
    return Atomics.load(this.cell, ALARM);
  }

  tell(orders: Orders): void {
    this.orders = { ...this.orders, ...orders };
    this.worker?.postMessage(orders);
  }

  /** A signal that came before it listened would wait for the main thread. */
  awaitListening(): void {
    Atomics.wait(this.cell, LISTENS, 0, MOST_START_MILLIS);
    Atomics.store(this.cell, LISTENS, 1);
  }

  start(): void {
    if (this.worker) {
      return;
    }
    const threads = requirePackage<typeof Threads>('node:worker_threads');
    this.worker = new threads.Worker(THREAD_FILE, {
      workerData: this.cell,
      execArgv: ['--expose-internals'],
      env: {},
    });
    // Without it, signals are still heard whenever the main thread is free.
    this.worker.on('error', () => undefined);
    this.worker.unref();
    this.worker.postMessage(this.orders);
  }
}
