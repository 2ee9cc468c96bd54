import type { Key } from '../../../core/values/compare';
import type { Field } from '../../../core/values/layout';
import type { Integer, Row } from '../../../core/values/value';
import type { Rows } from '../../../database/driver';
import { looseKey } from './keys';
import type { Finder } from './table';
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
  private readonly keyOf: (row: Row) => Key;

  /** The first column that `finder` gives is the technical key. */
  constructor(
    private readonly finder: Finder,
    private readonly keys: readonly Field[],
    private readonly flush: () => Promise<void> | undefined,
  ) {
    this.keyOf = looseKey(keys);
  }

  async load(rows: readonly Row[]): Promise<void> {
    const results = rows.length > 0 ? await this.finder.many(rows) : [];
    this.answers = new Map(rows.map((row, at) => [row, results[at]]));
    this.written.clear();
    this.writtenIds.clear();
    this.wroteOddKey = false;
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
    this.wroteOddKey ||= this.isOdd(row);
  }

  private stillHolds(row: Row, answer: Rows): boolean {
    if (this.written.has(this.keyOf(row))) {
      return false;
    }
    return answer.rows.length > 0
      ? !this.writtenIds.has(String(firstInteger(answer)))
      : !this.wroteOddKey && !this.isOdd(row);
  }

  /** Only for whole numbers and ASCII is it certain which keys a database can take as equal. */
  private isOdd(row: Row): boolean {
    return this.keys.some(({ type, index }) =>
      type === 'String'
        ? /[^ -~]/.test((row[index] as string | null) ?? '')
        : type !== 'Integer' && type !== 'Boolean',
    );
  }
}
