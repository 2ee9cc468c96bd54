/** Finds the version of a slowly changing dimension's entry that is valid at a row's date. */
import { Cache } from '../../../core/cache';
import type { Step } from '../../../core/engine/step';
import { DataError } from '../../../core/errors';
import { column, type Column } from '../../../core/values/column';
import type { Key } from '../../../core/values/compare';
import { reader } from '../../../core/values/convert';
import type { Field, Layout } from '../../../core/values/layout';
import type { Integer, Row } from '../../../core/values/value';
import { derived } from '../../../database/bind';
import type { Mapped } from '../../../core/model/table-use';
import type { Rows } from '../../../database/driver';
import { cacheKey, exactKey, filterOf, type TableKey } from '../shared/keys';
import { conforming, perLayout } from '../shared/per-layout';
import type { Finder, Table } from '../shared/table';
import type { DimensionOptions } from './dimension-options';
import { LookAhead } from '../shared/look-ahead';
import { type Bound, FirstMatches } from '../shared/first-match';
import { Histories, LONG_HISTORY } from './histories';
import { isValidAt, type Version } from './version';

export function dateReader(
  { dateField }: DimensionOptions,
  input: Layout,
  step: Step,
): (row: Row) => number {
  const field = dateField ? input.find(dateField) : undefined;
  const read = field && reader(field, 'Date');
  if (!read) {
    return () => step.run.startDate;
  }
  return (row) => {
    const date = read(row);
    if (date === null) {
      throw new DataError('it is null, so no version of the dimension can be chosen', {
        field: dateField,
      });
    }
    return date;
  };
}

const VALIDITY: readonly Bound<Version, number, number>[] = [
  { valueIn: ({ from }) => from, order: compareTimes, admits: (from, date) => from <= date },
  { valueIn: ({ to }) => to, order: (a, b) => compareTimes(b, a), admits: (to, date) => to > date },
];

/** They may be infinite. */
function compareTimes(a: number, b: number): number {
  return a === b ? 0 : a - b;
}

/** What the versions need to know of a step that also writes. */
export interface Writing {
  /** Sends the writes that wait. */
  flush(): Promise<void>;
  /** The earliest that a column may make of the end of a version that has not ended. */
  readonly horizon: number;
}

export class Versions {
  readonly ahead: LookAhead;
  readonly histories: Histories | undefined;
  private readonly finder: Finder;
  private readonly cache: Cache<Version>;
  private readonly keyOf: (row: Row) => Key;
  private readonly columns: readonly Column[];
  private readonly conform: (result: Rows) => Row[];

  /** `attributes` are named as in the table, and have the types that their values are wanted in. */
  constructor(
    private readonly step: Step,
    private readonly table: Table,
    options: DimensionOptions,
    private readonly keys: readonly Mapped[],
    attributes: readonly Column[],
    private readonly dateOf: (row: Row) => number,
    private readonly writing?: Writing,
  ) {
    const { keyColumn, versionColumn, fromColumn, toColumn, hasOtherStart, otherStart } = options;
    const date = [derived(column('date', 'Date'), dateOf)];
    const mayBeOpen = (hasOtherStart && otherStart === 'null') || otherStart === 'column_value';
    const entry = keys.map(({ column, field }) => ({ column, condition: '=', fields: [field] }));
    const conditions: TableKey[] = [
      ...entry,
      { column: fromColumn, condition: mayBeOpen ? '<= OR NULL' : '<=', fields: date },
      { column: toColumn, condition: '>', fields: date },
    ];
    const fields = keys.map(({ field }) => field);
    this.columns = [
      column(keyColumn, 'Integer'),
      // Whoever only reads may name no version.
      column(versionColumn || keyColumn, 'Integer'),
      column(fromColumn, 'Date'),
      column(toColumn, 'Date'),
      ...attributes,
    ];
    const finderOf = (wanted: readonly TableKey[], limit: number): Finder =>
      table.finder({
        columns: this.list(this.columns),
        filter: filterOf(table.database.connection, wanted),
        limit,
      });
    this.finder = finderOf(conditions, 1);
    this.ahead = new LookAhead(
      this.finder,
      table,
      keys,
      options.dateField ? undefined : cacheKey(fields),
    );
    if (writing && keys.length > 0) {
      this.histories = new Histories(this.ahead, {
        finder: finderOf(entry, LONG_HISTORY),
        versionsIn: (result) => this.versionsIn(result),
        dateOf,
        mayBeOpen,
        horizon: writing.horizon,
      });
    }
    // An Integer differs from a stored Number that only rounds to it.
    const conformerOf = perLayout((layout) =>
      conforming(
        this.columns.map((wanted, at) =>
          attributes.includes(wanted) &&
          wanted.type === 'Integer' &&
          layout.at(at).type === 'Number'
            ? layout.at(at)
            : wanted,
        ),
      ),
    );
    this.conform = (result) => (result.rows.length > 0 ? conformerOf(result.layout)(result) : []);
    this.cache = new Cache(options.cacheSize);
    this.keyOf = cacheKey(fields);
  }

