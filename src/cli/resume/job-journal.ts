/** Records one run of a job, and replays what an earlier run of it has finished. */
import type { JobRun } from '../../core/job/job-run';
import type { CallOutcome, Journal, Place } from '../../core/job/journal';
import type { Result } from '../../core/run/result';
import type { Run } from '../../core/run/run';
import { restoreResult, saveResult } from '../../core/run/saved-result';
import { systemProperties } from '../../core/variables/system-properties';
import type { History } from './history';
import { entryNamed, hopeIn, nameOf, requireUnchanged, settingsDigest } from './job-shape';
import {
  type Change,
  type JobRecord,
  keyOfCall,
  keyOfNext,
  ROOT,
  type StateRecord,
} from './records';
import type { ResultChanges } from './result-changes';

/** A job, an entry or a call that is under way. */
export interface Work {
  readonly key: string;
  /** The job that it is, or is in. */
  readonly run: JobRun;
  readonly outer: Work | undefined;
  /** The latest of each variable that it has set. */
  readonly changes: Map<string, Change>;
  /** How many it has made so far. */
  calls: number;
}

/** What the journals of one run share. */
export interface Ledger {
  readonly history: History;
  readonly results: ResultChanges;
  /** The innermost that the caller is part of. */
  readonly work: Work | undefined;
  within<T>(work: Work, body: () => T): T;
  write(...records: StateRecord[]): void;
  /** Replaces all records by one. */
  startAnew(record: StateRecord): void;
}

interface Visit {
  readonly key: string;
  readonly after: string;
  readonly followsRecalled: boolean;
  /** None for an entry that is recalled. */
  work?: Work;
  parametersBefore?: ReadonlyMap<string, string>;
}

export class JobJournal implements Journal {
  private readonly work: Work;
  private readonly visits = new WeakMap<Place, Visit>();
  private readonly earlier: JobRecord | undefined;
  private hasHope: ReturnType<typeof hopeIn> | undefined;
  private firstsSeen = 0;

  constructor(
    private readonly run: JobRun,
    private readonly ledger: Ledger,
    private readonly caller: Work | undefined,
  ) {
    const key = caller?.key ?? ROOT;
    this.work = { key, run, outer: caller, changes: new Map(), calls: 0 };
    const earlier = ledger.history.jobs.get(key);
    this.earlier = earlier?.name === run.definition.name ? earlier : undefined;
    if (!this.earlier) {
      ledger.history.forgetAfter(key);
    }
    this.refusing(() => {
      const { next = [], previous } = this.earlier ?? {};
      run.startsAt =
        previous?.map(({ nr, result }, at) => ({
          entry: entryNamed(run, next[at]),
          nr,
          previous: restoreResult(result),
        })) ?? run.startsAt;
    });
  }

  begin(): void {
    const { run, ledger, earlier, work } = this;
    if (!earlier) {
      return ledger.write(this.jobRecord());
    }
    this.refusing(() => {
      for (const record of ledger.history.entries.values()) {
        if (record.job === work.key) {
          requireUnchanged(run, record);
        }
      }
      ledger.write();
    });
    this.setAgain(earlier.changes, work);
  }

  recall(place: Place): Result | undefined {
    const { history, results } = this.ledger;
    const record = history.entries.get(this.visitAt(place).key);
    if (!record) {
      return undefined;
    }
    this.run.log.detailed(`Entry [${place.entry.name}] has finished in the run that is resumed`);
    this.setAgain(record.changes, this.work);
    record.parameters?.forEach(([name, value]) => this.run.parameters.set(name, value));
    const result = results.restore(record.result, place.previous);
    result.entryNr = place.nr;
    this.run.isRefused ||= result.isRefused;
    return result;
  }

  watch(place: Place, body: () => Promise<Result>): Promise<Result> {
    const visit = this.visitAt(place);
    if (visit.followsRecalled) {
      this.run.log.minimal(`Resuming at entry [${place.entry.name}]`);
    }
    visit.work = this.newWork(visit.key, this.work);
    visit.parametersBefore = new Map(this.run.parameters);
    return this.ledger.within(visit.work, body);
  }

