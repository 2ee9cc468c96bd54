/**
 * A lane is one copy or partition of some steps in a row, which one worker runs. The rows that
 * enter and leave it are staged here, so it can run again, and lanes never wait for each other
 * while they hold a worker.
 */
import { inBatches } from '../../core/engine/body';
import type { Channel } from '../../core/engine/channel';
import { decodeRows } from '../../core/engine/row-codec';
import type { StepRun } from '../../core/engine/step-run';
import type { TransformationRun } from '../../core/engine/transformation-run';
import { logBatchOf } from '../../core/run/log-batch';
import { breathe } from '../../core/run/pause';
import { restoreResult } from '../../core/run/saved-result';
import { Layout } from '../../core/values/layout';
import { bordersOf, channelsFrom, channelsInto } from '../borders';
import type { Counts, LaneRequest, LaneOutcome } from '../protocol';
import { errorOf } from '../rpc-peer';
import { runRemotely } from './remote-task';
import { applyTraces, requestFor } from './requests';
import type { WorkerListener } from './worker-listener';
import { RowSpool } from './row-spool';

class Lane {
  readonly steps: StepRun[] = [];
  private readonly given = new RowSpool();
  private readonly received = new RowSpool();
  private markDone: (outcome: LaneOutcome) => void = () => undefined;
  private readonly done = new Promise<LaneOutcome>((resolve) => (this.markDone = resolve));

  constructor(
    private readonly listener: WorkerListener,
    private readonly run: TransformationRun,
  ) {
    run.onClose(() => [this.given, this.received].forEach((stage) => stage.clear()));
  }

  /** Only the first step gets rows from outside, so no way leads out of a lane and back into it. */
  leadsTo(step: StepRun): boolean {
    const own = this.steps.flatMap(channelsFrom);
    const arriving = channelsInto(step);
    const isAlike = step.copy === this.steps[0].copy && step.copies === this.steps[0].copies;
    return isAlike && arriving.length > 0 && arriving.every((channel) => own.includes(channel));
  }

  add(step: StepRun): void {
    this.steps.push(step);
    step.standIn = async () => {
      if (step === this.steps[0]) {
        this.markDone(await this.sendOut());
      }
      await this.replay(step, await step.waitFor('a worker', this.done));
    };
  }

  private async spoolInput(inputs: readonly Channel[]): Promise<void> {
    const [{ task }] = this.steps;
    const isDrained = (): boolean => inputs.every(({ closed, hasRows }) => closed && !hasRows);
    while (!isDrained()) {
      await task.until(
        () => inputs.some(({ hasRows }) => hasRows) || isDrained(),
        'the rows to send to a worker',
      );
      inputs.forEach((channel, at) => this.given.addRows(at, channel.take() ?? []));
    }
    this.given.flush();
  }

  private async sendOut(): Promise<LaneOutcome> {
    const { run, steps, given, received } = this;
    const [{ copy, copies, log }] = steps;
    const { inputs } = bordersOf(steps);
    await this.spoolInput(inputs);
    const { session, parent, variables, parameters } = run;
    const options = { session, parent, log, variables, parameters, arguments: run.arguments };
    const request: LaneRequest = {
      ...requestFor(run.definition, options, run),
      steps: steps.map(({ name }) => name),
      copy,
      startedAt: run.startedAt,
      batch: logBatchOf(run),
      inputs: inputs.map(({ layout }, at) => ({
        columns: layout?.columns,
        parcels: given.countOf(at),
      })),
    };
    const progress = (counts: readonly Counts[]): void =>
      steps.forEach(({ counters }, at) => Object.assign(counters, counts[at]));
    const which = copies > 1 ? `copy ${copy} of ` : '';
    const outcome = await runRemotely(this.listener, {
      label: `${which}${steps.map(({ name }) => `"${name}"`).join(', ')}`,
      signal: run.signal,
      loader: session.loader,
      log,
      attempt(peer) {
        received.clear();
        peer.service.takeParcel = ({ channel, at }) => given.read(channel, at);
        peer.service.giveParcel = ({ channel, parcel }) => received.add(channel, parcel);
        peer.service.progress = progress;
        return peer.ask('lane', request);
      },
    });
    given.clear();
    progress(outcome.counts);
    this.enter(outcome);
    return outcome;
  }

  private enter({ traces, files, failures, stopped }: LaneOutcome): void {
    const { run, steps } = this;
    applyTraces(traces, run.parent);
    run.session.allowances.merge(traces.allowed);
    run.result.add(restoreResult(files));
    for (const failure of run.isStopped ? [] : failures) {
      const step = steps.find(({ name }) => failure.place === `step "${name}"`);
      if (step) {
        step.fail(errorOf(failure));
      } else {
        run.fail(errorOf(failure), failure.place);
      }
    }
    if (stopped) {
      run.stop();
    }
  }

  private async replay(step: StepRun, { columns }: LaneOutcome): Promise<void> {
    const { outputs } = bordersOf(this.steps);
    const own = channelsFrom(step).flatMap((channel) =>
      outputs.includes(channel) ? outputs.indexOf(channel) : [],
    );
    for (const at of own) {
      if (columns[at]) {
        outputs[at].announce(new Layout(columns[at]));
      }
    }
    const most = Math.max(...own.map((at) => this.received.countOf(at)));
    for (let parcel = 0; parcel < most; parcel++) {
      for (const at of own.filter((one) => parcel < this.received.countOf(one))) {
        const channel = outputs[at];
        for (const batch of inBatches(decodeRows(this.received.read(at, parcel)), step.batchSize)) {
          channel.put(batch);
          await step.task.until(
            () => !channel.isFull,
            `room in the hop to ${channel.reader.name}`,
            channel,
          );
        }
        await breathe();
      }
    }
  }
}

/** Gives the steps that are partitioned or have a cluster schema to lanes. */
export function placeLanes(listener: WorkerListener, run: TransformationRun): void {
  const wanted = run.steps.filter(
    ({ partition, definition }) => partition !== undefined || definition.node.get('cluster_schema'),
  );
  const isOne = run.isEmbedded || run.definition.node.isYes('info/unique_connections');
  const lanes: Lane[] = [];
  for (const step of wanted) {
    if (isOne || step.traits.placement === 'with-run') {
      const shared = isOne
        ? 'its transformation cannot be split'
        : 'it shares state with the rest of the run';
      if (step.copy === 0) {
        step.log.basic(`Running here, not on a worker, because ${shared}`);
      }
      continue;
    }
    const lane = lanes.find((one) => one.leadsTo(step)) ?? new Lane(listener, run);
    if (lane.steps.length === 0) {
      lanes.push(lane);
    }
    lane.add(step);
  }
}
