/** One run as the server knows it, and its process. */
import { type ChildProcess, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { PassThrough, type Readable } from 'node:stream';
import { textLines } from '../core/log/text-lines';
import type { DefinitionKind } from '../core/model/definition';
import { Result } from '../core/run/result';
import { endsWithin } from '../core/run/time-limit';
import type { ServerConfig } from './config';
import { discard, type NamedOrder } from './orders';
import { type Assignment, DRAIN, REPLY_DESCRIPTOR, type Report, type StepStatus } from './protocol';
import { writeResult } from './result-xml';
import { RunLog } from './run-log';

/** A program that the run has left behind may hold its pipes open. */
const LAST_LINES_MILLIS = 1000;

export type Phase = 'registered' | 'queued' | 'running' | 'ended';

export class ServedRun extends EventEmitter<{ loaded: []; ended: [] }> {
  readonly id = randomUUID();
  readonly kind: DefinitionKind;
  /** What the caller has asked for, and then the definition's own name. */
  readonly names: string[];
  readonly log: RunLog;
  /** What its steps write to the servlet. It must be read. */
  readonly reply: PassThrough | undefined;
  phase: Phase = 'registered';
  changedAt = Date.now();
  /** Until it starts. */
  order: NamedOrder | undefined;
  isLoaded = false;
  writesReply = false;
  isStopped = false;
  /** A caller has been told how it has ended. */
  isReported = false;
  errors: readonly string[] = [];
  steps: readonly StepStatus[] = [];
  diagram: string | undefined;
  /** The `<result>`, once it has ended. */
  result: string | undefined;
  private child: ChildProcess | undefined;

  constructor(
    order: NamedOrder,
    private readonly config: ServerConfig,
  ) {
    super();
    this.order = order;
    this.kind = order.kind;
    this.names = [order.name];
    this.log = new RunLog(config.logLines);
    this.reply = order.hasReply ? new PassThrough() : undefined;
  }

  get name(): string {
    return this.names[this.names.length - 1];
  }

  /** In Carte's words. Its callers take any but `Initializing` and `Running` for an end. */
  get status(): string {
    const end = this.errors.length > 0 ? 'Finished (with errors)' : 'Finished';
    return {
      registered: 'Waiting',
      queued: 'Initializing',
      running: 'Running',
      ended: this.isStopped && this.errors.length > 0 ? 'Stopped' : end,
    }[this.phase];
  }

  /** Settles when it has been loaded, or has ended without. */
  async loading(): Promise<void> {
    if (!this.isLoaded && this.phase !== 'ended') {
      await once(this, 'loaded');
    }
  }

  async ending(): Promise<void> {
    if (this.phase !== 'ended') {
      await once(this, 'ended');
    }
  }

  start(): void {
    const { order } = this;
    if (order) {
      this.order = undefined;
      this.phase = 'running';
      this.changedAt = Date.now();
      void this.perform(order)
        .catch((error: unknown) => `its process could not start: ${String(error)}`)
        .then((failure) => this.end(order, failure));
    }
  }

  stop(inputOnly = false): void {
    if (inputOnly && this.child?.connected) {
      this.child.send(DRAIN, () => undefined);
    } else if (this.phase !== 'ended' && !this.isStopped) {
      this.isStopped = true;
      this.child?.kill('SIGTERM');
      if (this.order) {
        this.end(this.order, 'it was stopped before it started');
      }
    }
  }

  /** Gives the reason, if the process has ended in a way that it could not report. */
  private async perform(order: NamedOrder): Promise<string | undefined> {
    const { programs, runOptions, root } = this.config;
    const child = fork(
      programs[order.kind],
      ['-served', '-norep', ...runOptions, ...order.options],
      {
        stdio: ['ignore', 'pipe', 'pipe', 'pipe', 'ipc'],
        // Ctrl-C must reach the server alone.
        detached: true,
        windowsHide: true,
      } as Parameters<typeof fork>[2],
    );
    this.child = child;
    const exit = once(child, 'exit') as Promise<[number | null, string | null]>;
    const closed = new Promise((resolve) => child.on('close', resolve));
    if (child.pid === undefined) {
      await exit;
    }
    const [, stdout, stderr] = child.stdio as Readable[];
    const reply = child.stdio[REPLY_DESCRIPTOR] as Readable;
    this.log.follow(stdout);
    this.log.follow(stderr);
    const replied = new Promise((resolve) => reply.on('close', resolve).on('error', resolve));
    if (this.reply) {
      reply.pipe(this.reply, { end: false });
    } else {
      reply.resume();
    }
    child.on('message', (report: Report) => this.receive(report));
    child.send({ order, root } satisfies Assignment, () => undefined);
    const [code, signal] = await exit;
    await endsWithin(LAST_LINES_MILLIS, closed);
    await replied;
    stdout.destroy();
    stderr.destroy();
    const hasToldWhy = (code === 0 && this.result !== undefined) || this.errors.length > 0;
    return hasToldWhy ? undefined : `its process has ended with ${signal ?? `the code ${code}`}`;
  }

  private receive(report: Report): void {
    if ('loaded' in report) {
      this.names.push(report.loaded.name);
      this.writesReply = report.loaded.writesReply;
      this.isLoaded = true;
      this.emit('loaded');
    } else if ('failed' in report) {
      this.errors = [report.failed];
    } else if ('steps' in report) {
      this.steps = report.steps;
      this.diagram = report.diagram ?? this.diagram;
    } else {
      ({ errors: this.errors, result: this.result } = report.ended);
    }
  }

  private end(order: NamedOrder, failure: string | undefined): void {
    discard(order);
    if (failure) {
      this.errors = [failure];
      this.result = undefined;
      const record = {
        time: Date.now(),
        level: 'Error',
        subject: this.name,
        message: failure,
      } as const;
      this.log.add(textLines(record).trimEnd());
    }
    const failed = Object.assign(new Result(), { errors: 1, stopped: this.isStopped });
    this.result ??= writeResult(failed, false).toString();
    this.order = this.child = undefined;
    this.phase = 'ended';
    this.changedAt = Date.now();
    this.log.close();
    this.reply?.end();
    this.emit('loaded');
    this.emit('ended');
  }
}
