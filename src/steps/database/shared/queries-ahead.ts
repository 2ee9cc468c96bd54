import { BATCH_BYTES, weightOf } from '../../../core/engine/batch-gauge';
import { count, KettleError, messageOf } from '../../../core/errors';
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
const USUAL_MILLIS = 1000;
/** What a transaction that only reads may still do: set variables, write files or elsewhere, lock. */
const HAS_EFFECTS = /:=|\bINTO\b|dblink|_lock\b/i;

interface Rules {
  /** The most rows for each query, or 0. */
  readonly limit: number;
  /** Any failure ends the step, and whole results may be held, so no query has to be run again. */
  readonly mayRunOnce?: boolean;
}

/**
 * Runs a user's query for many rows in one round trip. In a transaction that only reads, a query
 * that fails or gives too much can be run again by itself.
 */
export class QueriesAhead {
  private readonly limit: number;
  private readonly mayRunAgain: boolean;
  private readonly isPossible: boolean;
  private seen = 0;
  private size = 2;
  /** So many rows go by themselves before the next group is tried. */
  private alone = 1;
  private setbacks = 0;

  constructor(
    private readonly database: Database,
    sql: string,
    private readonly query: Prepared,
    { limit, mayRunOnce = false }: Rules,
  ) {
    const { lexis } = database.dialect;
    const verb = verbOf(sql, lexis);
    this.limit = limit;
    this.mayRunAgain =
      (verb === 'SELECT' || verb === 'WITH') &&
      splitScript(sql, lexis).length === 1 &&
      !HAS_EFFECTS.test(sql) &&
      database.pipelines &&
      !database.isShared;
    this.isPossible = this.mayRunAgain || (mayRunOnce && limit === 0 && verb === 'SELECT');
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
      const results = isGroup ? await (this.mayRunAgain ? this.ask(rows) : this.askOnce(rows)) : [];
      this.seen += rows.length;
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

  private async askOnce(rows: readonly Row[]): Promise<Rows[]> {
    const startedAt = Date.now();
    const results = await this.query.runMany(rows).catch((cause: unknown) => {
      const where = `one of rows ${count(this.seen + 1)} to ${count(this.seen + rows.length)}`;
      throw new KettleError(`${where}: ${messageOf(cause)}`, { cause });
    });
    this.resize(results, Date.now() - startedAt);
    return results;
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
