import { batchGauge } from '../../../core/engine/batch-gauge';
import type { Batches } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import { count, isForgivable, KettleError, messageOf } from '../../../core/errors';
import type { Row } from '../../../core/values/value';
import type { Mapped } from '../../../core/model/table-use';
import type { HeldRows } from './held-rows';
import { type Change, rejectRow, RowWriter } from '../shared/row-writer';
import type { Table } from '../shared/table';

export interface LoadRules {
  /** Infinity for one transaction. */
  readonly commitSize: number;
  /** Rows are passed on only once they are committed. */
  readonly isBatched: boolean;
  readonly ignoresErrors: boolean;
  readonly returnsKey: boolean;
  /** That of a refused row, where it is not the step's own. */
  readonly errorCode?: string;
}

const MOST_LOGGED = 20;
const MOST_GATHERED = 5000;

/** Inserts a step's rows into one table. */
export class TableLoad {
  private readonly writer: RowWriter<Change>;
  private readonly expect: ((rows: readonly Row[]) => void) | undefined;
  private ignored = 0;

  constructor(
    private readonly step: Step,
    table: Table,
    values: readonly Mapped[],
    private readonly rules: LoadRules,
    private readonly held: HeldRows,
  ) {
    const { commitSize, returnsKey, ignoresErrors } = rules;
    const tolerant = step.hasErrorHop || ignoresErrors;
    const retries = table.retryTest(values);
    const inserter = table.inserter(values);
    this.expect = !returnsKey && retries([]) ? inserter.expect : undefined;
    const keyed = table.insertion(values, { returnsKey });
    const insertOne = async (row: Row): Promise<void> => {
      const { key } = await keyed.run(row);
      if (returnsKey && key === undefined) {
        throw new KettleError(`${table.name} gave no generated key`);
      }
      if (returnsKey) {
        row.push(key ?? null);
      }
    };
    this.writer = new RowWriter(step, table.database, {
      plan: (rows) => rows.map((row) => ({ row, writes: true })),
      apply(changes, keepsOrder) {
        if (changes.length === 1) {
          return insertOne(changes[0].row);
        }
        const rows = changes.map(({ row }) => row);
        // Without savepoints, as on Redshift, single inserts would be too slow.
        return keepsOrder && table.traits.undoable ? inserter.each(rows) : inserter.many(rows);
      },
      done: ({ row }) => this.held.add(row),
      refused: (row, error, number) => this.refused(row, error, number),
      committed: () => this.held.release(),
      together: () => !returnsKey,
      retries,
      undoable: table.traits.undoable,
      tolerant,
      commitSize,
    });
  }

  async write(rows: readonly Row[]): Promise<void> {
    await this.writer.write(rows);
    if (!this.rules.isBatched) {
      this.held.release();
    }
  }

  commit(): Promise<void> {
    return this.writer.commit();
  }

  /**
   * Loads all rows. Where they are held back anyway, the next ones are read while the database
   * works.
   */
  async *run(batches: Batches): AsyncIterable<Row[]> {
    const overlaps = this.rules.isBatched && !this.step.hasErrorHop;
    const gathered: Row[] = [];
    const isFull = batchGauge(MOST_GATHERED);
    let writing: Promise<void> = Promise.resolve();
    let sent = 0;
    const input = batches[Symbol.asyncIterator]();
    try {
      for (;;) {
        const reading = input.next();
        const next = await Promise.race([reading, writing.then(() => reading)]);
        if (next.done) {
          break;
        }
        let isMuch = false;
        for (const row of next.value) {
          gathered.push(row);
          isMuch = isFull(gathered);
        }
        const group = gathered.splice(
          0,
          overlaps ? this.ripe(sent, gathered.length, isMuch) : gathered.length,
        );
        if (group.length === 0) {
          continue;
        }
        sent += group.length;
        if (overlaps) {
          this.expect?.(group);
        }
        await writing;
        writing = this.write(group);
        writing.catch(() => undefined);
        if (!overlaps) {
          await writing;
        }
        yield* this.held.take();
      }
    } finally {
      await writing;
    }
    await this.write(gathered);
    await this.commit();
    yield* this.held.take();
  }

  /**
   * How many of the gathered rows to write now: those up to a commit, or else all once they are
   * many or large.
   */
  private ripe(sent: number, gathered: number, isMuch: boolean): number {
    const { commitSize } = this.rules;
    const toCommit = commitSize > 0 ? gathered - ((sent + gathered) % commitSize) : gathered;
    if (toCommit > 0) {
      return toCommit;
    }
    return isMuch ? gathered : 0;
  }

  private refused(row: Row, error: unknown, number: number): void {
    const { step, rules } = this;
    if (step.hasErrorHop || !rules.ignoresErrors || !isForgivable(error)) {
      return rejectRow(step, row, error, number, { code: rules.errorCode });
    }
    if (++this.ignored <= MOST_LOGGED) {
      const more = this.ignored === MOST_LOGGED ? '; further ones are not shown' : '';
      step.log.basic(`row ${count(number)} was not inserted: ${messageOf(error)}${more}`);
    }
    this.held.add(rules.returnsKey ? [...row, null] : row);
  }
}