  left(place: Place, result: Result, next: readonly Place[]): void {
    const { run, ledger } = this;
    const { key, after, work, parametersBefore } = this.visitAt(place);
    next.forEach((follower, at) =>
      this.visits.set(follower, { key: keyOfNext(key, at), after: key, followsRecalled: !work }),
    );
    const isCutShort =
      run.signal.aborted && !result.success && !run.traits.get(place.entry)?.reportsFailure;
    if (!work || isCutShort) {
      return;
    }
    this.hasHope ??= hopeIn(run);
    const [saved, rows] = ledger.results.save(result, place.previous);
    const parameters = [...run.parameters].filter(
      ([name, now]) => parametersBefore?.get(name) !== now,
    );
    ledger.write(...rows, {
      type: 'entry',
      key,
      job: this.work.key,
      after,
      entry: nameOf(place.entry),
      digest: settingsDigest(place.entry),
      result: saved,
      changes: [...work.changes.values()],
      parameters: parameters.length > 0 ? parameters : undefined,
      next: next.map(({ entry }) => nameOf(entry)),
      couldTurn: this.hasHope(place.entry, !result.success),
    });
  }

  finishedCalls(): number {
    return this.ledger.history.finishedCalls(this.entryWork.key);
  }

  async call(previous: Result, make: () => Promise<CallOutcome>): Promise<CallOutcome> {
    const { ledger, entryWork: entry } = this;
    const key = keyOfCall(entry.key, entry.calls++);
    const record = ledger.history.calls.get(key);
    if (record) {
      this.setAgain(record.changes, entry);
      return {
        result: ledger.results.restore(record.result, previous),
        variables: record.variables,
      };
    }
    const before = previous.copy();
    const work = this.newWork(key, entry);
    const outcome = await ledger.within(work, make);
    const { result, variables } = outcome;
    if (result.success && !result.stopped) {
      const [saved, rows] = ledger.results.save(result, before);
      const changes = [...work.changes.values()];
      ledger.write(...rows, {
        type: 'call',
        key,
        inside: entry.key,
        result: saved,
        changes,
        variables,
      });
    }
    return outcome;
  }

  turned(): void {
    const { ledger, work } = this;
    ledger.history.forgetAfter(work.key);
    this.firstsSeen = 0;
    if (this.caller) {
      ledger.write(this.jobRecord());
    } else {
      ledger.startAnew(this.jobRecord());
    }
  }

  failed(deciders: readonly Place[]): void {
    const keys = deciders.map((place) => this.visitAt(place).key);
    this.ledger.write(...keys.map((key) => ({ type: 'decider' as const, key })));
  }

  private get entryWork(): Work {
    return this.ledger.work as Work;
  }

  private newWork(key: string, outer: Work): Work {
    return { key, run: this.run, outer, changes: new Map(), calls: 0 };
  }

  /** One that no entry leads to is a start of the job. */
  private visitAt(place: Place): Visit {
    const { key: job } = this.work;
    const visit = this.visits.get(place) ?? {
      key: keyOfNext(job, this.firstsSeen++),
      after: job,
      followsRecalled: this.earlier?.previous !== undefined,
    };
    this.visits.set(place, visit);
    return visit;
  }

  private jobRecord(): JobRecord {
    const { run, work, caller } = this;
    const { startsAt } = run;
    return {
      type: 'job',
      key: work.key,
      name: run.definition.name,
      inside: caller?.outer?.key,
      changes: [...work.changes.values()],
      next: (startsAt.length > 0 ? startsAt.map(({ entry }) => entry) : [run.start]).map(nameOf),
      previous:
        startsAt.length > 0
          ? startsAt.map(({ nr, previous }) => ({ nr, result: saveResult(previous) }))
          : undefined,
    };
  }

  /** As a part of `work`, so that what is around it records the changes too. */
  private setAgain(changes: readonly Change[], work: Work): void {
    this.ledger.within(work, () => {
      for (const [depth, name, value] of changes) {
        let run: Run | undefined = this.run;
        while (run && run.depth > depth) {
          run = run.parent;
        }
        if (run) {
          run.variables.set(name, value ?? undefined);
        } else if (value === null) {
          systemProperties.delete(name);
        } else {
          systemProperties.set(name, value);
        }
      }
    });
  }

  /** No failure hop may take it, since the job would then go another way than before. */
  private refusing(check: () => void): void {
    try {
      check();
    } catch (error) {
      this.run.fail(error);
      this.run.root.stop();
    }
  }
}
