/** The worker threads of the process. Each serves all chains that have hired it. */
import os from 'node:os';
import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  SHARE_ENV,
  Worker,
} from 'node:worker_threads';
import type { ChainPlan, PendingBlock } from '../run/chain-plan';
import type { Session } from '../run/session';
import type { Answer, Order } from './messages';

/** Beyond this, the one thread that reads and writes the files cannot keep up. */
const MOST_THREADS = 16;
/** A thread without work stays so long, as the next step or file may want it with its warm code. */
const IDLE_MILLIS = 1000;

const running = new Set<Thread>();

/** A chain, as the threads that it has hired know it. */
export interface Employer {
  readonly number: number;
  /** A thread has answered or ended. */
  notify(): void;
}

export class Thread {
  readonly parts: { readonly employer: Employer; readonly pending: PendingBlock }[] = [];
  /** Whether each chain could be built; undefined until that is known. */
  private readonly employers = new Map<Employer, boolean | undefined>();
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private idle: NodeJS.Timeout | undefined;

  constructor(file: string) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    this.worker = new Worker(file, {
      workerData: port2,
      transferList: [port2],
      execArgv: [],
      env: SHARE_ENV,
      // Its rows die young, a block at a time.
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    });
    this.port.on('message', (answer: Answer) => this.receive(answer));
    // What a thread leaves undone is done the ordinary way, so its failure needs no report.
    this.worker.on('error', () => undefined);
    this.worker.on('exit', () => this.end());
    running.add(this);
  }

  get load(): number {
    return this.employers.size;
  }

  /** Whether it takes the parts of a chain; undefined while it builds that. */
  isReadyFor(employer: Employer): boolean | undefined {
    return running.has(this) && this.employers.get(employer);
  }

  hire(employer: Employer): void {
    this.employers.set(employer, undefined);
    clearTimeout(this.idle);
    this.worker.ref();
    this.port.ref();
  }

  open({ number }: Employer, plan: ChainPlan): void {
    this.port.postMessage({ open: number, plan } satisfies Order);
  }

  send(employer: Employer, input: Buffer): PendingBlock {
    const pending = { isDone: false };
    const part = new Uint8Array(input);
    this.parts.push({ employer, pending });
    this.port.postMessage({ apply: employer.number, part } satisfies Order, [part.buffer]);
    return pending;
  }

  poll(): void {
    for (let received; (received = receiveMessageOnPort(this.port));) {
      this.receive(received.message as Answer);
    }
  }

  dismiss(employer: Employer): void {
    this.employers.delete(employer);
    // A user's script may never come back.
    if (this.parts.some((part) => part.employer === employer)) {
      return this.end();
    }
    this.port.postMessage({ close: employer.number } satisfies Order);
    if (this.employers.size === 0) {
      this.worker.unref();
      this.port.unref();
      this.idle = setTimeout(() => this.end(), IDLE_MILLIS).unref();
    }
  }

  private receive(answer: Answer): void {
    if ('result' in answer) {
      Object.assign(this.parts.shift()?.pending ?? {}, answer, { isDone: true });
    }
    for (const employer of this.employers.keys()) {
      if ('opened' in answer && answer.opened === employer.number) {
        this.employers.set(employer, answer.isReady);
      }
      employer.notify();
    }
  }

  private end(): void {
    running.delete(this);
    this.port.close();
    void this.worker.terminate();
    for (const { pending } of this.parts.splice(0)) {
      pending.isDone = true;
    }
    for (const employer of this.employers.keys()) {
      employer.notify();
    }
  }
}

/** As many of the `wanted` threads as the session allows: the least busy, and new ones if need be. */
export function threadsFor({ threads, settings }: Session, wanted: number): Thread[] {
  const most = (settings.threads ?? Math.min(os.availableParallelism(), MOST_THREADS)) - 1;
  const count = threads ? Math.min(wanted, most) : 0;
  const free = (): number => [...running].filter(({ load }) => load === 0).length;
  while (threads && running.size < most && free() < count) {
    new Thread(threads.workerFile);
  }
  return [...running].sort((a, b) => a.load - b.load).slice(0, Math.max(count, 0));
}
