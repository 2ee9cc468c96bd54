import type { Step } from '../../../core/engine/step';
import {
  type Column,
  type Comparator,
  comparator,
  formatter,
  type Row,
  type Value,
  valueKey,
} from '../../../core/values';
import { type Conflict, KeyLog, type Repeat } from './key-log';

/**
 * Unsorted rows nearly always show among the first keys, so those are searched early. The others
 * are searched once, at the end.
 */
const MOST_SEARCHED_EARLY = 20_000;

/**
 * The keys that a step has dealt with, in turn. While they only rise or only fall, none can have
 * come twice, and they are merely noted.
 */
export class KeySequence {
  private readonly comparators: readonly Comparator[];
  private readonly standIns: readonly ((value: Value) => Value)[];
  /** For each field, the sign of its steps so far. */
  private readonly directions: number[];
  private readonly last: Row = [];
  private readonly noted: Row = [];
  private log: KeyLog | undefined;
  private isOrdered = true;
  private searchedAt = 0;

  /** Without `repeats`, it only tells where keys change. `report` is called once at most. */
  constructor(
    step: Step,
    private readonly columns: readonly Column[],
    private readonly repeats?: {
      readonly conflict: Conflict;
      report(repeat: Repeat, shownKey: string): void;
    },
  ) {
    this.comparators = columns.map((column) => comparator(column));
    this.standIns = columns.map((column) =>
      valueKey(column.collatorStrength === undefined ? column : { ...column, ignoreCase: false }),
    );
    this.directions = columns.map(() => 0);
    if (repeats) {
      this.log = new KeyLog(columns.length);
      step.onClose(() => this.log?.close());
    }
  }

  /** Whether the values at those places are another key than the last. If so, it is noted. */
  next(row: Row, places: readonly number[], tag: number): boolean {
    const { comparators, directions, last } = this;
    let at = 0;
    if (last.length > 0) {
      let order = 0;
      while (at < places.length && (order = comparators[at](last[at], row[places[at]])) === 0) {
        at++;
      }
      if (order === 0) {
        return false;
      }
      if (directions[at] * order < 0) {
        this.isOrdered = false;
      }
      directions[at] = order;
    }
    for (at = 0; at < places.length; at++) {
      last[at] = row[places[at]];
    }
    this.note(tag);
    return true;
  }

  /** Notes the last key once more. */
  repeat(tag: number): void {
    this.isOrdered = false;
    this.note(tag);
  }

  /** Searches what has been noted. */
  check(): void {
    const { log, repeats } = this;
    if (!log || !repeats || this.isOrdered || log.size === this.searchedAt) {
      return;
    }
    this.searchedAt = log.size;
    const repeat = log.findRepeat(repeats.conflict);
    if (repeat) {
      log.close();
      this.log = undefined;
      repeats.report(repeat, this.show(repeat.key));
    }
  }

  private note(tag: number): void {
    const { log, last, noted, standIns } = this;
    if (!log) {
      return;
    }
    for (let at = 0; at < last.length; at++) {
      noted[at] = standIns[at](last[at]);
    }
    log.add(noted, tag);
    if (!this.isOrdered && log.size >= 4 * this.searchedAt && log.size <= MOST_SEARCHED_EARLY) {
      this.check();
    }
  }

  private show(key: Row): string {
    const texts = key.map((value, at) =>
      typeof value === 'string' ? value : formatter(this.columns[at])(value),
    );
    return texts.map((text) => `[${text}]`).join(', ');
  }
}
