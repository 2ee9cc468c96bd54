import type { Mapped } from '../../../core/model/table-use';
import type { Key } from '../../../core/values/compare';
import type { Integer, Row } from '../../../core/values/value';
import { layoutOf } from '../../../database/catalog';
import type { Rows } from '../../../database/driver';
import { clearKeyTest, keepApart, looseKey } from './keys';
import type { Finder, Table } from './table';
import { firstInteger } from '../../../database/sql/sequence';

/**
 * Looks up a batch ahead, and asks again for a row whose answer a write since then may have
 * changed.
 */
export class LookAhead {
  private answers = new Map<Row, Rows>();
  private readonly written = new Set<Key>();
  private readonly writtenIds = new Set<string>();
  private wroteOddKey = false;
  private keepsApart: boolean | undefined;
  private readonly keyOf: (row: Row) => Key;
  private readonly isClear: (row: Row) => boolean;

  /** The first column that `finder` gives is the technical key. */
  constructor(
    private readonly finder: Finder,
    private readonly table: Table,
    private readonly keys: readonly Mapped[],
    private readonly flush: () => Promise<void> | undefined,
  ) {
    const fields = keys.map(({ field }) => field);
    this.keyOf = looseKey(fields);
    this.isClear = clearKeyTest(fields);
  }

  async load(rows: readonly Row[]): Promise<void> {
    const results = rows.length > 0 ? await this.finder.many(rows) : [];
    this.answers = new Map(rows.map((row, at) => [row, results[at]]));
    this.written.clear();
    this.writtenIds.clear();
    if (rows.length > 0 && this.keys.length > 0 && this.keepsApart === undefined) {
      const { database, name } = this.table;
      const { columns } = await layoutOf(database, name, this.table.list(this.keys));
      this.keepsApart = keepApart(
        columns,
        this.keys.map(({ field }) => field),
      );
    }
    this.wroteOddKey = !this.keepsApart;
  }

  async find(row: Row): Promise<Rows> {
    const answer = this.answers.get(row);
    if (answer && (this.written.size === 0 || this.stillHolds(row, answer))) {
      return answer;
    }
    await this.flush();
    return this.finder.one(row);
  }

  /** `id` is the technical key that was found for the row, if any. */
  wrote(row: Row, id?: Integer): void {
    this.written.add(this.keyOf(row));
    this.writtenIds.add(String(id));
    this.wroteOddKey ||= !this.isClear(row);
  }

  private stillHolds(row: Row, answer: Rows): boolean {
    if (this.written.has(this.keyOf(row))) {
      return false;
    }
    return answer.rows.length > 0
      ? !this.writtenIds.has(String(firstInteger(answer)))
      : !this.wroteOddKey && this.isClear(row);
  }
}
