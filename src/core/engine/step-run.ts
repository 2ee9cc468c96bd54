import {
  count,
  DataError,
  type DataErrorDetails,
  isForgivable,
  RunError,
  StartupError,
} from '../errors';
import { MountedFile } from '../files/mounted-file';
import type { VirtualFile } from '../files/virtual-file';
import type { StepDefinition } from '../model/definition';
import { readOptions, type Spec, type Values } from '../model/options';
import { Activity } from '../run/activity';
import { breathe } from '../run/pause';
import { Counters, type ResultFileDetails } from '../run/result';
import { limit } from '../limits';
import { type Traits, traitsOf } from '../model/traits';
import type { Layout } from '../values/layout';
import type { Row } from '../values/value';
import type { Body } from './body';
import { ChainLink } from './chains';
import type { Channel } from './channel';
import { Demand } from './demand';
import { ErrorHop, TooManyErrors } from './error-hop';
import type { Inlet } from './inlet';
import { checkEmptySide } from './missing-input';
import type { Outlet } from './outlet';
import { oldFileStays, OutputFile } from './output-files';
import { ServerOutputFile } from './server-outputs';
import { prepareStep } from './prepare-step';
import type { Blocks, EmptySideHarm, SpreadBlock, Step, StepType } from './step';
import { inletOf, outletOf } from './step-hops';
import type { Task } from './task';
import type { TransformationRun } from './transformation-run';

export interface Placement {
  readonly copy: number;
  readonly copies: number;
  readonly partition: string | undefined;
}

/** One copy of a step: what its type sees of the run, and what the engine knows of it. */
export class StepRun extends Activity<TransformationRun> implements Step {
  readonly copy: number;
  readonly copies: number;
  readonly partition: string | undefined;
  readonly options: Values<Spec>;
  readonly counters = new Counters();
  readonly batchSize: number;
  readonly task: Task;
  readonly finished: Promise<void>;
  readonly output: Outlet;
  /** By step name in lower case, as is `infos`. */
  readonly targets = new Map<string, Outlet>();
  errorHop: ErrorHop | undefined;
  input: Inlet;
  body: Body | undefined;
  /** Takes the place of opening and running it, if it runs on another machine. */
  standIn: (() => Promise<void>) | undefined;
  /** Not on a cluster's worker: the caller's copy of the step logs them. */
  logsCounters = true;
  errors = 0;
  startedAt: number | undefined;
  endedAt: number | undefined;
  /** The number of the input row in hand, while a row function runs. */
  rowNumber: number | undefined;
  readonly demand: Demand = new Demand(this);
  readonly link = new ChainLink();
  /** What `open` gave. */
  opening: { readonly value: unknown } | undefined;
  rejectedLayout: Layout | undefined;
  /** It has been allowed to write over an old file. */
  writesInPlace = false;
  private readonly infos = new Map<string, Inlet>();
  private channels: readonly Channel[] | undefined;
  private knownTraits: Traits | undefined;
  private blocks = true;
  /** The rows of the batches that have ended. */
  private readBefore = 0;
  private markFinished = (): void => undefined;

  constructor(
    run: TransformationRun,
    readonly definition: StepDefinition,
    readonly type: StepType,
    { copy, copies, partition }: Placement,
  ) {
    super(run, definition.name, run.log.child(`${definition.name}.${copy}`));
    this.copy = copy;
    this.copies = copies;
    this.partition = partition;
    const internal = {
      Name: this.name,
      CopyNr: copy,
      'Unique.Number': copy,
      'Unique.Count': copies,
    };
    const partitioned =
      partition === undefined
        ? {}
        : { 'Partition.ID': partition, 'Partition.Number': String(copy).padStart(3, '0') };
    for (const [name, value] of Object.entries({ ...internal, ...partitioned })) {
      this.variables.set(`Internal.Step.${name}`, String(value));
    }
    this.options = readOptions(type.options, definition.node, this.variables);
    this.batchSize = run.session.settings.batchSize ?? 1000;
    this.task = run.deadlocks.join(
      `step "${this.name}"${copies > 1 ? ` copy ${copy}` : ''}`,
      run.signal,
    );
    this.finished = new Promise((resolve) => (this.markFinished = resolve));
    this.output = outletOf(this);
    this.input = inletOf(this, []);
  }

