import { setMaxListeners } from 'node:events';
import { isRefusal, KettleError, messageOf } from '../errors';
import { allowHint } from '../guards/allowances';
import { limit, limitExceeded } from '../limits';
import type { Logger, LogLevel } from '../log/logger';
import { RecentLines } from '../log/recent-lines';
import { maskSecrets } from '../log/secrets';
import { damagedDefinition } from '../model/damage';
import type { Definition } from '../model/definition';
import { now } from '../values/clock';
import { Variables } from '../variables/variables';
import { Cleanup, type Closer } from './cleanup';
import { Result } from './result';
import type { Session } from './session';

export interface RunOptions {
  readonly session: Session;
  /** The channel above this run's own. */
  readonly log: Logger;
  readonly level?: LogLevel;
  /** The run that called this one. Stopping it stops this one. */
  readonly parent?: Run;
  /** What it inherits, beyond the system properties. */
  readonly variables?: Iterable<readonly [string, string]>;
  /**
   * Values for declared parameters. An empty one means the default, and other names are dropped.
   */
  readonly parameters?: ReadonlyMap<string, string>;
  readonly arguments?: readonly string[];
  /** The result of the entry before. */
  readonly previous?: Result;
}

/** An error as it was reported, with the file and the step or entry in its message. */
export interface Failure {
  readonly message: string;
  /** The label of the transformation or job. */
  readonly file: string;
  /** Such as `step "Read"`. */
  readonly place?: string;
  readonly error: unknown;
}

const MOST_FAILURES = 100;

/** One execution of a transformation or job. */
export abstract class Run<D extends Definition = Definition> {
  readonly session: Session;
  readonly parent: Run | undefined;
  readonly log: Logger;
  readonly variables: Variables;
  /** The declared parameters with the values in force. */
  readonly parameters = new Map<string, string>();
  readonly arguments: readonly string[];
  readonly previous: Result;
  readonly depth: number;
  /** The runs below this one that are under way. */
  readonly children = new Set<Run>();
  /** Each hears of a run that this one calls, before it starts. */
  readonly onChild: ((run: Run) => void)[] = [];
  /** The first failures of this run and of those below it. */
  readonly failures: Failure[] = [];
  readonly startedAt = Date.now();
  /** Its start as users' values show it, which a test may fix. */
  readonly startDate = now();
  /** As `signal.aborted`, but cheap enough to ask for each row. */
  isStopped = false;
  /** Runs after all is closed and committed, when the number of errors is known. */
  epilogue: ((result: Result, errors: number) => Promise<void>) | undefined;
  /** It, or a run below it, has met a refusal of ours, so it cannot succeed. */
  isRefused = false;
  protected errors = 0;
  /** Runs last of all, after the epilogue. */
  protected onEnd: (() => void) | undefined;
  private readonly recent: RecentLines;
  private readonly controller = new AbortController();
  private readonly cleanup = new Cleanup();
  private readonly resources = new Map<string, unknown>();
  private outcome: Promise<Result> | undefined;

  constructor(
    readonly definition: D,
    options: RunOptions,
  ) {
    ({
      session: this.session,
      parent: this.parent,
      arguments: this.arguments = [],
      previous: this.previous = new Result(),
    } = options);
    this.depth = (this.parent?.depth ?? 0) + 1;
    if (this.depth > limit('PAN_MAX_CALL_DEPTH')) {
      throw limitExceeded(
        'PAN_MAX_CALL_DEPTH',
        `calls to ${definition.origin.label} are nested too deeply`,
      );
    }
    this.log = options.log.child(definition.name, options.level);
    this.recent = new RecentLines(this.log);
    this.variables = new Variables(options.variables);
    for (const [name, value] of internalVariables(definition)) {
      this.variables.set(name, value);
    }
    for (const { name, default: fallback } of definition.parameters) {
      this.parameters.set(name, options.parameters?.get(name) || fallback);
      this.variables.set(name, this.parameters.get(name));
    }
    setMaxListeners(0, this.signal);
  }

  /** Aborts when the run must end early: on its first error, or on `stop`. */
  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get logText(): string {
    return this.recent.text;
  }

  /** The outermost run, which may be this one. */
  get root(): Run {
    return this.parent?.root ?? this;
  }

  /** The job that this run is part of, however many transformations lie between. */
  get parentJob(): Run | undefined {
    return this.parent?.definition.kind === 'job' ? this.parent : this.parent?.parentJob;
  }