  /** Asks for all of a batch that the cache lacks, or may lose before its turn. */
  async lookAhead(batch: readonly Row[]): Promise<void> {
    const lacking = new Set<Key>();
    for (const row of batch) {
      if (!this.isCached(row)) {
        lacking.add(this.keyOf(row));
      }
    }
    const wanted =
      lacking.size === 0 || this.cache.hasRoomFor(lacking.size)
        ? batch.filter((row) => lacking.has(this.keyOf(row)))
        : batch;
    await this.ahead.load(wanted);
    await this.histories?.load(wanted);
  }

  cached(row: Row): Version | undefined {
    const version = this.cache.get(this.keyOf(row));
    return version && isValidAt(version, this.dateOf(row)) ? version : undefined;
  }

  /** It waits only if the table must be asked now. */
  fetch(row: Row): Version | undefined | Promise<Version | undefined> {
    const answer = this.ahead.answer(row);
    const known = answer ? this.versionsIn(answer) : this.histories?.find(row);
    return known ? this.take(row, known) : this.ask(row).then((found) => this.take(row, found));
  }

  remember(row: Row, version: Version): Version {
    this.cache.set(this.keyOf(row), version);
    return version;
  }

  /** Reads the whole table, and gives a function that searches it. `stored` are its key columns. */
  async preload(stored: readonly Column[]): Promise<(row: Row) => Version | undefined> {
    const all = [...this.columns, ...stored];
    const keyFields: Field[] = stored.map((key, index) => ({ ...key, index }));
    const conform = conforming(all);
    const keyOf = exactKey(keyFields);
    const entries = new FirstMatches(VALIDITY, isValidAt);
    for await (const part of this.table.database
      .prepare(`SELECT ${this.list(all)} FROM ${this.table.name}`)
      .stream([])) {
      for (const row of conform(part)) {
        const key = keyOf(row.splice(this.columns.length));
        entries.add(key, this.versionOf(row));
      }
    }
    const readers = this.keys.map(({ field }, at) => reader(field, stored[at].type));
    return (row) => {
      const date = this.dateOf(row);
      return entries.find(keyOf(readers.map((read) => read(row))), date);
    };
  }

  /** A row without a date fails when its turn comes. */
  private isCached(row: Row): boolean {
    try {
      return this.cached(row) !== undefined;
    } catch {
      return true;
    }
  }

  private take(row: Row, found: readonly Version[]): Version | undefined {
    this.step.counters.input++;
    return found.length > 0 ? this.remember(row, found[0]) : undefined;
  }

  private async ask(row: Row): Promise<Version[]> {
    await this.writing?.flush();
    return this.versionsIn(await this.finder.one(row));
  }

  private versionsIn(result: Rows): Version[] {
    return this.conform(result).map((row) => this.versionOf(row));
  }

  private list(columns: readonly Column[]): string {
    return this.table.list(columns.map(({ name }) => ({ column: name })));
  }

  private versionOf(row: Row): Version {
    return {
      key: row[0] as Integer,
      number: Number(row[1]),
      from: (row[2] as number | null) ?? -Infinity,
      to: (row[3] as number | null) ?? -Infinity,
      values: row.slice(4),
    };
  }
}