  get traits(): Traits {
    this.knownTraits ??= traitsOf(this.type, this.options);
    return this.knownTraits;
  }

  get hasInput(): boolean {
    return this.input.channels.length > 0;
  }

  get hasErrorHop(): boolean {
    return this.errorHop !== undefined;
  }

  get fanOut(): number {
    return this.definition.distributes
      ? 1
      : Math.max(1, this.output.channels.length - this.output.taps.length);
  }

  get hasEnded(): boolean {
    return this.endedAt !== undefined;
  }

  override noteMissing(file: VirtualFile): void {
    this.run.outputs.missing.push({ reader: this, file: String(file) });
  }

  beforeAccess(localPath: string): void {
    this.run.outputs.beforeAccess(this, localPath, false);
  }

  outputFile(name: string): VirtualFile {
    const file = this.file(name);
    if (oldFileStays.isAllowed()) {
      this.writesInPlace = true;
      return file;
    }
    return this.asOutput(file);
  }

  info(stepName: string): Inlet {
    const inlet = this.infos.get(stepName.toLowerCase());
    if (inlet) {
      return inlet;
    }
    throw new StartupError(
      stepName
        ? `no enabled hop comes from the step "${stepName}"`
        : 'no step is chosen to read from',
    );
  }

  comparesWithNothing(stepName: string, harmful: EmptySideHarm): void {
    checkEmptySide(this, stepName, harmful);
  }

  readsAsInfo(stepName: string): boolean {
    return this.infos.has(stepName.toLowerCase());
  }

  target(stepName: string): Outlet | undefined {
    return this.targets.get(stepName.toLowerCase());
  }

  reject(row: Row, error: unknown, details?: DataErrorDetails): void {
    if (error instanceof TooManyErrors || this.signal.aborted) {
      throw error;
    }
    const fault = DataError.from(error, details);
    if (this.errorHop && isForgivable(error)) {
      const seen = this.rowNumber ?? (this.counters.read || this.counters.input);
      return this.errorHop.push(row, fault, seen);
    }
    const placed = this.rowNumber
      ? DataError.from(fault, { where: `row ${count(this.rowNumber)}` })
      : fault;
    if (!isForgivable(error) || !this.run.forgives?.(this, placed)) {
      throw placed;
    }
  }

  rejectsAs(layout: Layout): void {
    this.rejectedLayout = layout;
  }

  waitFor<T>(what: string, done: Promise<T>): Promise<T> {
    return this.task.waitFor(what, done);
  }

  neverBlock(): void {
    this.blocks = false;
  }

  isWanted(index: number, besidesStoring?: boolean): boolean {
    return this.demand.isWanted(index, besidesStoring);
  }

  async *spread(blocks: Blocks, size: number): AsyncIterable<SpreadBlock> {
    const { threads } = this.run.session;
    const wanted = Math.floor(size / limit('PAN_BYTES_PER_THREAD'));
    if (threads && wanted > 0 && this.copies === 1 && !this.log.shows('Rowlevel')) {
      yield* threads.spreadBlocks(this, blocks, wanted);
    } else {
      for await (const block of blocks) {
        yield { block };
      }
    }
  }

  countWritten(rows: number): void {
    const before = this.counters.written;
    this.counters.written += rows;
    const reached = this.counters.written - (this.counters.written % this.run.feedbackEvery);
    if (reached > before) {
      this.log.basic(`linenr ${reached}`);
    }
  }

  addResultFile(file: VirtualFile, details?: ResultFileDetails): void {
    this.run.result.addFile(file, {
      ...details,
      origin: this.name,
      originParent: this.run.definition.name,
    });
  }

  /** The outlet that the hop to a step belongs to. */
  outletTo(stepName: string): Outlet {
    const { errorHandling } = this.definition;
    const key = stepName.toLowerCase();
    if (
      this.type.errorCode !== undefined &&
      errorHandling?.get('target_step').toLowerCase() === key
    ) {
      return (this.errorHop ??= new ErrorHop(
        errorHandling,
        this.variables,
        this.type.errorCode,
        this.counters,
      )).outlet;
    }
    if (!this.type.targetSteps?.(this.options).some((name) => name.toLowerCase() === key)) {
      return this.output;
    }
    const outlet = this.target(key) ?? outletOf(this);
    this.targets.set(key, outlet);
    return outlet;
  }

