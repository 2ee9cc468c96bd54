/** The one comparer of rows. It streams, and keeps on disk what it must wait with. */
import { maskSecrets } from '../../core/log/secrets';
import { sameName } from '../../core/names';
import { breathe } from '../../core/run/pause';
import { Buckets, type Entry } from './buckets';
import type { Cell } from './cell-text';

export interface Table {
  readonly columns: readonly string[];
  /** In batches. It is read once. */
  readonly rows: AsyncIterable<readonly Cell[][]> | Iterable<readonly Cell[][]>;
}

export interface RowRules {
  readonly ordered?: boolean;
  /** The columns that tell which two rows belong together, where the order does not. */
  readonly key?: readonly string[];
  readonly ignore?: readonly string[];
  /** How many differing rows to give; 5 unless given. */
  readonly most?: number;
  /** How much to hold in memory before rows go to disk. */
  readonly mostBytes?: number;
}

/** A row that one side lacks, or two that belong together and differ in `fields`. */
export interface RowDifference {
  /** From 1. */
  readonly expectedRow: number | null;
  readonly actualRow: number | null;
  readonly fields: readonly string[];
  readonly expected: Readonly<Record<string, Cell>> | null;
  readonly actual: Readonly<Record<string, Cell>> | null;
}

export interface Comparison {
  readonly equal: boolean;
  readonly expectedRows: number;
  readonly actualRows: number;
  readonly differingRows: number;
  /** The columns that only the expected rows have, and those that only the actual ones have. */
  readonly missingColumns: readonly string[];
  readonly extraColumns: readonly string[];
  /** The first few, with secrets masked. */
  readonly differences: readonly RowDifference[];
}

interface Numbered {
  readonly number: number;
  readonly cells: readonly Cell[];
}

type Pair = readonly [Numbered | undefined, Numbered | undefined];
type Side = AsyncIterable<Numbered[]>;

interface Found {
  readonly count: number;
  readonly pairs: readonly Pair[];
}

/** Among so many unmatched rows of each side, the likeliest partner is looked for. */
const CANDIDATES = 200;

/** Keeps the items with the lowest rank. */
class Earliest<T> {
  seen = 0;
  private items: T[] = [];

  constructor(
    private readonly most: number,
    private readonly rank: (item: T) => number,
  ) {}

  add(item: T): void {
    this.seen++;
    if (this.items.push(item) >= 2 * this.most) {
      this.items = this.sorted();
    }
  }

  sorted(): T[] {
    return this.items.sort((a, b) => this.rank(a) - this.rank(b)).slice(0, this.most);
  }
}

const rankOf = ([expected, actual]: Pair): number => (expected ?? actual)?.number ?? 0;

const agreeing = (a: Numbered, b: Numbered): number =>
  a.cells.filter((cell, at) => cell === b.cells[at]).length;

const isSame = (a: Numbered, b: Numbered): boolean =>
  a.cells.every((cell, at) => cell === b.cells[at]);

/** Reads both sides in step, and hands on the rows that are not the same as the one beside them. */
async function eachUnequal(sides: readonly Side[], take: (pair: Pair) => void): Promise<void> {
  const readers = sides.map((side) => side[Symbol.asyncIterator]());
  const waiting: (Numbered[] | undefined)[] = [[], []];
  try {
    while (waiting[0] || waiting[1]) {
      for (const side of [0, 1]) {
        while (waiting[side]?.length === 0) {
          waiting[side] = (await readers[side].next()).value as Numbered[] | undefined;
        }
      }
      const count = Math.min(...waiting.map((rows) => rows?.length ?? Infinity));
      const [expected, actual] = waiting.map((rows) => rows?.splice(0, count) ?? []);
      for (let at = 0; at < Math.max(expected.length, actual.length); at++) {
        const a = expected.at(at);
        const b = actual.at(at);
        if (!a || !b || !isSame(a, b)) {
          take([a, b]);
        }
      }
    }
  } finally {
    await Promise.all(readers.map(async (reader) => reader.return?.()));
  }
}

async function inOrder(sides: readonly Side[], most: number): Promise<Found> {
  const found = new Earliest(most, rankOf);
  await eachUnequal(sides, (pair) => found.add(pair));
  return { count: found.seen, pairs: found.sorted() };
}

/** The entries of a group that the other side has no entry of that key for. */
function* unmatched(group: () => Iterable<Entry>): Iterable<Entry> {
  const surplus = new Map<string, number>();
  for (const [key, side] of group()) {
    surplus.set(key, (surplus.get(key) ?? 0) + (side === 0 ? 1 : -1));
  }
  for (const entry of group()) {
    const sign = entry[1] === 0 ? 1 : -1;
    const left = surplus.get(entry[0]) ?? 0;
    if (left * sign > 0) {
      surplus.set(entry[0], left - sign);
      yield entry;
    }
  }
}

const numbered = (number: number, text: string): Numbered => ({
  number,
  cells: JSON.parse(text) as Cell[],
});