  /**
   * Starts the run if that has not happened, and gives its result. Failures are in the result; it
   * never rejects.
   */
  execute(): Promise<Result> {
    return (this.outcome ??= this.guarded('', () => this.supervise()));
  }

  /** Guards that the work meets are in that step or entry of this run. */
  guarded<T>(step: string, work: () => T): T {
    return this.session.allowances.within({ file: this.definition.origin.label, step }, work);
  }

  /** Ends this run and those below it early. That alone is no error. */
  stop(): void {
    this.isStopped = true;
    this.controller.abort(new KettleError('stopped'));
    for (const child of this.children) {
      child.stop();
    }
  }

  /** Logs an error together with its place, and keeps it for the summary. */
  report(error: unknown, place?: string, log: Logger = this.log): void {
    const file = this.definition.origin.label;
    const step = /^(?:step|entry) "(.*)"$/s.exec(place ?? '')?.[1] ?? '';
    const where = place ? `${file}, ${place}` : file;
    const message = maskSecrets(`${where}: ${messageOf(error)}${allowHint(error, { file, step })}`);
    log.error(message);
    if (error instanceof Error && error.stack && !(error instanceof KettleError)) {
      log.debug(error.stack);
    }
    this.remember({ message, file: this.definition.origin.label, place, error });
  }

  /** Keeps a failure that is already in the log. */
  remember(failure: Failure): void {
    if (this.failures.length < MOST_FAILURES) {
      this.failures.push(failure);
    }
    this.isRefused ||= isRefusal(failure.error);
    this.parent?.remember(failure);
  }

  /** Reports an error and ends the run. */
  fail(error: unknown, place?: string, log?: Logger): void {
    this.errors++;
    this.report(error, place, log);
    this.stop();
  }

  onClose(closer: Closer): void {
    this.cleanup.add(closer);
  }

  /**
   * Something that the steps or entries of this run share, such as a counter. The first to ask
   * creates it.
   */
  shared<T>(key: string, create: () => T): T {
    if (!this.resources.has(key)) {
      this.resources.set(key, create());
    }
    return this.resources.get(key) as T;
  }

  /** Fails for the damage to the definition that concerns one of the steps or entries that run. */
  protected checkDamage(running: readonly { readonly name: string }[]): void {
    const { damage, kind } = this.definition;
    const runs = (part: string): boolean => !part || running.some(({ name }) => name === part);
    for (const one of damage.filter(({ part }) => runs(part))) {
      try {
        this.guarded(one.part, () => damagedDefinition.trip(one));
      } catch (error) {
        this.fail(error, one.part && `${kind === 'job' ? 'entry' : 'step'} "${one.part}"`);
      }
    }
  }

  /** Runs after all is closed and committed, and makes the run's work visible. */
  protected publish?(succeeded: boolean): Promise<void>;

  protected abstract perform(): Promise<Result>;

  private async supervise(): Promise<Result> {
    this.parent?.children.add(this);
    if (this.parent?.signal.aborted) {
      this.stop();
    }
    let result = new Result();
    try {
      this.session.onRun?.(this);
      this.parent?.onChild.forEach((listener) => listener(this));
      result = await this.perform();
    } catch (error) {
      this.fail(error);
    }
    if (this.isRefused && result.errors + this.errors === 0) {
      this.errors++;
      result.success = false;
    }
    await this.cleanup.run(result.success && !this.signal.aborted, (error) => this.fail(error));
    await this.publish?.(result.success && !this.signal.aborted).catch((error: unknown) =>
      this.fail(error),
    );
    await this.epilogue?.(result, result.errors + this.errors).catch((error: unknown) =>
      this.fail(error),
    );
    this.onEnd?.();
    this.parent?.children.delete(this);
    result.errors += this.errors;
    result.success &&= result.errors === 0;
    result.isFaulty ||= this.errors > 0;
    result.isRefused = this.isRefused;
    result.stopped = this.signal.aborted;
    result.log = this.recent;
    return result;
  }
}

/** The variables that tell a definition its own name and place. */
export function internalVariables({ kind, name, origin }: Definition): [string, string][] {
  const prefix = kind === 'job' ? 'Internal.Job' : 'Internal.Transformation';
  const directory = origin.repositoryDirectory ?? origin.file?.parent().uri ?? '';
  return [
    [`${prefix}.Name`, name],
    [`${prefix}.Filename.Name`, origin.file?.baseName ?? ''],
    [`${prefix}.Filename.Directory`, directory],
    [`${prefix}.Repository.Directory`, directory],
    ['Internal.Entry.Current.Directory', directory],
  ];
}
