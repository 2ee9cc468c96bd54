import type { Feed } from '../../../core/engine/ports';
import { RowStore } from '../../../core/engine/spill';
import { TransformationRun } from '../../../core/engine/transformation-run';
import { KettleError } from '../../../core/errors';
import type { TransformationDefinition } from '../../../core/model/definition';
import type { RunOptions } from '../../../core/run/run';
import type { Layout, Row } from '../../../core/values';

export interface BatchedCall {
  readonly definition: TransformationDefinition;
  readonly call: RunOptions;
  /** The step that is handed the rows, and the one whose rows are taken; none if empty. */
  readonly entry: string;
  readonly exit: string;
  readonly input: Layout;
  /** A faulty row fails its batch, and not the run. */
  readonly survivesFaults: boolean;
}

/** A transformation that is started once, and is then handed its rows batch by batch. */
export class BatchedRun {
  /** What the exit step has written and was not yet taken. */
  readonly output = new RowStore();
  layout: Layout | undefined;
  private readonly run: TransformationRun;
  private readonly feed: Feed;
  private readonly ended: Promise<unknown>;
  private fault: Error | undefined;

  constructor({ definition, call, entry, exit, input, survivesFaults }: BatchedCall) {
    this.run = new TransformationRun(definition, call);
    this.run.forgives = (step, fault) => {
      // A step that deals with the outside may be unfit to go on, as in a spoiled transaction.
      if (!survivesFaults || step.traits.effects !== 'none') {
        return false;
      }
      const place = `${definition.origin.label}, step "${step.name}"`;
      this.fault ??= new KettleError(`${place}: ${fault.message}`, { cause: fault });
      return true;
    };
    this.feed = this.run.feed(entry, input);
    this.ended = Promise.allSettled([exit && this.collect(exit), this.run.execute()]);
  }

  get isStopped(): boolean {
    return this.run.isStopped;
  }

  /** Whether a new run can take over from this one, since no step would lose anything. */
  get isReplaceable(): boolean {
    return this.run.started && this.run.steps.every(({ traits }) => traits.state !== 'run');
  }

  async send(rows: Row[]): Promise<void> {
    // That the run has stopped is told at the end of the batch.
    await this.feed.send(rows).catch(() => undefined);
  }

  /** Gives the reason if the batch has failed. */
  async endBatch(): Promise<Error | undefined> {
    await this.run.endBatch();
    return this.takeFailure();
  }

  /** Lets the steps finish. Gives the reason if that has failed. */
  async end(): Promise<Error | undefined> {
    await this.feed.end();
    await this.ended;
    return this.takeFailure();
  }

  async close(): Promise<void> {
    this.run.stop();
    await this.ended;
    this.output.clear();
  }

  private async takeFailure(): Promise<Error | undefined> {
    const { fault, run } = this;
    this.fault = undefined;
    if (!run.isStopped) {
      return fault;
    }
    await this.ended;
    const failure = run.failures.at(0);
    const message = failure?.message ?? `${run.definition.origin.label} was stopped`;
    return new KettleError(message, { cause: failure?.error });
  }

  private async collect(stepName: string): Promise<void> {
    const rows = await this.run.tap(stepName);
    this.layout = rows.layout;
    try {
      for await (const batch of rows) {
        for (const row of batch) {
          this.output.add(row);
        }
      }
    } catch (error) {
      if (!this.run.isStopped) {
        this.run.fail(error);
      }
    }
  }
}