/** Without a key, a row belongs to the one that is most like it. */
async function pairByLikeness(rest: AsyncIterable<Iterable<Entry>>, most: number): Promise<Found> {
  const sides = [0, 1].map(() => new Earliest<Entry>(most + CANDIDATES, (entry) => entry[2]));
  for await (const entries of rest) {
    for (const entry of entries) {
      sides[entry[1]].add(entry);
    }
  }
  const [expected, actual] = sides.map((side) =>
    side.sorted().map(([text, , number]) => numbered(number, text)),
  );
  const pairs = expected.map((row): Pair => {
    const likeness = actual.map((other) =>
      other.number === row.number
        ? Math.max(agreeing(row, other) + 0.5, row.cells.length / 2)
        : agreeing(row, other),
    );
    const best = likeness.reduce((a, b) => Math.max(a, b), -1);
    const isAlike = best >= row.cells.length / 2;
    return [row, isAlike ? actual.splice(likeness.indexOf(best), 1)[0] : undefined];
  });
  const isAll = sides.every(({ seen }) => seen <= most + CANDIDATES);
  pairs.push(...actual.map((row): Pair => [undefined, row]));
  return {
    count: isAll ? pairs.length : Math.max(sides[0].seen, sides[1].seen),
    pairs: pairs.sort((a, b) => rankOf(a) - rankOf(b)).slice(0, most),
  };
}

async function pairByKey(
  rest: AsyncIterable<Iterable<Entry>>,
  key: readonly number[],
  { most, mostBytes }: RowRules & { readonly most: number },
): Promise<Found> {
  const byKey = new Buckets(mostBytes);
  const found = new Earliest(most, rankOf);
  let count = 0;
  try {
    for await (const entries of rest) {
      for (const [text, side, number] of entries) {
        const { cells } = numbered(number, text);
        byKey.add([JSON.stringify(key.map((at) => cells[at])), side, number, text]);
      }
    }
    for await (const group of byKey.groups()) {
      const keys = new Map<string, Earliest<Numbered>[]>();
      for (const [value, side, number, text] of group()) {
        const sides =
          keys.get(value) ?? [0, 1].map(() => new Earliest<Numbered>(most, (row) => row.number));
        sides[side].add(numbered(number, text));
        keys.set(value, sides);
      }
      for (const sides of keys.values()) {
        const [expected, actual] = sides.map((side) => side.sorted());
        count += Math.max(sides[0].seen, sides[1].seen);
        for (let at = 0; at < Math.max(expected.length, actual.length); at++) {
          found.add([expected.at(at), actual.at(at)]);
        }
      }
    }
    return { count, pairs: found.sorted() };
  } finally {
    byKey.close();
  }
}

async function inAnyOrder(
  sides: readonly Side[],
  key: readonly number[],
  rules: RowRules & { readonly most: number },
): Promise<Found> {
  const byText = new Buckets(rules.mostBytes);
  async function* rest(): AsyncIterable<Iterable<Entry>> {
    for await (const group of byText.groups()) {
      yield unmatched(group);
    }
  }
  try {
    await eachUnequal(sides, (pair) => {
      for (const side of [0, 1] as const) {
        const row = pair[side];
        if (row) {
          byText.add([JSON.stringify(row.cells), side, row.number, '']);
        }
      }
    });
    return await (key.length > 0
      ? pairByKey(rest(), key, rules)
      : pairByLikeness(rest(), rules.most));
  } finally {
    byText.close();
  }
}

export function hasName(names: readonly string[], wanted: string): boolean {
  return names.some((name) => sameName(name, wanted));
}

/** Columns are matched by name in any letter case; those of one name, in their order. */
function matchColumns(
  expected: Table,
  actual: Table,
  ignore: readonly string[],
): { shared: { name: string; places: number[] }[]; missing: string[]; extra: string[] } {
  const [own, others] = [expected, actual].map(({ columns }) =>
    columns.map((name, at) => ({ name, at })).filter(({ name }) => !hasName(ignore, name)),
  );
  const shared = [];
  const missing = [];
  for (const { name, at } of own) {
    const found = others.findIndex((other) => sameName(other.name, name));
    if (found < 0) {
      missing.push(name);
    } else {
      shared.push({ name, places: [at, others.splice(found, 1)[0].at] });
    }
  }
  return { shared, missing, extra: others.map(({ name }) => name) };
}

function differenceOf([expected, actual]: Pair, names: readonly string[]): RowDifference {
  const record = (row: Numbered | undefined): RowDifference['expected'] =>
    row
      ? Object.fromEntries(row.cells.map((cell, at) => [names[at], cell && maskSecrets(cell)]))
      : null;
  return {
    expectedRow: expected?.number ?? null,
    actualRow: actual?.number ?? null,
    fields: names.filter((_, at) => expected && actual && expected.cells[at] !== actual.cells[at]),
    expected: record(expected),
    actual: record(actual),
  };
}

export async function compareRows(
  expected: Table,
  actual: Table,
  rules: RowRules = {},
): Promise<Comparison> {
  const { most = 5, ignore = [] } = rules;
  const { shared, missing, extra } = matchColumns(expected, actual, ignore);
  const names = shared.map(({ name }) => name);
  const counts = [0, 0];
  const sides = [expected, actual].map(async function* ({ rows }, side) {
    const places = shared.map((column) => column.places[side]);
    for await (const batch of rows) {
      yield batch.map((row) => ({
        number: ++counts[side],
        cells: places.map((at) => row[at] ?? null),
      }));
      await breathe();
    }
  });
  const key = names.flatMap((name, at) => (hasName(rules.key ?? [], name) ? [at] : []));
  const { count, pairs } = await (rules.ordered
    ? inOrder(sides, most)
    : inAnyOrder(sides, key, { ...rules, most }));
  return {
    equal: count + missing.length + extra.length === 0,
    expectedRows: counts[0],
    actualRows: counts[1],
    differingRows: count,
    missingColumns: missing,
    extraColumns: extra,
    differences: pairs.map((pair) => differenceOf(pair, names)),
  };
}
