import { defineMend } from '../../../core/guards';
import { comparator, type Key } from '../../../core/values/compare';
import type { Field } from '../../../core/values/layout';
import type { Row, Value } from '../../../core/values/value';
import { type Bound, FirstMatches } from '../shared/first-match';
import { cacheKey, exactKey, isEquality, type TableKey } from '../shared/keys';

type Groups = FirstMatches<Row, Row, Value>;

const ORDERS: Readonly<Record<string, ((order: number) => boolean) | undefined>> = {
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

const ignoresScale = defineMend({
  kind: 'misread-values',
  sentence: 'a BigNumber finds its equal in a loaded table, whatever their scales',
});

/** Kettle caches a look-up only if all its conditions are such. */
export const isHashed = (key: TableKey): boolean => isEquality(key) || key.condition === 'IS NULL';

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

/** The conditions of a key that hold for all values up to some one, or from some one on. */
function boundsOf(key: TableKey, stored: Field): Bound<Row, Row, Value>[] {
  const { condition, fields } = key;
  if (condition === 'BETWEEN') {
    return ['>=', '<='].flatMap((part, at) =>
      boundsOf({ ...key, condition: part, fields: [fields[at]] }, stored),
    );
  }
  const holds = ORDERS[condition];
  if (!holds || condition === '<>') {
    return [];
  }
  const compare = comparator(stored);
  const [{ index }] = fields;
  return [
    {
      valueIn: (candidate) => candidate[stored.index],
      order: condition.startsWith('<') ? compare : (a, b) => compare(b, a),
      admits: (value, row) => holds(compare(value, row[index])),
    },
  ];
}

/**
 * A table in memory. Keys are compared as Kettle compares values: with case, and with null as the
 * least.
 */
export class LoadedTable {
  private readonly groups: Groups;
  private readonly storedKey: (row: Row) => Key;
  private readonly wantedKey: (row: Row) => Key;
  /** For the keys that miss only by their scale. */
  private readonly byValue?: {
    rows: Groups;
    stored(row: Row): Key;
    wanted(row: Row): Key;
  };
  /** Otherwise only the first row of each key can be found. */
  private readonly hasTests: boolean;

  /** `stored` has the table's field for each key, whose own fields must be of that type. */
  constructor(keys: readonly TableKey[], stored: readonly Field[]) {
    const storedFields = stored.filter((_, at) => isEquality(keys[at]));
    const wantedFields = keys.filter(isEquality).map(({ fields }) => fields[0]);
    const keyOf = keys.every(isHashed) ? cacheKey : exactKey;
    const tests = keys.flatMap((key, at) => (isEquality(key) ? [] : testOf(key, stored[at])));
    const bounds = keys.flatMap((key, at) => boundsOf(key, stored[at]));
    const matches = (candidate: Row, row: Row): boolean =>
      tests.every((test) => test(candidate, row));
    this.hasTests = tests.length > 0;
    this.groups = new FirstMatches(bounds, matches);
    this.storedKey = keyOf(storedFields);
    this.wantedKey = keyOf(wantedFields);
    if (keyOf === cacheKey && storedFields.some(({ type }) => type === 'BigNumber')) {
      this.byValue = {
        rows: new FirstMatches(bounds, matches),
        stored: cacheKey(storedFields, { ignoresScale: true }),
        wanted: cacheKey(wantedFields, { ignoresScale: true }),
      };
    }
  }

  static canTest(key: TableKey): boolean {
    return isEquality(key) || key.fields.length !== 1 || key.condition in ORDERS;
  }

  add(row: Row): void {
    this.file(this.groups, this.storedKey(row), row);
    if (this.byValue) {
      this.file(this.byValue.rows, this.byValue.stored(row), row);
    }
  }

  /** The first row that matches. */
  find(row: Row): Row | undefined {
    const found = this.groups.find(this.wantedKey(row), row);
    if (found || !this.byValue) {
      return found;
    }
    const equal = this.byValue.rows.find(this.byValue.wanted(row), row);
    return equal && ignoresScale.applies() ? equal : undefined;
  }

  private file(groups: Groups, key: Key, row: Row): void {
    if (this.hasTests || !groups.has(key)) {
      groups.add(key, row);
    }
  }
}
