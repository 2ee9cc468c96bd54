import {
  count,
  DataError,
  type DataErrorDetails,
  isForgivable,
  KettleError,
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
import { gatheringLog } from '../log/console';
import { limit } from '../limits';
import { opensAnyFile, type Traits, traitsOf } from '../model/traits';
import { rowFormatter } from '../values/format';
import { Layout } from '../values/layout';
import type { Row } from '../values/value';
import type { Body } from './body';
import { ChainLink } from './chains';
import type { Channel } from './channel';
import { Demand } from './demand';
import { driveBody } from './drive';
import { ErrorHop, TooManyErrors } from './error-hop';
import { Inlet } from './inlet';
import { checkEmptySide, checkStarved } from './missing-input';
import { Outlet } from './outlet';
import { oldFileStays, OutputFile } from './output-files';
import { ServerOutputFile } from './server-outputs';
import { prepareAtFirstRow, prepareStep } from './prepare-step';
import type { Blocks, EmptySideHarm, SpreadBlock, Step, StepType } from './step';
import type { Task } from './task';
import type { TransformationRun } from './transformation-run';

export interface Placement {
  readonly copy: number;
  readonly copies: number;
  readonly partition: string | undefined;
}

/** One copy of a step, from its options to its last log line. */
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
  private readonly infos = new Map<string, Inlet>();
  private channels: readonly Channel[] | undefined;
  private knownTraits: Traits | undefined;
  private blocks = true;
  private writesInPlace = false;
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
    this.output = this.newOutlet();
    this.input = this.newInlet([]);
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
    if (file instanceof MountedFile) {
      return new ServerOutputFile(file, this);
    }
    return file.localPath ? new OutputFile(file.localPath, this) : file;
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
    const outlet = this.target(key) ?? this.newOutlet();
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
        this.infos.set(name, this.newInlet(lanes));
      }
    }
    this.input = this.newInlet(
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

  async execute(): Promise<void> {
    this.startedAt = Date.now();
    this.task.startClock();
    try {
      await (this.standIn?.() ?? this.driveBatches());
      await this.flush();
    } catch (error) {
      // After the first failure, the others only see their work cut off.
      if (!this.signal.aborted) {
        await this.failInTurn(error);
      }
    }
    await this.end();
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

  fail(error: unknown): void {
    if (error instanceof RunError) {
      this.startedAt ??= Date.now();
    }
    this.errors++;
    this.run.fail(error, `step "${this.name}"`, this.log);
  }

  /**
   * Closes first and ends its hops then, so that the next step finds files complete and rows
   * committed.
   */
  async end(): Promise<void> {
    await this.close(!this.signal.aborted, (error) => this.fail(error));
    try {
      if (!this.signal.aborted) {
        checkStarved(this, 'after writing');
        const { onServers } = this.run.outputs;
        if (!onServers.isEmpty) {
          await onServers.showThoseOf(this);
        }
      }
    } catch (error) {
      this.fail(error);
    }
    if (this.writesInPlace && this.signal.aborted && !this.run.isAbortedByStep) {
      oldFileStays.applies();
    }
    for (const outlet of this.outlets) {
      for (const channel of outlet.channels) {
        channel.close();
      }
    }
    for (const inlet of this.inlets) {
      for (const channel of inlet.channels) {
        channel.abandon();
      }
    }
    const { input, output, read, written, updated, rejected } = this.counters;
    const errors = this.errors + rejected;
    const level =
      this.startedAt && input + output + read + written + updated + errors > 0
        ? 'Basic'
        : 'Detailed';
    if (this.logsCounters) {
      this.log.write(
        level,
        `Finished processing (I=${input}, O=${output}, R=${read}, W=${written}, U=${updated}, E=${errors})`,
      );
    }
    this.endedAt = Date.now();
    this.markFinished();
    this.task.end();
  }

  /** Outside a Single threader, all rows are one batch. */
  private async driveBatches(): Promise<void> {
    const { inlets } = this;
    await driveBody(this, this.body ?? (await prepareAtFirstRow(this)));
    while (inlets.some(({ isAtBatchEnd }) => isAtBatchEnd)) {
      for (const inlet of inlets) {
        inlet.isAtBatchEnd = false;
      }
      await this.flush();
      await this.cleanup.run(true, (error) => this.fail(error));
      const hasRows = (): boolean => inlets.some((inlet) => inlet.hasRows);
      await this.task.until(
        () => hasRows() || inlets.every(({ isDrained }) => isDrained),
        'the next batch',
      );
      if (hasRows()) {
        await driveBody(this, await prepareStep(this));
      }
    }
  }

  /**
   * The rows before the fault go on, the rejected ones too, and the next steps get one turn to deal
   * with them.
   */
  private async failInTurn(error: unknown): Promise<void> {
    try {
      for (const outlet of this.outlets) {
        outlet.flush();
      }
      await new Promise((resolve) => setImmediate(resolve));
    } catch {
      // That the rows cannot be sent is the lesser error.
    }
    this.fail(error);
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

  /**
   * What files its code, program or SQL will open cannot be told, so it gets all that it may see.
   */
  private showOutputs(): void {
    const { outputs } = this.run;
    if (outputs.hasHidden && opensAnyFile(this.traits)) {
      outputs.showTo(this);
    }
  }

  private newInlet(channels: readonly Channel[]): Inlet {
    const inlet: Inlet = new Inlet(channels, {
      task: this.task,
      beforeRead: () => this.flush(),
      onRead: (rows) => (this.counters.read += rows),
      onArrival: () => {
        this.showOutputs();
        if (inlet === this.input && inlet.isDrained) {
          checkStarved(this, 'before writing');
        }
      },
      onMixedLayouts: (from, difference) => {
        const message = `the rows from "${from}" differ from those of the other inputs: ${difference}`;
        if (this.run.session.settings.safeMode) {
          throw new KettleError(message);
        }
        this.log.detailed(message);
      },
      screen: (sent, from) => this.body?.screen?.(sent, from),
      needs: (index) => this.demand.needs(inlet, index),
      onBadRow: (row, error) => {
        if (inlet !== this.input || !this.errorHop) {
          throw error;
        }
        this.reject(row, error);
      },
    });
    for (const channel of channels) {
      channel.receiver = { step: this, inlet };
    }
    return inlet;
  }

  private newOutlet(): Outlet {
    return new Outlet(this.definition.distributes, (batch, copies, layout) => {
      this.countWritten(copies);
      if (this.log.shows('Rowlevel')) {
        const lines = batch.map(rowFormatter(layout));
        gatheringLog(() =>
          lines.forEach((line) => this.log.write('Rowlevel', `Wrote row: ${line}`)),
        );
      }
    });
  }
}
