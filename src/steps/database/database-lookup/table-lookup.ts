import { Cache } from '../../../core/cache';
import { DataError } from '../../../core/errors';
import type { Counters } from '../../../core/run/result';
import type { Column } from '../../../core/values/column';
import type { Key } from '../../../core/values/compare';
import type { Row } from '../../../core/values/value';
import type { Rows } from '../../../database/driver';
import { cacheKey, filterOf, type TableKey } from '../shared/keys';
import { isHashed, LoadedTable } from './loaded-table';
import { conforming } from '../shared/per-layout';
import { isFatal } from '../shared/row-writer';
import type { Finder, Table } from '../shared/table';

export interface LookupRules {
  /**
   * Their fields are those of the rows that `find` is given, and have the types of the table's
   * columns.
   */
  readonly keys: readonly TableKey[];
  /** The columns to fetch, with the types that are wanted. */
  readonly columns: readonly Column[];
  readonly orderBy: string;
  readonly failsOnMultiple: boolean;
  /** Negative for no cache. */
  readonly cacheSize: number;
  readonly cachesMisses: boolean;
  readonly loadsAll: boolean;
}

/** The values that were found; null if there were none. */
export type Found = Row | null | { readonly error: unknown };

/**
 * Looks up many keys in one round trip, and counts as if it had gone through Kettle's cache one by
 * one.
 */
export class TableLookup {
  private readonly finder: Finder;
  private readonly cache: Cache<Row | null>;
  private readonly keyOf: (row: Row) => Key;
  private readonly conform: (result: Rows) => Row[];
  private loaded: LoadedTable | undefined;

  constructor(
    private readonly table: Table,
    private readonly rules: LookupRules,
    private readonly counters: Counters,
  ) {
    const { keys, columns, orderBy, failsOnMultiple, cacheSize } = rules;
    const list = table.list(columns.map(({ name }) => ({ column: name }))) || '1 AS found';
    this.finder = table.finder({
      columns: list,
      filter: filterOf(table.database.connection, keys),
      orderBy,
      limit: failsOnMultiple ? 2 : 1,
    });
    this.cache = new Cache(keys.every(isHashed) ? cacheSize : -1);
    this.keyOf = cacheKey(keys.flatMap(({ fields }) => fields));
    this.conform = conforming(columns);
  }

  async find(wanted: readonly Row[]): Promise<Found[]> {
    const { rules, cache } = this;
    if (rules.loadsAll && rules.keys.every(LoadedTable.canTest)) {
      this.loaded ??= await this.load();
      const { loaded } = this;
      return wanted.map((row) => loaded.find(row)?.slice(0, rules.columns.length) ?? null);
    }
    const keys = wanted.map(this.keyOf);
    const known = new Map<Key, Found>();
    const missing = new Map<Key, Row>();
    keys.forEach((key, at) => {
      const cached = cache.get(key);
      if (cached === undefined) {
        missing.set(key, wanted[at]);
      } else {
        known.set(key, cached);
      }
    });
    const fetched = await this.fetch([...missing.values()]);
    [...missing.keys()].forEach((key, at) => known.set(key, fetched[at]));
    return keys.map((key) => {
      const found = known.get(key) ?? null;
      if (cache.get(key) !== undefined) {
        return found;
      }
      if (Array.isArray(found)) {
        this.counters.input++;
      }
      if (Array.isArray(found) || (found === null && rules.cachesMisses)) {
        cache.set(key, found);
      }
      return found;
    });
  }

  private async fetch(wanted: readonly Row[]): Promise<Found[]> {
    if (wanted.length === 0) {
      return [];
    }
    try {
      const results = await this.table.database.guard(() => this.finder.many(wanted));
      return results.map((result) =>
        result.rows.length > 1 && this.rules.failsOnMultiple
          ? { error: new DataError(`${this.table.name} has several rows with this key`) }
          : (this.conform(result)[0] ?? null),
      );
    } catch (error) {
      if (isFatal(error)) {
        throw error;
      }
      if (wanted.length === 1) {
        return [{ error }];
      }
      const half = wanted.length >> 1;
      return [
        ...(await this.fetch(wanted.slice(0, half))),
        ...(await this.fetch(wanted.slice(half))),
      ];
    }
  }

  private async load(): Promise<LoadedTable> {
    const { table, rules } = this;
    const { keys, columns, orderBy } = rules;
    const stored = keys.map(({ column, fields }, at) => ({
      ...(fields[0] ?? { type: 'String', length: -1, precision: -1 }),
      name: column,
      index: columns.length + at,
    }));
    const list = table.list([...columns, ...stored].map(({ name }) => ({ column: name })));
    const conform = conforming([...columns, ...stored]);
    const loaded = new LoadedTable(keys, stored);
    for await (const part of table.database
      .prepare(`SELECT ${list} FROM ${table.name}${orderBy && ` ORDER BY ${orderBy}`}`)
      .stream([])) {
      for (const row of conform(part)) {
        loaded.add(row);
      }
      this.counters.input += part.rows.length;
    }
    return loaded;
  }
}
