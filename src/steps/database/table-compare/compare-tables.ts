/** Walks two tables in the order of their keys, and tells how they differ. */
import { RowStore } from '../../../core/engine/spill';
import {
  comparator,
  type Field,
  type Layout,
  reader,
  type Row,
  rowComparator,
} from '../../../core/values';
import type { Database } from '../../../database/database';

export interface Side {
  readonly database: Database;
  /** Quoted, with its schema. */
  readonly table: string;
}

/** Its texts are Kettle's, as they go into error rows. */
export interface Difference {
  readonly code: string;
  readonly description: string;
  readonly field?: string;
  readonly key?: string;
  readonly values?: readonly [string, string];
}

export interface Counts {
  errors: number;
  reference: number;
  compared: number;
  left: number;
  inner: number;
  right: number;
}

const isAmong = (names: readonly string[], name: string): boolean =>
  names.some((one) => one.toLowerCase() === name.toLowerCase());
const textOf = (field: Field, row: Row): string => String(reader(field, 'String')(row));

async function columnsOf(
  { database, table }: Side,
  excluded: readonly string[],
): Promise<string[]> {
  const { names } = await database.prepare(`SELECT * FROM ${table}`).describe();
  return names.filter((name) => !isAmong(excluded, name));
}

function sortedQuery(
  { database, table }: Side,
  keys: readonly string[],
  columns: readonly string[],
): string {
  const listed = (names: readonly string[]): string =>
    names.map((name) => database.connection.quote(name)).join(', ');
  const others = columns.filter((name) => !isAmong(keys, name));
  return `SELECT ${listed([...keys, ...others])} FROM ${table} ORDER BY ${listed(keys)}`;
}

function shapeDifferences(
  sides: readonly Side[],
  columns: readonly string[][],
  keys: readonly string[],
): Difference[] {
  const [first, second] = sides;
  const [ours, theirs] = columns;
  if (ours.length !== theirs.length) {
    const description =
      `The number of fields in reference table '${first.table}' is different (${ours.length}) ` +
      `from the number of fields in compare table '${second.table}' (${theirs.length})`;
    return [{ code: 'TAC001', description }];
  }
  return ['reference', 'compare'].flatMap((role, at) =>
    keys
      .filter((key) => !isAmong(columns[at], key))
      .map((key) => ({
        code: `TAC00${2 + at}`,
        description: `Key '${key}' was not found in ${role} table '${sides[at].table}'`,
      })),
  );
}

/** Yields each difference and counts in `counts`. Tables of different shapes give only `errors`. */
export async function* compareTables(
  sides: readonly [Side, Side],
  keys: readonly string[],
  excluded: readonly string[],
  counts: Counts,
): AsyncGenerator<Difference> {
  const [reference, compared] = sides;
  const columns = [await columnsOf(reference, excluded), await columnsOf(compared, excluded)];
  const misfits = shapeDifferences(sides, columns, keys);
  counts.errors += misfits.length;
  if (misfits.length > 0) {
    return yield* misfits;
  }
  // Each is read to its end first, as both may be in one session.
  const stores = [new RowStore(), new RowStore()];
  try {
    const layouts: Layout[] = [];
    for (const [at, side] of sides.entries()) {
      for await (const { layout, rows } of side.database
        .prepare(sortedQuery(side, keys, columns[at]))
        .stream([])) {
        layouts[at] = layout;
        for (const row of rows) {
          stores[at].add(row);
        }
      }
    }
    [counts.reference, counts.compared] = stores.map(({ size }) => size);
    yield* rowDifferences(sides, layouts, stores, keys.length, counts);
  } finally {
    for (const store of stores) {
      store.clear();
    }
  }
}

function* rowDifferences(
  [reference, compared]: readonly Side[],
  [{ fields: ours }, { fields: theirs }]: readonly Layout[],
  stores: readonly RowStore[],
  keyCount: number,
  counts: Counts,
): Generator<Difference> {
  const [ourKeys, theirKeys] = [ours, theirs].map((fields) => fields.slice(0, keyCount));
  const order = rowComparator(ourKeys, theirKeys);
  const values = ours
    .slice(keyCount)
    .map((field) => ({ field, compare: comparator(field, theirs[field.index]) }));
  const keyOf = (keys: readonly Field[], row: Row): string =>
    keys.map((field) => `${field.name} = '${textOf(field, row)}'`).join(' and ');
  const shown = (field: Field, row: Row): string =>
    field.type === 'String' ? `'${textOf(field, row)}'` : textOf(field, row);
  const unmatched = (side: 'left' | 'right', keys: readonly Field[], row: Row): Difference => {
    counts.errors++;
    counts[side]++;
    const key = keyOf(keys, row);
    const listed = keys.map((field) => `[${textOf(field, row)}]`).join(', ');
    const description =
      side === 'left'
        ? `Record in reference table '${reference.table}' was not found ` +
          `in compare table with key '${listed}'`
        : `Record found in compare table '${compared.table}' was not found ` +
          `in reference table for key '${listed}' `;
    return { code: side === 'left' ? 'TAC005' : 'TAC004', description, key };
  };
  const [nextOurs, nextTheirs] = stores.map((store) => {
    const rows = store[Symbol.iterator]();
    return () => rows.next().value as Row | undefined;
  });
  let one = nextOurs();
  let two = nextTheirs();
  while (one && two) {
    const sign = order(one, two);
    // While both tables have rows left, Kettle books a lone row to the other side.
    if (sign < 0) {
      yield unmatched('right', ourKeys, one);
    } else if (sign > 0) {
      yield unmatched('left', theirKeys, two);
    } else {
      const a = one;
      const b = two;
      const odd = values.filter(
        ({ field, compare }) => compare(a[field.index], b[field.index]) !== 0,
      );
      counts.errors += Math.sign(odd.length);
      counts.inner += Math.sign(odd.length);
      for (const { field } of odd) {
        yield {
          code: 'TAC006',
          description: 'Field difference found between reference and compare data.',
          field: field.name,
          key: keyOf(ourKeys, a),
          values: [shown(field, a), shown(theirs[field.index], b)],
        };
      }
    }
    if (sign <= 0) {
      one = nextOurs();
    }
    if (sign >= 0) {
      two = nextTheirs();
    }
  }
  for (; one; one = nextOurs()) {
    yield unmatched('left', ourKeys, one);
  }
  for (; two; two = nextTheirs()) {
    yield unmatched('right', theirKeys, two);
  }
}
