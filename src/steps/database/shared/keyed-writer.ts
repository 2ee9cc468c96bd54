/** Inserts, updates and deletes rows that are found by their keys. */
import type { Step } from '../../../core/engine/step';
import { DataError, KettleError } from '../../../core/errors';
import { sameName } from '../../../core/names';
import { type Key, nullTest } from '../../../core/values/compare';
import { rowFormatter } from '../../../core/values/format';
import { type Field, Layout } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';
import type { Mapped } from '../../../core/model/table-use';
import type { Rows } from '../../../database/driver';
import { failedAfter, rowsBefore } from '../../../database/progress';
import {
  clearKeyTest,
  exactKey,
  filterOf,
  isEquality,
  keepApart,
  looseKey,
  type TableKey,
} from './keys';
import { perLayout } from './per-layout';
import { type Change, rejectRow, RowWriter } from './row-writer';
import { storedComparator } from './storing';
import { type Finder, type Operation, runsOf, type Table } from './table';

export type Action = 'insert' | 'update' | 'delete' | 'none';
/** What a look-up showed: no such row, or one whose values are the same or not. */
export type Finding = 'missing' | 'same' | 'different';

export interface KeyedRules {
  readonly keys: readonly TableKey[];
  readonly inserted: readonly Mapped[];
  readonly updated: readonly Mapped[];
  readonly commitSize: number;
  /** What to do with a row without looking at the table; undefined to look. */
  blindly(row: Row): Action | undefined;
  /** Undefined makes the row a fault. */
  decide(row: Row, finding: Finding): Action | undefined;
  /** Hears of each row that goes on. */
  pass?(row: Row, finding: Finding | undefined, isVain: boolean): void;
}

interface Decision extends Change {
  readonly action: Action | undefined;
  readonly finding?: Finding;
  /** An update without a look-up has found no row. */
  isVain?: boolean;
}

export class KeyedWriter {
  private readonly writer: RowWriter<Decision>;
  private readonly operations: Readonly<Record<Exclude<Action, 'none'>, Operation>>;
  private readonly sureUpdate: Operation;
  private readonly finder: Finder;
  private readonly recheck: Finder;
  private readonly keyFields: readonly Field[];
  private readonly keyOf: (row: Row) => Key;
  private readonly isClear: (row: Row) => boolean;
  private readonly examine: (layout: Layout) => {
    differs(stored: Row, row: Row): boolean;
    keyOf(stored: Row): Key;
  };
  /**
   * Whether a row's look-up is bound to give the same before and after the writes for rows with
   * other keys.
   */
  private looksAhead: boolean;
  /** Whether the last plan needed a look-up. */
  private hasLooked = false;
  /** Whether the columns of that look-up were of types that keep clear keys apart. */
  private keepsApart = false;
  private passed: Row[] = [];

