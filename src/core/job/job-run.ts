import { KettleError } from '../errors';
import { defineGuard } from '../guards';
import { beginLogTables } from '../run/saved-log-tables';
import type { Logger } from '../log/logger';
import type { EntryDefinition, JobDefinition, JobHop } from '../model/definition';
import { readOptions } from '../model/options';
import { type Traits, traitsOf } from '../model/traits';
import { Result } from '../run/result';
import { Run } from '../run/run';
import { loadType } from '../run/session';
import type { Entry, EntryType } from './entry';
import type { Journal, Place } from './journal';
import { runEntry } from './run-entry';
import { Track } from './track';

/** An entry that has run. */
export interface EntryRecord {
  readonly definition: EntryDefinition;
  readonly log: Logger;
  readonly startedAt: number;
  readonly endedAt: number;
  readonly result: Result;
}

/** The note that all entries after one have run. */
interface Finished {
  readonly finished: string;
}

type Work = Place | Finished;

const isFinished = (work: Work): work is Finished => 'finished' in work;

/**
 * Kettle logs an entry as finished only after all that follow it. In a long loop, these many wait
 * for that at most.
 */
const MOST_UNFINISHED = 1000;

const forgottenError = defineGuard({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: () =>
    'it has failed, and no hop takes that failure, so the job fails although a later branch has ' +
    'succeeded; draw a failure hop from it if the job may go on',
});

export class JobRun extends Run<JobDefinition> {
  /** The entries that are running now. */
  readonly active = new Set<Entry>();
  /** Each hears of an entry that has ended, before the next one starts. */
  readonly afterEntry: ((record: EntryRecord) => void | Promise<void>)[] = [];
  /** Whether the job passed its checks, so that entries began to run. */
  started = false;
  /** Filled by `build`. */
  readonly reachable = new Set<EntryDefinition>();
  /** Where it starts, if not at START. They are walked one after the other, and all must succeed. */
  startsAt: readonly Place[] = [];
  /** Set it, and `startsAt`, before the job starts. */
  journal: Journal | undefined;
  readonly track = new Track(this.definition.name);
  /** Those of each reachable entry that passed the checks. */
  readonly traits = new Map<EntryDefinition, Traits>();
  /** The names of the entries that ended with an error which no hop took. */
  private readonly unhandled = new Set<string>();
  /** The entries at which a walk has ended in failure. */
  private deciders: Place[] = [];
  private readonly types = new Map<EntryDefinition, EntryType>();
  private readonly hopsFrom = new Map<EntryDefinition, JobHop[]>();

  /** The entry that the job starts at. */
  get start(): EntryDefinition {
    const { entries } = this.definition;
    const start =
      entries.find(({ name, nr }) => name.toUpperCase() === 'START' && nr === 0) ??
      entries.find(({ type, node }) => type === 'SPECIAL' && node.isYes('start'));
    if (!start) {
      throw new KettleError('the job has no START entry');
    }
    return start;
  }

  /**
   * Loads the type of every entry that can be reached, and refuses what we lack. Nothing runs.
   * False if that failed.
   */
  async build(): Promise<boolean> {
    for (const hop of this.definition.hops) {
      if (hop.enabled) {
        this.hopsFrom.set(hop.from, [...(this.hopsFrom.get(hop.from) ?? []), hop]);
      }
    }
    const { reachable } = this;
    for (const { entry } of this.firsts) {
      reachable.add(entry);
    }
    for (const entry of reachable) {
      for (const { to } of this.hopsFrom.get(entry) ?? []) {
        reachable.add(to);
      }
      try {
        const type = await loadType(this.session.entries, entry.type, 'job entry');
        const options = await this.guarded(entry.name, async () => {
          const read = readOptions(type.options, entry.node, this.variables);
          await type.validate?.(read, this);
          return read;
        });
        await this.guarded(entry.name, async () =>
          this.session.connectionChecks?.refuseUnreachableDatabases(this, type.options, entry.node),
        );
        this.types.set(entry, type);
        this.traits.set(entry, traitsOf(type, options));
      } catch (error) {
        this.fail(error, `entry "${entry.name}"`);
      }
    }
    this.checkDamage([...reachable]);
    return this.errors === 0;
  }

  protected async perform(): Promise<Result> {
    await this.build();
    // Not a part of `build`, since what is missing on this machine says nothing against the file.
    for (const [{ name, node }, { options }] of this.types) {
      await this.session.connectionChecks
        ?.requireDrivers(this, options, node)
        .catch((error: unknown) => this.fail(error, `entry "${name}"`));
    }
    if (this.errors === 0) {
      this.journal?.begin();
    }
    await this.session.onBuilt?.(this);
    await beginLogTables(this);
    this.started = this.errors === 0;
    if (!this.started) {
      return new Result();
    }
    if (this.parent instanceof JobRun) {
      this.parent.track.add({ kind: 'call', details: this.track });
    }
    if (!this.parent) {
      this.log.minimal('Start of job execution');
    }
    let result = await this.walkAll();
    while (this.repeats) {
      this.deciders = [];
      this.journal?.turned();
      result = await this.walkAll();
    }
    if (result.success) {
      this.failForUnhandled();
    } else {
      this.tellDecider(result);
    }
    if (!this.parent) {
      this.log.minimal('Job execution finished');
    }
    return result;
  }

