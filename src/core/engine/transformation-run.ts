import { type DataError, KettleError, RunError, StartupError } from '../errors';
import { beginLogTables } from '../run/saved-log-tables';
import type { Hop, StepDefinition, TransformationDefinition } from '../model/definition';
import { Counters, Result, type ResultRow } from '../run/result';
import { Run, type RunOptions } from '../run/run';
import { loadType } from '../run/session';
import { toInt } from '../values/java-text';
import type { Layout } from '../values/layout';
import { Channel } from './channel';
import { endStep, executeStep } from './execute-step';
import { copiesOf, type Plan, planOf } from './plan';
import { Feed, readTap } from './ports';
import type { RowStream, Step } from './step';
import { StepRun } from './step-run';
import { DeadlockDetector } from './deadlock-detector';
import { OutputFiles } from './output-files';
import { Task } from './task';

export interface TransformationOptions extends RunOptions {
  /**
   * For a mapping: the step that feeds and reads it. The two transformations then resolve their
   * jams together.
   */
  readonly host?: Step;
  /** Lets the host hand its hops to steps of this run, before those open. */
  readonly onWired?: () => void;
  /** Called when the steps are open. No row moves until it settles. */
  readonly beforeStart?: () => Promise<void>;
}

/**
 * For each counter of the result, the field of the log table that names the step it is taken from.
 */
const LOGGED: readonly (readonly [Exclude<keyof Counters, 'add'>, string])[] = [
  ['read', 'read'],
  ['written', 'write'],
  ['input', 'input'],
  ['output', 'output'],
  ['updated', 'update'],
  ['rejected', 'rejected'],
];

export class TransformationRun extends Run<TransformationDefinition> {
  /** The step that it runs within, if it is a mapping. */
  readonly host: StepRun | undefined;
  /** A mapping shares these two with its host. */
  readonly deadlocks: DeadlockDetector;
  readonly outputs: OutputFiles;
  /** Every copy of every step that runs, each after those that send it rows. */
  readonly steps: StepRun[] = [];
  /** Steps add their files here. */
  readonly result = new Result();
  /**
   * Set by a step that copies rows to the result, even none; otherwise the job keeps the rows it
   * had.
   */
  resultRows: ResultRow[] | undefined;
  /** Sources stop, and the rows under way are finished. */
  draining = false;
  /** An Abort step has ended it, so its files are published as they are. */
  isAbortedByStep = false;
  /** Whether all steps opened, so that rows began to move. */
  started = false;
  /**
   * Hears of a row's fault that no error hop takes. With true, the step goes on without the row.
   */
  forgives: ((step: StepRun, fault: DataError) => boolean) | undefined;
  readonly feedbackEvery: number;
  private readonly outside: Task;
  /** By name in lower case. */
  private readonly copies = new Map<string, StepRun[]>();
  private readonly incoming = new Map<StepRun, Channel[]>();
  private readonly ports: (() => void)[] = [];
  private markWired = (): void => undefined;
  private readonly wired = new Promise<void>((resolve) => (this.markWired = resolve));

  constructor(
    definition: TransformationDefinition,
    private readonly options: TransformationOptions,
  ) {
    super(definition, options);
    const host = options.host as StepRun | undefined;
    const { node } = definition;
    this.host = host;
    this.outputs = host?.run.outputs ?? new OutputFiles();
    this.deadlocks = host?.run.deadlocks ?? new DeadlockDetector();
    this.outside = host?.task ?? new Task('the caller', this.deadlocks, this.signal);
    this.signal.addEventListener('abort', () => this.outside.wake());
    this.feedbackEvery =
      node.get('info/feedback_shown') === 'N' ? 0 : toInt(node.get('info/feedback_size'), 50_000);
  }

  /** Whether rows come or go by other ways than its own hops. */
  get isEmbedded(): boolean {
    return this.host !== undefined || this.ports.length > 0;
  }

  /** The counts of the steps that the log table's fields name. */
  get loggedLines(): Counters {
    const { node } = this.definition;
    const lines = new Counters();
    const fields = node.all('info/log/trans-log-table/field');
    for (const [counter, oldTag] of LOGGED) {
      const subject =
        fields
          .find((field) => field.get('id') === `LINES_${counter.toUpperCase()}`)
          ?.get('subject') || node.get(`info/log/${oldTag}`);
      for (const step of this.copiesOf(subject)) {
        lines[counter] += step.counters[counter];
      }
    }
    return lines;
  }

  /** The running copies of a step; none if it does not run. */
  copiesOf(stepName: string): StepRun[] {
    return this.copies.get(stepName.toLowerCase()) ?? [];
  }

  /** Gives a step input from outside. Call it before `execute`, and end the feed. */
  feed(stepName: string, layout: Layout): Feed {
    const counted = this.host ? 0 : 1;
    this.deadlocks.openFeeds += counted;
    const feed = new Feed(layout, this.wired, () => (this.deadlocks.openFeeds -= counted));
    this.ports.push(() => {
      const [first, ...others] = this.requireStep(stepName).map((step) =>
        this.connect('the caller', this.outside, step),
      );
      for (const channel of [first, ...others]) {
        channel.announce(layout);
      }
      for (const channel of others) {
        channel.close();
      }
      feed.channel = first;
    });
    return feed;
  }

  /**
   * The rows that a step writes, once their layout is known. Call it before `execute`, and read
   * them all.
   */
  async tap(stepName: string): Promise<RowStream> {
    const channels: Channel[] = [];
    this.ports.push(() => {
      for (const step of this.requireStep(stepName)) {
        channels.push(new Channel(step.name, step.task, this.outside, this.rowSetSize));
        for (const outlet of [step.output, ...step.targets.values()]) {
          outlet.taps.push(channels[channels.length - 1]);
        }
      }
    });
    await this.wired;
    return readTap(channels, this.outside);
  }