  /** Sorts the incoming channels into the input and the info streams. */
  receive(channels: readonly Channel[]): void {
    for (const channel of channels) {
      channel.reader = this.task;
    }
    this.infos.clear();
    const previous = [...new Set(channels.map(({ from }) => from))];
    const infoNames = (this.type.infoSteps?.(this.options, previous) ?? []).map((name) =>
      name.toLowerCase(),
    );
    for (const name of infoNames) {
      const lanes = channels.filter(({ from }) => from.toLowerCase() === name);
      if (lanes.length > 0) {
        this.infos.set(name, inletOf(this, lanes));
      }
    }
    this.input = inletOf(
      this,
      channels.filter(({ from }) => !infoNames.includes(from.toLowerCase())),
    );
  }

  async open(): Promise<void> {
    if (this.standIn) {
      return;
    }
    const context = { options: this.options, step: this };
    if (!this.signal.aborted) {
      this.opening = { value: await this.type.open?.(context) };
    } else {
      await this.type.openAfterFailure?.(context).catch(() => undefined);
    }
  }

  /** Prepares the step before any row moves, if the layouts that it gets are known by then. */
  async prepareEarly(): Promise<void> {
    if (this.inlets.every((inlet) => inlet.arriving)) {
      await prepareStep(this);
    }
  }

  /** Sends what is pending, and waits until the next steps have room. */
  async flush(): Promise<void> {
    await this.sendPending();
    await breathe();
    this.signal.throwIfAborted();
  }

  /** As `flush`, but it waits for other steps only, so that another step can `waitFor` it. */
  async sendPending(): Promise<void> {
    for (const outlet of this.outlets) {
      outlet.flush();
    }
    for (const channel of (this.channels ??= this.outlets.flatMap((outlet) => outlet.channels))) {
      if (channel.isFull && !this.blocks) {
        channel.makeRoom();
      }
      if (channel.isFull) {
        await this.task.until(
          () => !channel.isFull,
          `room in the hop to ${channel.reader.name}`,
          channel,
        );
      }
    }
  }

  /** Tells the next steps what they will get. */
  announce(layout: Layout): void {
    for (const outlet of [this.output, ...this.targets.values()]) {
      outlet.setLayout(layout);
    }
    this.errorHop?.setLayout(this.rejectedLayout ?? (this.hasInput ? this.input.actual : layout));
  }

  /**
   * Tells a step that holds rows back until the end of a batch that this has come. False if it has
   * nothing to finish.
   */
  endBatch(): boolean {
    const fed = this.inlets.filter(({ channels }) => channels.length > 0);
    // What it has from a stream that has ended, it needs for the later batches too.
    const hasEndedStream = fed.some(({ isDrained }) => isDrained);
    if (this.traits.state !== 'batch' || this.counters.read === this.readBefore || hasEndedStream) {
      return false;
    }
    this.readBefore = this.counters.read;
    for (const inlet of fed) {
      inlet.isAtBatchEnd = true;
    }
    this.task.wake();
    return true;
  }

  /** Closes what it has opened for a batch. */
  closeBatch(): Promise<void> {
    return this.cleanup.run(true, (error) => this.fail(error));
  }

  fail(error: unknown): void {
    if (error instanceof RunError) {
      this.startedAt ??= Date.now();
    }
    this.errors++;
    this.run.fail(error, `step "${this.name}"`, this.log);
  }

  markEnded(): void {
    this.endedAt = Date.now();
    this.markFinished();
    this.task.end();
  }

  get inlets(): Inlet[] {
    return [this.input, ...this.infos.values()];
  }

  get outlets(): Outlet[] {
    return [
      this.output,
      ...this.targets.values(),
      ...(this.errorHop ? [this.errorHop.outlet] : []),
    ];
  }

  /** The file as one that takes the old one's place only when the run has succeeded. */
  private asOutput(file: VirtualFile): VirtualFile {
    if (!(file instanceof MountedFile)) {
      return file.localPath ? new OutputFile(file.localPath, this) : file;
    }
    const mount = file.mount.remount?.((holder) => this.asOutput(holder));
    return mount ? new MountedFile(mount, file.path) : new ServerOutputFile(file, this);
  }
}
