/** Inserts, updates and deletes rows that are found by their keys. */
import type { Step } from '../../../core/engine/step';
import { DataError } from '../../../core/errors';
import type { Key } from '../../../core/values/compare';
import { rowFormatter } from '../../../core/values/format';
import { Layout } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';
import { failedAfter, rowsBefore } from '../../../database/progress';
import {
  type Action,
  type Decision,
  isWrite,
  KeyedPlanner,
  type KeyedRules,
} from './keyed-planner';
import { filterOf } from './keys';
import { rejectRow, RowWriter } from './row-writer';
import type { Operation, Table } from './table';
import {
  inGivenOrder,
  inRounds,
  sendInOrder,
  sendInSets,
  sendStepwise,
  type Write,
} from './writes';

interface Planned extends Write {
  readonly decision: Decision;
}

/** Counts the place of a failure in decisions, and not in writes. */
function failAmong(
  decisions: readonly Decision[],
  writes: readonly Planned[],
): (error: unknown) => never {
  return (error: unknown): never => {
    const failed = writes[rowsBefore(error) ?? -1];
    throw failedAfter(failed && decisions.indexOf(failed.decision), error);
  };
}

export class KeyedWriter {
  private readonly writer: RowWriter<Decision>;
  private readonly operations: Readonly<Record<Exclude<Action, 'none'>, Operation>>;
  private readonly planner: KeyedPlanner;
  private passed: Row[] = [];

  constructor(
    private readonly step: Step,
    private readonly table: Table,
    private readonly rules: KeyedRules,
  ) {
    const { keys, inserted, updated, commitSize } = rules;
    const filter = filterOf(table.database.connection, keys);
    const insert = table.inserter(inserted);
    const update = table.updater(updated, filter, { distinct: true });
    this.operations = { insert, update, delete: table.deleter(filter) };
    const { undoable } = table.traits;
    const planner = new KeyedPlanner(step, table, rules);
    this.planner = planner;
    this.writer = new RowWriter(step, table.database, {
      plan: (rows, keepsOrder) => planner.plan(rows, keepsOrder),
      apply: (decisions, keepsOrder) => this.apply(decisions, keepsOrder),
      // Only a group that succeeds tells which updates have found no row.
      applyStepwise: rules.pass ? undefined : (decisions) => this.applyStepwise(decisions),
      looksUp: true,
      done: (decision, number) => this.done(decision, number),
      refused: (row, error, number) => {
        if (planner.hasLooked && rules.blindly(row) === undefined) {
          step.counters.input++;
        }
        rejectRow(step, row, error, number);
      },
      together: () => undoable && (planner.looksAhead || !planner.hasLooked),
      retries: table.retryTest(inserted),
      undoable,
      tolerant: step.hasErrorHop,
      commitSize,
    });
  }

  /** Gives the rows to pass on. */
  async write(rows: readonly Row[]): Promise<Row[]> {
    this.passed = [];
    await this.writer.write(rows);
    return this.passed;
  }

  private writesOf(decisions: readonly Decision[]): Planned[] {
    const writes: Planned[] = [];
    for (const decision of decisions) {
      if (isWrite(decision.action)) {
        writes.push({ operation: this.operations[decision.action], row: decision.row, decision });
      }
    }
    return writes;
  }

  private async applyStepwise(decisions: readonly Decision[]): Promise<void> {
    const writes = this.writesOf(decisions);
    if (writes.length > 0) {
      await sendStepwise(this.table.database, writes).catch(failAmong(decisions, writes));
    }
  }

  private async apply(decisions: readonly Decision[], keepsOrder: boolean): Promise<void> {
    const { database } = this.table;
    const writes = this.writesOf(decisions);
    if (keepsOrder) {
      return this.applyInOrder(decisions, writes);
    }
    if (decisions[0].sureKey !== undefined) {
      return sendInSets(database, await this.groupsOf(writes));
    }
    if (decisions[0].finding) {
      return this.applyByKind(writes);
    }
    // Only a statement of its own tells whether an update has found a row.
    return this.rules.inserted.length > 0
      ? sendInSets(database, inGivenOrder(writes, this.operations.insert))
      : this.applyInOrder(decisions, writes);
  }

  private async groupsOf(writes: readonly Planned[]): Promise<Write[][]> {
    const { operations, rules } = this;
    const deletes = writes.some(({ operation }) => operation === operations.delete);
    return (await this.table.mayReorder(deletes ? undefined : rules.updated, [rules.keys]))
      ? inRounds(writes, Object.values(operations), ({ decision }) => decision.sureKey as Key)
      : inGivenOrder(writes, operations.insert);
  }

  /** In this order, a clash between the rows fails the group, which is then taken row by row. */
  private async applyByKind(writes: readonly Write[]): Promise<void> {
    const { database } = this.table;
    const [inserts, ...others] = Object.values(this.operations).map((kind) =>
      writes.filter(({ operation }) => operation === kind),
    );
    await sendInSets(database, [inserts]);
    await this.planner.verifyInserts(inserts.map(({ row }) => row));
    await sendInSets(database, others);
  }

  private async applyInOrder(
    decisions: readonly Decision[],
    writes: readonly Planned[],
  ): Promise<void> {
    const outcomes = await sendInOrder(this.table.database, writes).catch(
      failAmong(decisions, writes),
    );
    writes.forEach(({ decision }, at) => (decision.isVain = outcomes[at].count === 0));
  }

  private done({ row, action, finding, isVain = false }: Decision, number: number): void {
    const { counters } = this.step;
    if (finding) {
      counters.input++;
    }
    if (action === undefined) {
      const { keyFields } = this.planner;
      const key = rowFormatter(new Layout(keyFields))(keyFields.map(({ index }) => row[index]));
      const field = keyFields.map(({ name }) => name).join(', ');
      return rejectRow(
        this.step,
        row,
        new DataError(`${this.table.name} has no row with the key ${key}`, { field }),
        number,
      );
    }
    if (action === 'insert') {
      counters.output++;
    } else if (action !== 'none') {
      counters.updated++;
    }
    this.rules.pass?.(row, finding, isVain);
    this.passed.push(row);
  }
}