  /**
   * Settles when the rows fed so far have gone as far as they can, and each step that finishes with
   * a batch has done so in its turn.
   */
  async endBatch(): Promise<void> {
    await this.deadlocks.idle();
    for (const step of this.steps) {
      if (step.endBatch()) {
        await this.deadlocks.idle();
      }
    }
  }

  /**
   * Reads all options, refuses what we lack and lays the hops. Nothing is opened or written. False
   * if that failed.
   */
  async build(): Promise<boolean> {
    try {
      const plan = planOf(this.definition);
      for (const step of plan.steps) {
        await this.guarded(step.name, () => this.create(step)).catch((error: unknown) =>
          this.fail(error, `step "${step.name}"`),
        );
      }
      if (this.errors === 0) {
        this.wire(plan);
      }
      this.checkDamage(plan.steps);
    } catch (error) {
      this.fail(error);
    }
    this.markWired();
    if (this.errors === 0) {
      await this.forEachStep((step) => step.type.validate?.({ options: step.options, step }));
    }
    return this.errors === 0;
  }

  protected async perform(): Promise<Result> {
    const task = this.deadlocks.join(
      `transformation "${this.definition.name}"`,
      new AbortController().signal,
    );
    // A step that waits for this run is not stuck while the run still writes its log tables.
    this.onEnd = () => task.end();
    await this.build();
    await this.session.onBuilt?.(this);
    await beginLogTables(this);
    if (!this.signal.aborted) {
      this.log.basic(`Dispatching started for transformation [${this.definition.name}]`);
      await this.forEachStep((step) => step.open());
    }
    await this.forEachStep(async (step) => {
      // Other failures are tried again, and count, when a row arrives.
      if (!this.signal.aborted) {
        await step
          .prepareEarly()
          .catch((error: unknown) =>
            error instanceof StartupError || error instanceof RunError
              ? Promise.reject(error)
              : undefined,
          );
      }
    });
    await this.options.beforeStart?.();
    this.started = this.errors === 0;
    await task.waitFor(
      'its steps',
      Promise.all(
        this.steps.map((step) =>
          this.guarded(step.name, () => (this.started ? executeStep(step) : endStep(step))),
        ),
      ),
    );
    return this.conclude();
  }

  protected override async publish(succeeded: boolean): Promise<void> {
    if (!this.host) {
      await this.outputs.finish(succeeded || this.isAbortedByStep);
    } else if (this.isAbortedByStep) {
      this.host.run.isAbortedByStep = true;
    }
  }

  private get rowSetSize(): number {
    return Math.max(
      1,
      toInt(
        this.variables.get('KETTLE_TRANS_ROWSET_SIZE') ||
          this.definition.node.get('info/size_rowset'),
        10_000,
      ),
    );
  }

  private async create(definition: StepDefinition): Promise<void> {
    const type = await loadType(this.session.steps, definition.type, 'step');
    const partitions = copiesOf(definition, this.definition, this.variables);
    const copies = partitions.map(
      (partition, copy) =>
        new StepRun(this, definition, type, { copy, copies: partitions.length, partition }),
    );
    this.steps.push(...copies);
    this.copies.set(definition.name.toLowerCase(), [...this.copiesOf(definition.name), ...copies]);
  }

  private wire({ hops }: Plan): void {
    for (const hop of hops) {
      this.wireHop(hop);
    }
    for (const port of this.ports) {
      port();
    }
    for (const step of this.steps) {
      step.receive(this.incoming.get(step) ?? []);
    }
    this.options.onWired?.();
  }

  /** Equal numbers of copies are wired copy to copy, and others all to all. */
  private wireHop({ from, to }: Hop<StepDefinition>): void {
    const senders = this.copiesOf(from.name);
    const receivers = this.copiesOf(to.name);
    const { partitioning } = to;
    const repartitions =
      partitioning &&
      receivers[0].partition !== undefined &&
      JSON.stringify(partitioning) !== JSON.stringify(from.partitioning);
    const spreading = /^mirror$/i.test(partitioning?.method ?? '') ? 'mirror' : partitioning;
    const partitionBy = repartitions ? spreading : undefined;
    for (const sender of senders) {
      const paired =
        senders.length === receivers.length && !repartitions ? [receivers[sender.copy]] : receivers;
      sender.outletTo(to.name).add({
        channels: paired.map((receiver) => this.connect(from.name, sender.task, receiver)),
        partitionBy,
      });
    }
  }

  private connect(from: string, writer: Task, receiver: StepRun): Channel {
    const channel = new Channel(from, writer, receiver.task, this.rowSetSize);
    const channels = this.incoming.get(receiver) ?? [];
    channels.push(channel);
    this.incoming.set(receiver, channels);
    return channel;
  }

  private requireStep(name: string): StepRun[] {
    const copies = this.copiesOf(name);
    if (copies.length === 0) {
      throw new KettleError(`there is no step "${name}" among those that run`);
    }
    return copies;
  }

  private async forEachStep(work: (step: StepRun) => void | Promise<void>): Promise<void> {
    for (const step of this.steps) {
      try {
        await this.guarded(step.name, () => work(step));
      } catch (error) {
        step.fail(error);
      }
    }
  }

  private conclude(): Result {
    const { result } = this;
    result.lines.add(this.loggedLines);
    result.rows = this.resultRows ?? [];
    result.success = this.errors === 0;
    return result;
  }
}
