/** Stores a result as its difference from the one before, so that saving costs what changed. */
import { Result, type ResultRow } from '../../core/run/result';
import { ResultFiles } from '../../core/run/result-files';
import { restoreResult, restoreRows, saveResult, saveRows } from '../../core/run/saved-result';
import type { ResultChange, RowsRecord } from './records';

const ROWS_A_LINE = 1000;

export class ResultChanges {
  private readonly numbers = new WeakMap<readonly ResultRow[], number>();
  private nextNumber = 0;

  /** `stored` has the rows of the run that is being resumed. */
  constructor(private readonly stored: ReadonlyMap<number, readonly RowsRecord[]>) {
    for (const number of stored.keys()) {
      this.nextNumber = Math.max(this.nextNumber, number + 1);
    }
  }

  /** The records are those that must be written before the change. */
  save(result: Result, before: Result): [ResultChange, RowsRecord[]] {
    const added = result.files.addedSince(before.files);
    const keepsFiles = added !== undefined;
    const files = added ? new ResultFiles(added) : result.files;
    const saved = saveResult(Object.assign(new Result(), result, { rows: [], files }));
    const records = result.rows === before.rows ? undefined : this.newRecords(result.rows);
    const { isFaulty, isRefused } = result;
    const rows = records && this.numbers.get(result.rows);
    return [{ ...saved, isFaulty, isRefused, keepsFiles, rows }, records ?? []];
  }

  restore(change: ResultChange, before: Result): Result {
    const { isFaulty, isRefused, keepsFiles, rows: number } = change;
    const result = Object.assign(restoreResult({ ...change, rows: [] }), { isFaulty, isRefused });
    if (keepsFiles) {
      const added = result.files;
      result.files = before.files.copy();
      result.files.addAll(added);
    }
    if (number === undefined) {
      result.rows = before.rows;
    } else {
      result.rows = restoreRows((this.stored.get(number) ?? []).flatMap(({ rows }) => rows));
      this.numbers.set(result.rows, number);
    }
    return result;
  }

  private newRecords(all: readonly ResultRow[]): RowsRecord[] {
    if (this.numbers.has(all)) {
      return [];
    }
    const number = this.nextNumber++;
    this.numbers.set(all, number);
    return Array.from({ length: Math.ceil(all.length / ROWS_A_LINE) }, (_, part) => {
      const rows = saveRows(all.slice(part * ROWS_A_LINE, (part + 1) * ROWS_A_LINE));
      return { type: 'rows', number, rows };
    });
  }
}
