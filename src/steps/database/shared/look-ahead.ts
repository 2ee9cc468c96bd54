import type { Mapped } from '../../../core/model/table-use';
import { type Key, nullTest } from '../../../core/values/compare';
import type { Integer, Row } from '../../../core/values/value';
import { layoutOf } from '../../../database/catalog';
import type { Rows } from '../../../database/driver';
import { firstInteger } from '../../../database/sql/sequence';
import { sureKeyTest } from './kept-values';
import { cacheKey, clearKeyTest, keepApart, looseKey } from './keys';
import { isFatal } from './row-writer';
import type { Finder, Table } from './table';

/** What has been written for the keys that a database may take as one. */
interface Written {
  /** Undefined unless all those writes had this very key, and the table keeps it as it is. */
  readonly sureKey: Key | undefined;
}

/** Looks up a batch ahead, and knows which of the answers a write since then may have changed. */
export class LookAhead {
  /** The same for rows whose keys are the same in every way. */
  readonly keyOf: (row: Row) => Key;
  readonly isSure: (row: Row) => boolean;
  readonly hasNull: (row: Row) => boolean;
  private answers = new Map<unknown, Rows>();
  private readonly written = new Map<Key, Written>();
  private readonly writtenIds = new Set<Integer | null>();
  private wroteOddKey = false;
  private keepsApart: boolean | undefined;
  private readonly looseKeyOf: (row: Row) => Key;
  private readonly isPlainKey: (row: Row) => boolean;

  /**
   * The first column that `finder` gives is the technical key. Rows with the same `questionOf` get
   * the same answer.
   */
  constructor(
    private readonly finder: Finder,
    private readonly table: Table,
    private readonly keys: readonly Mapped[],
    private readonly questionOf: (row: Row) => unknown = (row) => row,
  ) {
    const fields = keys.map(({ field }) => field);
    const nullTests = fields.map(nullTest);
    this.keyOf = cacheKey(fields);
    this.isSure = sureKeyTest(table, keys);
    this.hasNull = (row) => fields.some(({ index }, at) => nullTests[at](row[index]));
    this.looseKeyOf = looseKey(fields);
    this.isPlainKey = clearKeyTest(fields);
  }

  async load(rows: readonly Row[]): Promise<void> {
    const questions = new Map(rows.map((row) => [this.questionOf(row), row]));
    const results = await this.ask(this.finder, [...questions.values()]);
    const asked = [...questions.keys()];
    this.answers = new Map(results?.map((result, at) => [asked[at], result]));
    this.written.clear();
    this.writtenIds.clear();
    this.wroteOddKey = false;
    if (results && this.keys.length > 0 && this.keepsApart === undefined) {
      const { database, name } = this.table;
      const { columns } = await layoutOf(database, name, this.table.list(this.keys));
      this.keepsApart = keepApart(
        columns,
        this.keys.map(({ field }) => field),
      );
    }
  }

  /** Undefined if that fails. The fault comes again when its row is asked for by itself. */
  async ask(finder: Finder, rows: readonly Row[]): Promise<Rows[] | undefined> {
    if (rows.length === 0) {
      return undefined;
    }
    return this.table.database
      .guard(() => finder.many(rows))
      .catch((error: unknown) => (isFatal(error) ? Promise.reject(error) : undefined));
  }

  /** The answer that was loaded for the row, if it still holds. */
  answer(row: Row): Rows | undefined {
    const answer = this.answers.get(this.questionOf(row));
    return answer && (this.written.size === 0 || this.stillHolds(row, answer)) ? answer : undefined;
  }

  /** Whether the only writes since `load` that bear on the row's key had that very key. */
  isOwn(row: Row): boolean {
    const written = this.written.get(this.looseKeyOf(row));
    return !this.wroteOddKey && (!written || written.sureKey === this.keyOf(row));
  }

  /**
   * `id` is the technical key that was found for the row, if any. Gives what the writes that depend
   * on each other have in common; undefined if they may be any.
   */
  wrote(row: Row, id?: Integer): Key | undefined {
    const key = this.looseKeyOf(row);
    const isSure = this.isSure(row);
    const isClear = isSure || this.isClear(row);
    this.written.set(key, { sureKey: isSure && this.isOwn(row) ? this.keyOf(row) : undefined });
    this.wroteOddKey ||= !isClear;
    if (id !== undefined) {
      this.writtenIds.add(id);
    }
    return isClear ? key : undefined;
  }

  private isClear(row: Row): boolean {
    return this.keepsApart === true && this.isPlainKey(row);
  }

  private stillHolds(row: Row, answer: Rows): boolean {
    if (this.written.has(this.looseKeyOf(row))) {
      return false;
    }
    return answer.rows.length > 0
      ? !this.writtenIds.has(firstInteger(answer))
      : !this.wroteOddKey && (this.isSure(row) || this.isClear(row));
  }
}
