import type { Tags } from '../elements';
import type { StoredRow } from './tables';

const numberOf = ({ value_num: number }: StoredRow): string => (Number(number) === 0 ? '' : number);

/**
 * The rows of an attribute table that belong to one step, entry, transformation or job. Codes are
 * found in any letter case.
 */
export class Attributes {
  private readonly byCode = new Map<string, Map<number, StoredRow>>();
  private readonly unread: Set<StoredRow>;

  constructor(rows: readonly StoredRow[]) {
    this.unread = new Set(rows);
    for (const row of rows) {
      const code = row.code.toLowerCase();
      this.byCode.set(
        code,
        (this.byCode.get(code) ?? new Map<number, StoredRow>()).set(Number(row.nr), row),
      );
    }
  }

  has(code: string, nr = 0): boolean {
    return this.byCode.get(code.toLowerCase())?.has(nr) ?? false;
  }

  /** How many list items have the code. */
  count(code: string): number {
    let count = 0;
    for (const nr of this.byCode.get(code.toLowerCase())?.keys() ?? []) {
      count = Math.max(count, nr + 1);
    }
    return count;
  }

  /**
   * The text or the number. Kettle stores the number 0 as it does an empty text, so both are empty.
   */
  get(code: string, nr = 0): string {
    const row = this.byCode.get(code.toLowerCase())?.get(nr);
    if (!row) {
      return '';
    }
    this.unread.delete(row);
    return row.value_str || numberOf(row);
  }

  isNumber(code: string, nr = 0): boolean {
    return this.byCode.get(code.toLowerCase())?.get(nr)?.value_str === '';
  }

  /**
   * What nobody has asked for, in the shape in which Kettle carries settings that it does not know.
   */
  rest(): Tags | undefined {
    const attribute = [...this.unread]
      .map((row) => ({
        key: row.nr === '0' ? row.code : `${row.code}#${row.nr}`,
        value: row.value_str || numberOf(row),
      }))
      .filter(({ value }) => value);
    return attribute.length > 0 ? { group: { name: 'repository', attribute } } : undefined;
  }
}