  private get repeats(): boolean {
    const mayGoOn = !this.signal.aborted && !this.isRefused;
    return mayGoOn && this.startsAt.length === 0 && this.start.node.isYes('repeat');
  }

  private async walkAll(): Promise<Result> {
    const results: Result[] = [];
    for (const first of this.firsts) {
      results.push(await this.walk(first));
    }
    return results.find(({ success }) => !success) ?? results[results.length - 1];
  }

  /** An error is in the log already, but the false answer of a test is not. */
  private tellDecider(result: Result): void {
    this.journal?.failed(this.deciders);
    const decider = this.deciders.at(0);
    if (!decider || this.signal.aborted || result.isFaulty) {
      return;
    }
    const place = `entry "${decider.entry.name}"`;
    if (!this.parent) {
      const cause = result.decidedBy ? ` because of ${result.decidedBy}` : '';
      this.report(`its answer is false${cause}, so the job fails`, place);
    }
    result.decidedBy ??= `${place} of ${this.definition.origin.label}`;
  }

  private failForUnhandled(): void {
    for (const name of this.unhandled) {
      try {
        this.guarded(name, () => forgottenError.trip({}));
      } catch (error) {
        this.errors++;
        this.report(error, `entry "${name}"`);
      }
    }
  }

  private get firsts(): readonly Place[] {
    if (this.startsAt.length > 0) {
      return this.startsAt;
    }
    return [
      {
        entry: this.start,
        previous: this.previous.copy(),
        nr: this.parent ? this.previous.entryNr + 1 : 0,
      },
    ];
  }

  /**
   * Runs an entry and all that follow it, depth first. The last entry to run decides the result.
   */
  private async walk(first: Place): Promise<Result> {
    let stack: Work[] = [first];
    let last = new Result();
    let decider: Place | undefined;
    const logFinished = ({ finished }: Finished): void =>
      this.log.basic(
        `Finished job entry [${finished}] (result=[${last.success && last.errors === 0}])`,
      );
    for (let work = stack.pop(); work; work = stack.pop()) {
      if (isFinished(work)) {
        logFinished(work);
        continue;
      }
      if (this.signal.aborted) {
        continue;
      }
      const place = work;
      const type = this.types.get(place.entry) as EntryType;
      const { keepsErrors } = type;
      const inheritsFault = place.previous.isFaulty && keepsErrors;
      if (!keepsErrors) {
        place.previous.errors = 0;
      }
      const recalled = this.journal?.recall(place);
      if (place !== first && !recalled) {
        this.log.basic(`Starting entry [${place.entry.name}]`);
        stack.push({ finished: place.entry.name });
      }
      const run = (): Promise<Result> =>
        this.guarded(place.entry.name, () => runEntry(this, type, place));
      last = recalled ?? (await (this.journal?.watch(place, run) ?? run()));
      decider = place;
      if (last.isRefused) {
        stack = stack.filter((item) => isFinished(item) || item.handlesFailure);
      }
      const next = this.following(place, last);
      if (next.length === 0 && !last.success && last.isFaulty && !inheritsFault) {
        this.unhandled.add(place.entry.name);
      }
      this.journal?.left(place, last, next);
      if (place.entry.parallel && next.length > 0) {
        last = await this.inParallel(next, last);
        decider = last.success ? undefined : place;
      } else {
        stack.push(...next.toReversed());
      }
      if (stack.length > 2 * MOST_UNFINISHED && place.nr % MOST_UNFINISHED === 0) {
        stack.filter(isFinished).forEach(logFinished);
        stack = stack.filter((item) => !isFinished(item));
      }
    }
    last.success &&= last.errors === 0;
    if (!last.success && decider) {
      this.deciders.push(decider);
    }
    return last;
  }

  /** The hops that an entry's answer takes. */
  hopsAfter(entry: EntryDefinition, success: boolean): JobHop[] {
    const answer = success ? 'success' : 'failure';
    const isTaken = ({ when }: JobHop): boolean =>
      when === 'always' || (when === answer && !this.types.get(entry)?.unconditional);
    return (this.hopsFrom.get(entry) ?? []).filter(isTaken);
  }

  /** After a refusal only the failure hops count, so that alerts fire and nothing is published. */
  private following({ entry, nr }: Place, previous: Result): Place[] {
    return this.hopsAfter(entry, previous.success)
      .filter(({ when }) => when !== 'always' || !previous.isRefused)
      .map(({ to, when }) => ({
        entry: to,
        previous,
        nr: nr + 1,
        handlesFailure: when === 'failure',
        hop: when,
      }));
  }

  private async inParallel(branches: readonly Place[], result: Result): Promise<Result> {
    const running = branches.map((branch) => {
      this.log.basic(`Starting entry [${branch.entry.name}]`);
      this.log.basic(`Launched job entry [${branch.entry.name}] in parallel.`);
      return this.walk(branch);
    });
    const handedOn = result.rows;
    for (const branch of await Promise.all(running)) {
      result.add(branch);
      // A branch that only handed the rows on must not double them.
      if (branch.rows !== handedOn) {
        result.rows = [...result.rows, ...branch.rows];
      }
    }
    return result;
  }
}
