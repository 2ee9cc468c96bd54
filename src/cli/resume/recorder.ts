/** Keeps the state file of one run, for all the jobs in it. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { JobRun } from '../../core/job/job-run';
import type { Run } from '../../core/run/run';
import { systemProperties } from '../../core/variables/system-properties';
import type { History } from './history';
import { JobJournal, type Ledger, type Work } from './job-journal';
import { type Change, type Header, type StateRecord } from './records';
import { ResultChanges } from './result-changes';
import { appendRecords, writeState } from './state-file';

/** Tells which entry a variable is set by, also where several run side by side. */
const working = new AsyncLocalStorage<Work>();

export class Recorder implements Ledger {
  results: ResultChanges;
  private isOpen = false;
  private isBroken = false;
  private root: Run | undefined;

  constructor(
    private readonly file: string,
    private readonly header: Header,
    readonly history: History,
  ) {
    this.results = new ResultChanges(history.rows);
  }

  get work(): Work | undefined {
    return working.getStore();
  }

  /** Call it for every run, before it starts. */
  follow(run: Run): void {
    const caller = this.work;
    // A job that a step runs is a part of its transformation, which runs again as a whole.
    if (!(run instanceof JobRun) || (run.parent && caller?.run !== run.parent)) {
      return;
    }
    if (!run.parent) {
      this.root = run;
      systemProperties.onSet = (name, value) => this.note([0, name, value ?? null]);
    }
    run.variables.onSet = (name, value) => this.note([run.depth, name, value ?? null]);
    run.journal = new JobJournal(run, this, run.parent ? caller : undefined);
  }

  within<T>(work: Work, body: () => T): T {
    return working.run(work, body);
  }

  write(...records: StateRecord[]): void {
    this.attempt(() => {
      if (this.isOpen) {
        appendRecords(this.file, records);
      } else {
        const all = [...this.history.records, ...records];
        writeState(this.file, { header: this.header, records: all });
      }
      this.isOpen = true;
    });
  }

  startAnew(record: StateRecord): void {
    this.results = new ResultChanges(new Map());
    this.attempt(() => writeState(this.file, { header: this.header, records: [record] }));
  }

  close(): void {
    systemProperties.onSet = undefined;
  }

  /** A change counts for the work in hand and all around it, as far as its job outlives them. */
  private note(change: Change): void {
    const [depth, name] = change;
    for (let { work } = this; work && work.run.depth >= depth; work = work.outer) {
      work.changes.set(`${depth} ${name}`, change);
    }
  }

  /** What cannot be recorded must not be done, so the run ends. */
  private attempt(write: () => void): void {
    try {
      if (!this.isBroken) {
        write();
      }
    } catch (error) {
      this.isBroken = true;
      this.root?.fail(error);
    }
  }
}
