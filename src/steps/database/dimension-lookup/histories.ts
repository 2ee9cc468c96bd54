/**
 * All versions of the entries that come more than once in a batch. They follow the step's own
 * writes, so that a later row is answered without sending those first.
 */
import type { Key } from '../../../core/values/compare';
import type { Row } from '../../../core/values/value';
import type { Rows } from '../../../database/driver';
import { firstInteger } from '../../../database/sql/sequence';
import { plainTimeTest } from '../shared/kept-values';
import type { LookAhead } from '../shared/look-ahead';
import type { Finder } from '../shared/table';
import { isValidAt, type Version } from './version';

/** An entry with so many versions is asked for again each time. */
export const LONG_HISTORY = 100;

interface Rules {
  /** Finds the versions of a row's entry, whatever their dates. */
  readonly finder: Finder;
  versionsIn(result: Rows): Version[];
  dateOf(row: Row): number;
  /** A version without a start is valid from the beginning, and not never. */
  readonly mayBeOpen: boolean;
  /** From here on, it depends on the column whether a version without an end is valid. */
  readonly horizon: number;
}

export class Histories {
  private readonly entries = new Map<Key, readonly Version[]>();
  private readonly isPlainTime = plainTimeTest();

  constructor(
    private readonly ahead: LookAhead,
    private readonly rules: Rules,
  ) {}

  /** The rows are those that have just been looked up ahead. */
  async load(rows: readonly Row[]): Promise<void> {
    const { ahead, rules } = this;
    const byKey = new Map<Key, Row[]>();
    for (const row of rows) {
      const key = ahead.keyOf(row);
      if (!byKey.get(key)?.push(row)) {
        byKey.set(key, [row]);
      }
    }
    const recurring = [...byKey.values()].filter(
      ([first, second]) => second && ahead.isSure(first) && ahead.answer(first),
    );
    const results = await ahead.ask(
      rules.finder,
      recurring.map(([first]) => first),
    );
    this.entries.clear();
    results?.forEach((result, at) => {
      const versions = rules.versionsIn(result);
      if (this.isRegular(versions) && recurring[at].every((row) => this.agree(versions, row))) {
        this.entries.set(ahead.keyOf(recurring[at][0]), versions);
      }
    });
  }

  /** The version that the table would give: none or one. Undefined if it must be asked. */
  find(row: Row): readonly Version[] | undefined {
    const versions = this.entries.get(this.ahead.keyOf(row));
    if (!versions || !this.ahead.isOwn(row)) {
      return undefined;
    }
    const date = this.rules.dateOf(row);
    const valid = versions.filter((version) => isValidAt(version, date));
    const isSure = valid.length <= 1 && this.isPlainTime(date) && date < this.rules.horizon;
    return isSure ? valid : undefined;
  }

  /** `change` gives the versions of the row's entry after a write; undefined if they are not known. */
  follow(row: Row, change: (versions: readonly Version[]) => Version[] | undefined): void {
    const key = this.ahead.keyOf(row);
    const versions = this.entries.get(key);
    // A key with a null finds nothing, whatever is written.
    if (!versions || this.ahead.hasNull(row)) {
      return;
    }
    const changed = change(versions);
    if (changed && changed.length < LONG_HISTORY) {
      this.entries.set(key, changed);
    } else {
      this.entries.delete(key);
    }
  }

  /** A null among the numbers is read as 0, and a null start as the beginning. */
  private isRegular(versions: readonly Version[]): boolean {
    return (
      versions.length < LONG_HISTORY &&
      versions.every(({ number, from }) => number > 0 && (this.rules.mayBeOpen || from > -Infinity))
    );
  }

  /** Whether we pick the version that the database has picked, with the dates as it compares them. */
  private agree(versions: readonly Version[], row: Row): boolean {
    const answer = this.ahead.answer(row);
    const date = this.rules.dateOf(row);
    const valid = versions.filter((version) => isValidAt(version, date));
    return answer?.rows.length
      ? valid.some(({ key }) => key === firstInteger(answer))
      : valid.length === 0;
  }
}
