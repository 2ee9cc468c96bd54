/** The contract that every job entry type is written against. */
import { isRefusal } from '../errors';
import type { TableUse } from '../model/table-use';
import type { VirtualFile } from '../files/virtual-file';
import type { EntryDefinition } from '../model/definition';
import type { Spec, Values } from '../model/options';
import type { TypeFacts } from '../model/traits';
import { Activity } from '../run/activity';
import type { Result, ResultFileDetails } from '../run/result';
import type { JobRun } from './job-run';

/**
 * One execution of an entry, as its type sees it. Its variables are a copy; those of the job are
 * `run.variables`.
 */
export class Entry extends Activity<JobRun> {
  constructor(
    run: JobRun,
    readonly definition: EntryDefinition,
    private readonly result: Result,
  ) {
    super(run, definition.name, run.log.child(definition.name));
  }

  addResultFile(file: VirtualFile, details?: ResultFileDetails): void {
    this.result.addFile(file, {
      ...details,
      origin: this.name,
      originParent: this.run.definition.name,
    });
  }

  /**
   * Logs an error with its place and counts it, for an entry that goes on after it. Otherwise,
   * throw.
   */
  report(error: unknown): void {
    this.result.errors++;
    this.result.isFaulty = true;
    this.result.isRefused ||= isRefusal(error);
    this.run.report(error, `entry "${this.name}"`, this.log);
  }

  /** Logs why the answer is false, where Kettle does so without counting an error. */
  deny(reason: string): false {
    this.run.report(reason, `entry "${this.name}"`, this.log);
    return false;
  }
}

export interface EntryContext<S extends Spec> {
  readonly options: Values<S>;
  readonly entry: Entry;
  /** The entry's own copy of the result before it. What it leaves here goes to the next entries. */
  readonly result: Result;
}

export interface EntryType<S extends Spec = Spec> extends TypeFacts<Values<S>> {
  readonly options: S;
  /** It sees the error count of the entry before it, which is otherwise reset. */
  readonly keepsErrors?: boolean;
  /** Only unconditional hops lead on from it. */
  readonly unconditional?: boolean;
  /** The tables that it reads or writes. */
  tables?(options: Values<S>): readonly TableUse[];
  /**
   * Refuses what we lack, without touching anything. Runs before the job's first entry, when
   * variables may still be unset.
   */
  validate?(options: Values<S>, run: JobRun): void | Promise<void>;
  /**
   * Gives its answer, or nothing to leave `result.success` as it is. What it throws is logged, and
   * counts as one error.
   */
  run(context: EntryContext<S>): Promise<boolean | void> | boolean | void;
}

export function defineEntry<S extends Spec>(type: EntryType<S>): EntryType<S> {
  return type;
}
