import { batchGauge } from '../../../core/engine/batch-gauge';
import type { Batches } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import { count, isForgivable, KettleError, messageOf } from '../../../core/errors';
import type { Row } from '../../../core/values/value';
import type { Mapped } from '../../../core/model/table-use';
import type { HeldRows } from './held-rows';
import { type Change, rejectRow, RowWriter } from '../shared/row-writer';
import { operationOf, type Table } from '../shared/table';
import { sendInOrder, sendStepwise, type Write } from '../shared/writes';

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
    const { database } = table;
    const operation = returnsKey ? operationOf(table.insertion(values, { returnsKey })) : inserter;
    const writesOf = (changes: readonly Change[]): Write[] =>
      changes.map(({ row }) => ({ operation, row }));
    const insertEach = async (changes: readonly Change[]): Promise<void> => {
      const outcomes = await sendInOrder(database, writesOf(changes));
      if (!returnsKey) {
        return;
      }
      if (outcomes.some(({ key }) => key === undefined)) {
        throw new KettleError(`${table.name} gave no generated key`);
      }
      changes.forEach(({ row }, at) => row.push(outcomes[at].key ?? null));
    };
    this.writer = new RowWriter<Change>(step, database, {
      plan: (rows) => rows.map((row) => ({ row, writes: true })),
      apply(changes, keepsOrder) {
        // Without savepoints, as on Redshift, single inserts would be too slow.
        const goesSingly = changes.length === 1 || (keepsOrder && table.traits.undoable);
        return operation.many && !goesSingly
          ? operation.many(changes.map(({ row }) => row))
          : insertEach(changes);
      },
      applyStepwise: returnsKey
        ? undefined
        : (changes) => sendStepwise(database, writesOf(changes)),
      done: ({ row }) => this.held.add(row),
      refused: (row, error, number) => this.refused(row, error, number),
      committed: () => this.held.release(),
      together: () => !returnsKey || (database.pipelines && table.traits.undoable),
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
