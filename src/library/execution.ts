import { TransformationRun } from '../core/engine/transformation-run';
import { KettleError } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import type { AllowedUse } from '../core/guards/allowances';
import { JobRun } from '../core/job/job-run';
import { type LogLevel, Logger, type LogRecord } from '../core/log/logger';
import type { Definition } from '../core/model/definition';
import type { Repository } from '../core/model/repository';
import type { Result } from '../core/run/result';
import type { Run } from '../core/run/run';
import type { Session } from '../core/run/session';
import { column } from '../core/values/column';
import { Layout } from '../core/values/layout';
import type { ValueType } from '../core/values/value';
import { findZone, unknownZone } from '../core/values/zone';
import type { ExpectedLog } from '../verify/expect-log';
import type { Report } from '../verify/report';
import type { TapResult, Taps } from '../verify/tap';
import { droppedParameterCheck } from './dropped-parameters';
import { oneByOne } from './one-by-one';
import { recordFeed, type RowFeed } from './record-feed';
import { recordMaker, type RowRecord } from './records';
import { createSession } from './session';

export interface ExecutionOptions {
  /** Values for the parameters that the definition declares. */
  readonly parameters?: Readonly<Record<string, string>>;
  /** Variables beyond those of kettle.properties. */
  readonly variables?: Readonly<Record<string, string>>;
  readonly arguments?: readonly string[];
  /** @internal The result of the entry before, in a job on another machine. */
  readonly previous?: Result;
  /** Where the transformations and jobs that it calls by name or id are found. */
  readonly repository?: Repository;
  readonly level?: LogLevel;
  /** Without it, nothing is logged anywhere. */
  readonly onLog?: (record: LogRecord) => void;
  readonly signal?: AbortSignal;
  readonly safeMode?: boolean;
  /** Any warning fails the run. */
  readonly strict?: boolean;
  /** Gives Kettle's way in the place of a guard. Each is `KIND[:FILE[:STEP]]`, or `all`. */
  readonly allow?: readonly string[];
  /** Rows to a batch; 1,000 unless given. */
  readonly batchSize?: number;
  /** The most threads to use; one for each core unless given. */
  readonly threads?: number;
  /** By a connection's name, the URL of the database to use in its place. */
  readonly connections?: Readonly<Record<string, string>>;
  /** Refuses every connection that `connections` does not replace. */
  readonly connectionsOnly?: boolean;
  /** A log of Kettle to hold the counters against. `run` rejects at once if it has none. */
  readonly expectLog?: string;
  /** By step name, a CSV file for its rows. `run` rejects at once if there is no such step. */
  readonly taps?: Readonly<Record<string, string>>;
  /** The condition for the rows of `taps`. */
  readonly where?: string;
}

export interface StepCounts {
  readonly name: string;
  readonly copy: number;
  readonly input: number;
  readonly output: number;
  readonly read: number;
  readonly written: number;
  readonly updated: number;
  readonly rejected: number;
  readonly errors: number;
}

export interface RunResult {
  readonly success: boolean;
  /** False if it was refused, or if a step could not open, so that no row moved. */
  readonly started: boolean;
  /** It ended early: by `abort`, by an Abort step or entry, or at an error in a transformation. */
  readonly stopped: boolean;
  /** The errors that were logged, also those that a job recovered from. */
  readonly errors: readonly string[];
  /** The first hundred, at any log level. */
  readonly warnings: readonly string[];
  /** Where `allow` has let Kettle's way pass. */
  readonly allowed: readonly AllowedUse[];
  /** Milliseconds since 1970. */
  readonly startedAt: number;
  readonly endedAt: number;
  /** Empty for a job. */
  readonly steps: readonly StepCounts[];
  /** The rows copied to the result, and the URIs of the result files. */
  readonly rows: readonly RowRecord[];
  readonly files: readonly string[];
  /** With `expectLog`, after a run that has succeeded: whether each step's counters agree. */
  readonly expectedLog?: Report;
  readonly taps?: readonly TapResult[];
}

export const MOST_WARNINGS = 100;

/** One run of a transformation or job. Ask for `rows` and `feed` before `run`. */
export class Execution {
  /** @internal */
  readonly root: TransformationRun | JobRun;
  /** @internal What surrounds the run. */
  surround = (work: () => Promise<RunResult>): Promise<RunResult> => work();
  private readonly warnings: string[] = [];
  private expectedLog: ExpectedLog | undefined;
  private taps: Taps | undefined;
  private aborted = false;
  private result: Promise<RunResult> | undefined;

