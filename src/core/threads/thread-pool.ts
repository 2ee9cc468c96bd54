import os from 'node:os';
import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  Worker,
} from 'node:worker_threads';
import type { Session } from '../run/session';
import type { ChainPlan, ChainResult, PendingBlock, WorkerPool } from '../run/chain-plan';

export interface WorkerData {
  readonly plan: ChainPlan;
  readonly port: MessagePort;
}

/** A thread says `ready` once, and then answers each part in order. */
export type WorkerMessage = 'ready' | { readonly result?: ChainResult };

/** More than one, so that a thread has its next part at hand while this one is busy. */
const PARTS_PER_THREAD = 3;
/** Beyond this, the one thread that reads and writes the files cannot keep up. */
const MOST_THREADS = 16;

let threadsInUse = 1;

class Thread {
  readonly pendingBlocks: PendingBlock[] = [];
  isReady = false;
  hasEnded = false;
  readonly worker: Worker;
  readonly port: MessagePort;

  constructor(file: string, plan: ChainPlan, onChange: () => void) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    this.worker = new Worker(file, {
      workerData: { plan, port: port2 } satisfies WorkerData,
      transferList: [port2],
      execArgv: [],
      // Its rows die young, a block at a time.
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    });
    this.port.on('message', (message: WorkerMessage) => {
      this.receive(message);
      onChange();
    });
    // What a thread leaves undone is done the ordinary way, so its failure needs no report.
    this.worker.on('error', () => undefined);
    this.worker.on('exit', () => {
      this.poll();
      this.isReady = false;
      this.hasEnded = true;
      for (const pending of this.pendingBlocks.splice(0)) {
        pending.isDone = true;
      }
      onChange();
    });
  }

  poll(): void {
    for (let received; (received = receiveMessageOnPort(this.port));) {
      this.receive(received.message as WorkerMessage);
    }
  }

  private receive(message: WorkerMessage): void {
    if (message === 'ready') {
      this.isReady = true;
    } else {
      Object.assign(this.pendingBlocks.shift() ?? {}, message, { isDone: true });
    }
  }
}

export class ThreadPool implements WorkerPool {
  private threads: Thread[];
  private waiting: (() => void)[] = [];

  constructor(file: string, plan: ChainPlan, count: number) {
    threadsInUse += count;
    this.threads = Array.from({ length: count }, () => new Thread(file, plan, () => this.notify()));
  }

  offer(input: Buffer): PendingBlock | undefined {
    const free = this.threads.filter(
      ({ isReady, pendingBlocks }) => isReady && pendingBlocks.length < PARTS_PER_THREAD,
    );
    const [thread] = free.sort((a, b) => a.pendingBlocks.length - b.pendingBlocks.length);
    if (!thread) {
      return undefined;
    }
    const pending = { isDone: false };
    const copy = new Uint8Array(input);
    thread.pendingBlocks.push(pending);
    thread.port.postMessage(copy, [copy.buffer]);
    return pending;
  }

  poll(): void {
    for (const thread of this.threads) {
      thread.poll();
    }
    this.notify();
  }

  async finished(pending: PendingBlock): Promise<void> {
    await this.until(() => pending.isDone);
  }

  /** Settles once each thread takes parts, or has given up. */
  async started(): Promise<void> {
    await this.until(() => this.threads.every(({ isReady, hasEnded }) => isReady || hasEnded));
  }

  async close(): Promise<void> {
    const threads = this.threads.splice(0);
    threadsInUse -= threads.length;
    await Promise.all(threads.map(({ worker }) => worker.terminate()));
    for (const { port } of threads) {
      port.close();
    }
  }

  private async until(holds: () => boolean): Promise<void> {
    while (!holds()) {
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    }
  }

  private notify(): void {
    for (const resume of this.waiting.splice(0)) {
      resume();
    }
  }
}

/** As many of the `wanted` threads as the process may still start; undefined if that is none. */
export function startThreads(
  plan: ChainPlan,
  { threads, settings }: Session,
  wanted = Infinity,
): ThreadPool | undefined {
  const count = Math.min(
    wanted,
    (settings.threads ?? Math.min(os.availableParallelism(), MOST_THREADS)) - threadsInUse,
  );
  return threads && count > 0 ? new ThreadPool(threads.workerFile, plan, count) : undefined;
}
