/** Looks rows up by their keys, many at once where that is safe, and decides what to do with each. */
import type { Step } from '../../../core/engine/step';
import { KettleError } from '../../../core/errors';
import type { Mapped } from '../../../core/model/table-use';
import { sameName } from '../../../core/names';
import { comparator, type Key, nullTest } from '../../../core/values/compare';
import type { Field, Layout } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';
import type { Rows } from '../../../database/driver';
import {
  clearKeyTest,
  exactKey,
  filterOf,
  isEquality,
  keepApart,
  looseKey,
  type TableKey,
} from './keys';
import { OwnWrites } from './own-writes';
import { perLayout } from './per-layout';
import type { Change } from './row-writer';
import type { Finder, Table } from './table';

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

export interface Decision extends Change {
  readonly action: Action | undefined;
  /** Only for a row that is looked up. */
  readonly finding?: Finding;
  /** Only in a group whose keys are all sure, and may recur. */
  readonly sureKey?: Key;
  /** An update without a look-up has found no row. */
  isVain?: boolean;
}

export const isWrite = (action: Action | undefined): action is Exclude<Action, 'none'> =>
  action !== undefined && action !== 'none';

/** A plan that ends early was made for too many rows, and the next is made for few more than these. */
const SPARE_ROWS = 8;

export class KeyedPlanner {
  private readonly own: OwnWrites;
  private readonly finder: Finder;
  private readonly recheck: Finder;
  readonly keyFields: readonly Field[];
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
  looksAhead: boolean;
  /** Whether the last plan needed a look-up. */
  hasLooked = false;
  /** Whether the columns of that look-up were of types that keep clear keys apart. */
  private keepsApart = false;
  /** The most rows for the next plan with keys that recur. */
  private horizon = Infinity;

  constructor(
    private readonly step: Step,
    table: Table,
    private readonly rules: KeyedRules,
  ) {
    const { keys, inserted, updated } = rules;
    const filter = filterOf(table.database.connection, keys);
    this.own = new OwnWrites(table, keys, updated);
    this.finder = table.finder({ columns: table.list([...updated, ...keys]), filter, limit: 1 });
    this.recheck = table.finder({ columns: '1 AS found', filter, limit: 2 });
    this.keyFields = keys.flatMap(({ fields }) => fields);
    this.keyOf = looseKey(this.keyFields);
    this.examine = perLayout((layout) => {
      const checks = updated.map(({ field }, at) => ({
        at,
        index: field.index,
        compare: comparator(layout.at(at), field),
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
    this.isClear = clearKeyTest(this.keyFields);
  }

  async plan(rows: readonly Row[], keepsOrder: boolean): Promise<Decision[]> {
    const blind: Decision[] = [];
    this.hasLooked = false;
    for (const row of rows) {
      const action = this.rules.blindly(row);
      if (action === undefined) {
        break;
      }
      blind.push({ row, action, writes: action !== 'none' });
    }
    const mayLookAhead = this.looksAhead && rows.length > 1 && blind.length < rows.length;
    const sure = mayLookAhead ? this.own.sureKeys(rows.slice(0, this.horizon)) : [];
    if (blind.length > 0 && sure.length <= blind.length) {
      return blind;
    }
    const independent = mayLookAhead ? this.independent(rows, keepsOrder) : [rows[0]];
    if (sure.length > independent.length) {
      return this.planRecurring(rows, sure);
    }
    const results = await this.finder.many(independent);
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
   * Keys that differ for us may be one for the database, by its collation or by rounding. Each must
   * now find just its own row.
   */
  async verifyInserts(inserts: readonly Row[]): Promise<void> {
    const isCertain = this.keepsApart && this.keyFields.every(({ type }) => type === 'Integer');
    if (inserts.length < 2 || isCertain || this.own.sureKeys(inserts).length >= inserts.length) {
      return;
    }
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

  /** Each key is looked up once, and then follows what is done for its rows. */
  private async planRecurring(rows: readonly Row[], keys: readonly Key[]): Promise<Decision[]> {
    const asked = new Map(keys.map((key, at) => [key, rows[at]]));
    const results = await this.finder.many([...asked.values()]);
    this.hasLooked = true;
    const known = new Map<Key, Rows | undefined>(
      [...asked.keys()].map((key, at) => [key, results[at]]),
    );
    const decisions: Decision[] = [];
    for (const [at, sureKey] of keys.entries()) {
      const row = rows[at];
      const result = known.get(sureKey);
      if (!result) {
        break;
      }
      const blind = this.rules.blindly(row);
      const finding = blind ? undefined : this.findingOf(result, row);
      const action = finding ? this.rules.decide(row, finding) : blind;
      if (!this.add(decisions, { row, action, finding, sureKey, writes: isWrite(action) })) {
        break;
      }
      known.set(sureKey, isWrite(action) ? this.own.after(action, row, result) : result);
    }
    this.horizon =
      decisions.length < keys.length ? decisions.length + SPARE_ROWS : 2 * this.horizon;
    return decisions;
  }

  private findingOf({ layout, rows: [stored] }: Rows, row: Row): Finding {
    if (!stored) {
      return 'missing';
    }
    return this.examine(layout).differs(stored, row) ? 'different' : 'same';
  }

  /** Whether more decisions may follow. */
  private add(decisions: Decision[], decision: Decision): boolean {
    // The step fails here, so what comes before must be settled first, and what follows left alone.
    const fails = decision.action === undefined && !this.step.hasErrorHop;
    if (!fails || decisions.length === 0) {
      decisions.push(decision);
    }
    return !fails;
  }

  private decide(rows: readonly Row[], results: readonly Rows[]): Decision[] {
    const decisions: Decision[] = [];
    const found = new Set<Key>();
    for (const result of results) {
      const row = rows[decisions.length];
      const [stored] = result.rows;
      const isRepeated =
        stored &&
        results.length > 1 &&
        found.size === found.add(this.examine(result.layout).keyOf(stored)).size;
      if (isRepeated) {
        break;
      }
      const finding = this.findingOf(result, row);
      const action = this.rules.decide(row, finding);
      if (!this.add(decisions, { row, action, finding, writes: isWrite(action) })) {
        break;
      }
    }
    return decisions;
  }
}
