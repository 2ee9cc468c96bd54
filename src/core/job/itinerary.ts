import type { EntryDefinition } from '../model/definition';
import type { Result } from '../run/result';
import type { Entry } from './entry';

/** An entry that is to run after `previous`. */
export interface Place {
  readonly entry: EntryDefinition;
  readonly previous: Result;
  /** How many entries came before on the way here. */
  readonly nr: number;
  /** A failure hop has led here. */
  readonly handlesFailure?: boolean;
}

/** Starts a job elsewhere than at START, and follows its way. */
export interface Itinerary {
  /** None for START. They are walked one after the other, and all must succeed. */
  readonly firsts: readonly Place[];
  entering?(place: Place, entry: Entry): void;
  left?(place: Place, result: Result, next: readonly Place[]): void;
}
