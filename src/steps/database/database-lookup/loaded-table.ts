import { comparator, type Key } from '../../../core/values/compare';
import type { Field } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';
import { exactKey, isEquality, type TableKey } from '../shared/keys';

const ORDERS: Readonly<Record<string, ((order: number) => boolean) | undefined>> = {
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

function testOf(
  { condition, fields }: TableKey,
  stored: Field,
): (candidate: Row, row: Row) => boolean {
  const compare = comparator(stored);
  const at = stored.index;
  const [first, second] = fields.map(({ index }) => index);
  if (fields.length === 0) {
    return (candidate) => (compare(candidate[at], null) === 0) === (condition === 'IS NULL');
  }
  if (condition === 'BETWEEN') {
    return (candidate, row) =>
      compare(candidate[at], row[first]) >= 0 && compare(candidate[at], row[second]) <= 0;
  }
  const holds = ORDERS[condition];
  return (candidate, row) => holds?.(compare(candidate[at], row[first])) ?? false;
}

/**
 * A table in memory. Keys are compared as Kettle compares values: with case, and with null as the
 * least.
 */
export class LoadedTable {
  private readonly groups = new Map<Key, Row[]>();
  private readonly storedKey: (row: Row) => Key;
  private readonly wantedKey: (row: Row) => Key;
  private readonly tests: ReturnType<typeof testOf>[];

  /** `stored` has the table's field for each key, whose own fields must be of that type. */
  constructor(keys: readonly TableKey[], stored: readonly Field[]) {
    this.storedKey = exactKey(stored.filter((_, at) => isEquality(keys[at])));
    this.wantedKey = exactKey(keys.filter(isEquality).map(({ fields }) => fields[0]));
    this.tests = keys.flatMap((key, at) => (isEquality(key) ? [] : testOf(key, stored[at])));
  }

  static canTest(key: TableKey): boolean {
    return isEquality(key) || key.fields.length !== 1 || key.condition in ORDERS;
  }

  add(row: Row): void {
    const key = this.storedKey(row);
    const group = this.groups.get(key);
    if (!group) {
      this.groups.set(key, [row]);
    } else if (this.tests.length > 0) {
      group.push(row);
    }
  }

  /** The first row that matches. */
  find(row: Row): Row | undefined {
    return this.groups
      .get(this.wantedKey(row))
      ?.find((candidate) => this.tests.every((test) => test(candidate, row)));
  }
}