  constructor(
    definition: Definition,
    private readonly options: ExecutionOptions = {},
    session: Session = createSession(options, options.repository),
    log: Logger = new Logger('', options.level ?? 'Basic'),
  ) {
    if (options.onLog) {
      log.listen(options.onLog);
    }
    const parameters = new Map(Object.entries(options.parameters ?? {}));
    const checkDropped = droppedParameterCheck(definition, parameters);
    const onRun = (run: Run): void => {
      session.onRun?.(run);
      this.expectedLog?.onRun(run);
      checkDropped(run);
      const zone = run.parent ? undefined : run.variables.peek('user.timezone');
      if (zone && !findZone(zone)) {
        unknownZone.trip({ id: zone });
      }
    };
    const onBuilt = async (run: Run): Promise<void> => {
      await session.onBuilt?.(run);
      this.taps?.onBuilt(run);
    };
    const runOptions = {
      session: { ...session, onRun, onBuilt },
      log,
      parameters,
      variables: Object.entries(options.variables ?? {}),
      arguments: options.arguments,
      previous: options.previous,
    };
    this.root =
      definition.kind === 'job'
        ? new JobRun(definition, runOptions)
        : new TransformationRun(definition, runOptions);
    log.onWarning((warning, subject) => {
      if (this.warnings.length < MOST_WARNINGS) {
        this.warnings.push(subject ? `${subject}: ${warning}` : warning);
      }
      if (session.settings.strict && !this.root.isStopped) {
        this.root.fail(new KettleError(`${warning} (refused because of -strict)`));
      }
    });
  }

  /** Starts it if that has not happened. The run's failures are in the result. */
  run(): Promise<RunResult> {
    return (this.result ??= this.surround(() => this.runToEnd()));
  }

  /** Stops it; `run` settles once everything is closed. */
  abort(): void {
    this.aborted = true;
    this.root.stop();
  }

  /**
   * The rows that a step writes. Iterating starts the run. The rows end early if it fails, so look
   * at the result too.
   */
  rows(stepName: string): AsyncIterable<RowRecord> {
    const tap = this.transformation.tap(stepName);
    // Its failure is the run's, whether or not anyone iterates.
    tap.catch(() => undefined);
    return oneByOne(this.readRecords(tap));
  }

  /**
   * Hands rows to a step, usually an Injector. Sending starts the run, which does not end before
   * `end` is called.
   */
  feed(stepName: string, fields: Readonly<Record<string, ValueType>>): RowFeed {
    const layout = Layout.of(Object.entries(fields).map(([name, type]) => column(name, type)));
    const { transformation } = this;
    return recordFeed(transformation.feed(stepName, layout), transformation, () => void this.run());
  }

  private get transformation(): TransformationRun {
    if (this.result) {
      throw new KettleError('ask for rows and feeds before the run starts');
    }
    if (this.root instanceof TransformationRun) {
      return this.root;
    }
    throw new KettleError('a job has no steps');
  }

  private async *readRecords(
    tap: ReturnType<TransformationRun['tap']>,
  ): AsyncGenerator<RowRecord[]> {
    void this.run();
    try {
      const stream = await tap;
      const toRecord = recordMaker(stream.layout);
      for await (const batch of stream) {
        yield batch.map(toRecord);
      }
    } catch (error) {
      if (!this.root.signal.aborted) {
        throw error;
      }
    }
  }

  private async runToEnd(): Promise<RunResult> {
    const { root, options } = this;
    if (options.expectLog) {
      const { ExpectedLog } = await import('../verify/expect-log');
      this.expectedLog = await ExpectedLog.read(resolveFile(options.expectLog));
    }
    if (options.taps) {
      const { Taps } = await import('../verify/tap');
      const { definition, session, parameters, variables } = root;
      this.taps = new Taps(Object.entries(options.taps), options.where ? [options.where] : []);
      await this.taps.open(definition, { session, parameters, variables });
    }
    const abort = (): void => this.abort();
    if (options.signal?.aborted) {
      abort();
    }
    options.signal?.addEventListener('abort', abort);
    const result = await root.execute();
    options.signal?.removeEventListener('abort', abort);
    const steps = root instanceof TransformationRun ? root.steps : [];
    return {
      success: result.success && !this.aborted,
      started: root.started,
      stopped: result.stopped,
      errors: root.failures.map(({ message }) => message),
      warnings: this.warnings,
      allowed: root.session.allowances.uses,
      startedAt: root.startedAt,
      endedAt: Date.now(),
      steps: steps.map(
        ({ name, copy, errors, counters: { input, output, read, written, updated, rejected } }) => {
          return { name, copy, input, output, read, written, updated, rejected, errors };
        },
      ),
      rows: result.rows.map(({ layout, row }) => recordMaker(layout)(row)),
      files: [...result.files.byUri().keys()],
      ...(this.taps && { taps: this.taps.close() }),
      ...(this.expectedLog && result.success && { expectedLog: this.expectedLog.report() }),
    };
  }
}
