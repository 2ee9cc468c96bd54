import { UNREAD_GROUP } from '../../core/model/unread-settings';
import type { Tags } from '../elements';
import type { StoredRow } from './tables';

/** The code of a plugin's setting holds its group and its key. */
const ATTACHED = /^_ATTR_\w*\t([^\t]*)\t(.*)$/s;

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
   * The groups of settings that plugins have attached, and as one more group what nobody has asked
   * for. Codes that match `inert` are left out.
   */
  rest(inert?: RegExp): Tags | undefined {
    const groups = new Map<string, Tags[]>();
    for (const row of this.unread) {
      const value = row.value_str || numberOf(row);
      const [, name = UNREAD_GROUP, code = row.code] = ATTACHED.exec(row.code) ?? [];
      if (value && !inert?.test(row.code)) {
        const key = Number(row.nr) === 0 ? code : `${code}#${row.nr}`;
        groups.set(name, [...(groups.get(name) ?? []), { key, value }]);
      }
    }
    const group = [...groups].map(([name, attribute]) => ({ name, attribute }));
    return group.length > 0 ? { group } : undefined;
  }
}
