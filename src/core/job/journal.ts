import type { EntryDefinition } from '../model/definition';
import type { Result } from '../run/result';

/** An entry that is to run after `previous`. */
export interface Place {
  readonly entry: EntryDefinition;
  readonly previous: Result;
  /** How many entries came before on the way here. */
  readonly nr: number;
  /** A failure hop has led here. */
  readonly handlesFailure?: boolean;
  /** The kind of hop that has led here, for scripts that ask. */
  readonly hop?: 'always' | 'success' | 'failure';
}

/** What a transformation or job that an entry has called leaves to that entry. */
export interface CallOutcome {
  readonly result: Result;
  /** Those that a called job ended with, where they are not the entry's. */
  readonly variables: readonly (readonly [name: string, value: string])[];
}

/** Notes what one run of a job does, and gives back what an earlier run has finished. */
export interface Journal {
  /** The job has passed its checks. This may still make it fail. */
  begin(): void;
  /** The result of an entry that has finished, after setting again the variables that it set. */
  recall(place: Place): Result | undefined;
  watch(place: Place, run: () => Promise<Result>): Promise<Result>;
  /** Hears of every entry, also of a recalled one, and of those that are to follow it. */
  left(place: Place, result: Result, next: readonly Place[]): void;
  /** How many calls the running entry has finished. They are its first ones. */
  finishedCalls(): number;
  /** Makes the running entry's next call, or recalls it. */
  call(previous: Result, make: () => Promise<CallOutcome>): Promise<CallOutcome>;
  /** The job starts again, as its START repeats. */
  turned(): void;
  /** The job has failed, and these entries' results have decided that. */
  failed(deciders: readonly Place[]): void;
}
