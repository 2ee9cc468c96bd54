import { inBatches } from '../../core/engine/body';
import type { Channel } from '../../core/engine/channel';
import { endStep, executeStep } from '../../core/engine/execute-step';
import { decodeRows, encodeRows } from '../../core/engine/row-codec';
import type { StepRun } from '../../core/engine/step-run';
import type { Task } from '../../core/engine/task';
import { TransformationRun } from '../../core/engine/transformation-run';
import { isRefusal, messageOf } from '../../core/errors';
import { Logger } from '../../core/log/logger';
import { logBatchOf } from '../../core/run/log-batch';
import { Result } from '../../core/run/result';
import type { RunOptions } from '../../core/run/run';
import { saveResult } from '../../core/run/saved-result';
import { Layout } from '../../core/values/layout';
import type { Row } from '../../core/values/value';
import { bordersOf, PARCEL_ROWS } from '../borders';
import { unpackDefinition } from '../definitions';
import { effectOfSteps } from '../effects';
import type { Counts, LaneRequest, LaneOutcome, CallerPeer } from '../protocol';
import { askPermission, CallerContext, type Workplace } from './caller-context';

const PROGRESS_MILLIS = 1000;

/**
 * Wires the whole transformation, so that rows are dealt as ever, and runs only the steps of the
 * lane.
 */
class LaneRun extends TransformationRun {
  override readonly startedAt: number;
  lane: StepRun[] = [];

  constructor(
    private readonly request: LaneRequest,
    private readonly peer: CallerPeer,
    options: RunOptions,
  ) {
    super(unpackDefinition(request.definition, 'transformation'), options);
    this.startedAt = request.startedAt;
    Object.assign(logBatchOf(this), request.batch);
  }

  get counts(): Counts[] {
    return this.lane.map(({ counters }) => counters);
  }

  /** The caller logs the failure when it hears of it, so only a stack trace is logged here. */
  override report(error: unknown, place?: string, log: Logger = this.log): void {
    const withoutErrors = new Logger(log.subject, log.level);
    withoutErrors.listen((record) => {
      if (record.level !== 'Error') {
        log.publish(record);
      }
    });
    super.report(error, place, withoutErrors);
  }

  protected override async perform(): Promise<Result> {
    if (!(await this.build())) {
      return this.result;
    }
    const lane = (this.lane = this.request.steps.map(
      (name) => this.copiesOf(name)[this.request.copy],
    ));
    for (const step of this.steps) {
      step.logsCounters = false;
      if (!lane.includes(step)) {
        step.task.end();
      }
    }
    await askPermission(this.peer, effectOfSteps(lane));
    for (const step of lane) {
      if (!this.isStopped) {
        await step.open().catch((error: unknown) => step.fail(error));
      }
    }
    const timer = setInterval(() => this.peer.tell('progress', this.counts), PROGRESS_MILLIS);
    this.onClose(() => clearInterval(timer));
    const { inputs, outputs } = bordersOf(lane);
    this.started = !this.isStopped;
    await Promise.all([
      ...inputs.map((channel, at) => this.asTask((task) => this.bringIn(channel, at, task))),
      ...outputs.map((channel, at) => this.asTask((task) => this.takeOut(channel, at, task))),
      ...lane.map((step) => (this.started ? executeStep(step) : endStep(step))),
    ]);
    return Object.assign(this.result, { success: true });
  }

  private async asTask(work: (task: Task) => Promise<void>): Promise<void> {
    const task = this.deadlocks.join('the caller', this.signal);
    await work(task).catch((error: unknown) => this.isStopped || this.fail(error));
    task.end();
  }

  private async bringIn(channel: Channel, at: number, task: Task): Promise<void> {
    const { columns, parcels } = this.request.inputs[at];
    channel.writer = task;
    if (columns) {
      channel.announce(new Layout(columns));
    }
    for (let next = 0; next < parcels; next++) {
      const rows = decodeRows(await this.peer.ask('takeParcel', { channel: at, at: next }));
      for (const batch of inBatches(rows, this.lane[0].batchSize)) {
        channel.put(batch);
        await task.until(() => !channel.isFull, `room in ${channel.reader.name}`, channel);
      }
    }
    channel.close();
  }

  private async takeOut(channel: Channel, at: number, task: Task): Promise<void> {
    channel.reader = task;
    let rows: Row[] = [];
    for (let isOver = false; !isOver;) {
      await task.until(() => channel.hasRows || channel.closed, `rows from "${channel.from}"`);
      isOver = !channel.hasRows;
      rows = rows.concat(channel.take() ?? []);
      if (rows.length >= (isOver ? 1 : PARCEL_ROWS)) {
        await this.peer.ask('giveParcel', { channel: at, parcel: encodeRows(rows.splice(0)) });
      }
    }
  }
}

export async function runLane(request: LaneRequest, place: Workplace): Promise<LaneOutcome> {
  const callerContext = new CallerContext(request, place);
  const { options } = callerContext;
  options.log.listen((record) => place.peer.tell('log', record));
  const run = new LaneRun(request, place.peer, options);
  const { result, traces } = await callerContext.execute(run);
  return {
    counts: run.counts,
    columns: bordersOf(run.lane).outputs.map(({ layout }) => layout?.columns),
    failures: run.failures.map(({ error, file, place }) => ({
      message: messageOf(error),
      file,
      place,
      isRefusal: isRefusal(error),
    })),
    stopped: result.stopped,
    files: saveResult(Object.assign(new Result(), { files: result.files })),
    traces,
  };
}