  constructor(
    private readonly step: Step,
    private readonly table: Table,
    private readonly rules: KeyedRules,
  ) {
    const { keys, inserted, updated, commitSize } = rules;
    const filter = filterOf(table.database.connection, keys);
    const insert = table.inserter(inserted);
    const update = table.updater(updated, filter);
    this.operations = { insert, update, delete: table.deleter(filter) };
    this.sureUpdate = table.updater(updated, filter, { distinct: true });
    this.finder = table.finder({ columns: table.list([...updated, ...keys]), filter, limit: 1 });
    this.recheck = table.finder({ columns: '1 AS found', filter, limit: 2 });
    this.keyFields = keys.flatMap(({ fields }) => fields);
    this.keyOf = looseKey(this.keyFields);
    this.examine = perLayout((layout) => {
      const checks = updated.map(({ field }, at) => ({
        at,
        index: field.index,
        compare: storedComparator(layout.at(at), field),
      }));
      return {
        differs: (stored, row) =>
          checks.some(({ at, index, compare }) => compare(stored[at], row[index]) !== 0),
        keyOf: exactKey(layout.fields.slice(updated.length)),
      };
    });
    const keepsKey = ({ column, fields }: TableKey): boolean =>
      [...inserted, ...updated].every(
        (value) => !sameName(value.column, column) || value.field.index === fields[0].index,
      ) &&
      (inserted.length === 0 || inserted.some((value) => sameName(value.column, column)));
    this.looksAhead = table.traits.plain && keys.every((key) => isEquality(key) && keepsKey(key));
    const { undoable } = table.traits;
    this.isClear = clearKeyTest(this.keyFields);
    this.writer = new RowWriter(step, table.database, {
      plan: (rows, keepsOrder) => this.plan(rows, keepsOrder),
      apply: (decisions, keepsOrder) =>
        keepsOrder || !decisions[0].finding
          ? this.applyInOrder(decisions, keepsOrder)
          : this.applyByKind(decisions),
      done: (decision, number) => this.done(decision, number),
      refused: (row, error, number) => {
        if (this.hasLooked) {
          step.counters.input++;
        }
        rejectRow(step, row, error, number);
      },
      together: () => undoable && (this.looksAhead || !this.hasLooked),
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

  private async plan(rows: readonly Row[], keepsOrder: boolean): Promise<Decision[]> {
    const blind: Decision[] = [];
    this.hasLooked = false;
    for (const row of rows) {
      const action = this.rules.blindly(row);
      if (action === undefined) {
        break;
      }
      blind.push({ row, action, writes: action !== 'none' });
    }
    if (blind.length > 0) {
      return blind;
    }
    const results = await this.finder.many(
      this.looksAhead && rows.length > 1 ? this.independent(rows, keepsOrder) : [rows[0]],
    );
    this.hasLooked = true;
    this.keepsApart =
      results.length > 1 &&
      keepApart(results[0].layout.columns.slice(this.rules.updated.length), this.keyFields);
    if (keepsOrder && results.length > 1 && !this.keepsApart) {
      this.looksAhead = false;
      results.length = 1;
    }
    return this.decide(rows, results);
  }

  /**
   * The first rows, as far as all need a look-up and no key comes twice. With `keepsOrder` there is no
   * second try, so that must be certain beforehand.
   */
  private independent(rows: readonly Row[], keepsOrder: boolean): readonly Row[] {
    const keys = new Set<Key>();
    const end = rows.findIndex(
      (row) =>
        this.rules.blindly(row) !== undefined ||
        (keepsOrder && !this.isClear(row)) ||
        keys.size === keys.add(this.keyOf(row)).size,
    );
    return end < 0 ? rows : rows.slice(0, Math.max(end, 1));
  }

  private decide(rows: readonly Row[], results: readonly Rows[]): Decision[] {
    const decisions: Decision[] = [];
    const found = new Set<Key>();
    for (const {
      layout,
      rows: [stored],
    } of results) {
      const row = rows[decisions.length];
      let finding: Finding = 'missing';
      if (stored) {
        const { differs, keyOf } = this.examine(layout);
        if (results.length > 1 && found.size === found.add(keyOf(stored)).size) {
          break;
        }
        finding = differs(stored, row) ? 'different' : 'same';
      }
      const action = this.rules.decide(row, finding);
      // The step fails here, so what comes before must be settled first, and what follows left
      // alone.
      const fails = action === undefined && !this.step.hasErrorHop;
      if (!fails || decisions.length === 0) {
        decisions.push({ row, action, finding, writes: action !== undefined && action !== 'none' });
      }
      if (fails) {
        break;
      }
    }
    return decisions;
  }

  /** In this order, a clash between the rows fails the group, which is then taken row by row. */
  private async applyByKind(decisions: readonly Decision[]): Promise<void> {
    const rowsTo = (action: Action): Row[] =>
      decisions.filter((next) => next.action === action).map(({ row }) => row);
    const send = (operation: Operation, rows: readonly Row[]): Promise<unknown> | undefined => {
      if (rows.length > 1) {
        return operation.many(rows);
      }
      return rows.length === 1 ? operation.one(rows[0]) : undefined;
    };
    const inserts = rowsTo('insert');
    await send(this.operations.insert, inserts);
    const isCertain = this.keepsApart && this.keyFields.every(({ type }) => type === 'Integer');
    if (inserts.length > 1 && !isCertain) {
      await this.verify(inserts);
    }
    await send(this.sureUpdate, rowsTo('update'));
    await send(this.operations.delete, rowsTo('delete'));
  }

  private async applyInOrder(decisions: readonly Decision[], keepsOrder: boolean): Promise<void> {
    const writes = decisions.filter((next) => next.writes);
    for (const [action, run] of runsOf(writes, (next) => next.action as Exclude<Action, 'none'>)) {
      const operation = this.operations[action];
      const rows = run.map(({ row }) => row);
      try {
        if (action === 'insert' && !keepsOrder && rows.length > 1) {
          await operation.many(rows);
          continue;
        }
        const outcomes =
          rows.length > 1 ? await operation.each(rows) : [await operation.one(rows[0])];
        run.forEach((next, at) => (next.isVain = outcomes[at].count === 0));
      } catch (error) {
        const failed = run[rows.length > 1 ? (rowsBefore(error) ?? -1) : 0];
        throw failedAfter(failed && decisions.indexOf(failed), error);
      }
    }
  }

  /**
   * Keys that differ for us may be one for the database, by its collation or by rounding. Each must
   * now find just its own row.
   */
  private async verify(inserts: readonly Row[]): Promise<void> {
    const nullTests = this.keyFields.map((field) => ({
      index: field.index,
      isNull: nullTest(field),
    }));
    const results = await this.recheck.many(inserts);
    const hasNull = (row: Row): boolean =>
      nullTests.some(({ index, isNull }) => isNull(row[index]));
    if (
      results.every(
        ({ rows }, at) => rows.length === 1 || (rows.length === 0 && hasNull(inserts[at])),
      )
    ) {
      return;
    }
    this.looksAhead = false;
    throw new KettleError('the keys must be looked up one by one');
  }

  private done({ row, action, finding, isVain = false }: Decision, number: number): void {
    const { counters } = this.step;
    if (finding) {
      counters.input++;
    }
    if (action === undefined) {
      const key = rowFormatter(new Layout(this.keyFields))(
        this.keyFields.map(({ index }) => row[index]),
      );
      const field = this.keyFields.map(({ name }) => name).join(', ');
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
