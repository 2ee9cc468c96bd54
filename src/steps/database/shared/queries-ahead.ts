import { BATCH_BYTES, weightOf } from '../../../core/engine/batch-gauge';
import type { Row } from '../../../core/values/value';
import type { Database } from '../../../database/database';
import type { Prepared, Rows } from '../../../database/driver';
import { splitScript, verbOf } from '../../../database/sql/script';
import { isFatal } from './row-writer';
import { runsOf } from './table';

/** A group is made so large that its results are likely to have so many rows in all. */
const USUAL_ROWS = 1000;
/** They never have more than these. */
const MOST_ROWS = 20_000;
/** The rows of slow queries do not wait for many others. */
const USUAL_MILLIS = 200;
/** MySQL lets a transaction that only reads set variables, and write files. */
const SETS_SOMETHING = /:=|\bINTO\b/i;

/** Runs a user's query for many rows in one round trip, in a transaction that only reads. */
export class QueriesAhead {
  private readonly isPossible: boolean;
  private size = 2;
  /** So many rows go by themselves before the next group is tried. */
  private alone = 1;
  private setbacks = 0;

  /** `limit` is the most rows for each, or 0. */
  constructor(
    private readonly database: Database,
    sql: string,
    private readonly query: Prepared,
    private readonly limit: number,
  ) {
    const { lexis } = database.dialect;
    this.isPossible =
      splitScript(sql, lexis).length === 1 &&
      /^(SELECT|WITH)$/.test(verbOf(sql, lexis)) &&
      !SETS_SOMETHING.test(sql) &&
      database.pipelines &&
      !database.isShared;
  }

  /**
   * Gives the rows in groups, with their results. The query for a row without one is still to be
   * run by itself, as it gives many rows, or writes, or may fail.
   */
  async *groups(batch: readonly Row[]): AsyncIterable<{ row: Row; result?: Rows }[]> {
    for (let at = 0; at < batch.length;) {
      const isGroup = this.isPossible && this.alone === 0;
      const rows = batch.slice(at, (at += isGroup ? this.size : 1));
      this.alone = Math.max(0, this.alone - 1);
      const results = isGroup ? await this.ask(rows) : [];
      yield rows.map((row, index) => ({ row, result: results[index] }));
    }
  }

  /** The results for all the rows, one after the other. */
  async *parts(batch: readonly Row[]): AsyncIterable<Rows> {
    for await (const group of this.groups(batch)) {
      for (const [isKnown, run] of runsOf(group, ({ result }) => result !== undefined)) {
        const results = run.flatMap(({ result }) => result ?? []);
        if (isKnown) {
          yield { layout: results[0].layout, rows: results.flatMap(({ rows }) => rows) };
          continue;
        }
        for (const { row } of run) {
          yield* this.query.stream(row, this.limit);
        }
      }
    }
  }

  private async ask(rows: readonly Row[]): Promise<(Rows | undefined)[]> {
    const { database, limit } = this;
    const most = Math.min(limit || Infinity, Math.floor(MOST_ROWS / rows.length));
    const startedAt = Date.now();
    const results = await Promise.resolve()
      .then(() => database.tryQueries(rows.map(this.query.bind), most))
      .catch((error: unknown) => (isFatal(error) ? Promise.reject(error) : undefined));
    if (!results) {
      this.setBack();
      return [];
    }
    const isWhole = (result: Rows): boolean => most === limit || result.rows.length < most;
    this.resize(results, Date.now() - startedAt);
    return results.map((result) =>
      isWhole(result) ? { ...result, rows: result.rows.slice(0, limit || undefined) } : undefined,
    );
  }

  private resize(results: readonly Rows[], millis: number): void {
    const found = results.flatMap(({ rows }) => rows);
    const bytes = found.reduce((sum, row) => sum + weightOf(row), 0);
    const load = Math.max(found.length / USUAL_ROWS, bytes / BATCH_BYTES, millis / USUAL_MILLIS);
    this.size = Math.floor(Math.min(results.length / load, 2 * this.size, USUAL_ROWS));
    if (this.size < 2) {
      this.setBack();
    } else {
      this.setbacks = 0;
    }
  }

  private setBack(): void {
    this.size = 2;
    this.alone = 4 ** ++this.setbacks;
  }
}
