/** Finds the first of many items that lies within some bounds, without testing each. */
import type { Key } from '../../../core/values/compare';

/** A condition that holds for all items up to some place in an order. */
export interface Bound<Item, Question> {
  readonly order: (a: Item, b: Item) => number;
  readonly admits: (item: Item, question: Question) => boolean;
}

/** A stretch of the items in the order of the first bound. */
interface Branch<Item> {
  /** The lowest of their places in the order in which they were given. */
  readonly first: number;
  /** For each bound, the item that it would admit before any other. */
  readonly likeliest: readonly Item[];
  /** Either the places of its items, or two halves, that with the lower `first` before the other. */
  readonly places: readonly number[];
  readonly halves: readonly Branch<Item>[];
}

/** So many items are tested one by one. */
const FEW = 8;

function branchOf<Item>(
  items: readonly Item[],
  bounds: readonly Pick<Bound<Item, never>, 'order'>[],
  places: readonly number[],
): Branch<Item> {
  const least = (candidates: (at: number) => Item[]): Item[] =>
    bounds.map(({ order }, at) => candidates(at).reduce((a, b) => (order(a, b) <= 0 ? a : b)));
  if (places.length <= FEW) {
    const likeliest = least(() => places.map((place) => items[place]));
    return { first: Math.min(...places), likeliest, places, halves: [] };
  }
  const middle = places.length >> 1;
  const halves = [places.slice(0, middle), places.slice(middle)]
    .map((half) => branchOf(items, bounds, half))
    .sort((a, b) => a.first - b.first);
  const likeliest = least((at) => halves.map((half) => half.likeliest[at]));
  return { first: halves[0].first, likeliest, places: [], halves };
}

/** Items in groups, each of which keeps the order in which they were added. */
export class FirstMatches<Item, Question> {
  private readonly groups = new Map<Key, Item[]>();
  private readonly trees = new Map<Key, Branch<Item>>();

  /** `matches` has the last word, and holds only for items that all the bounds admit. */
  constructor(
    private readonly bounds: readonly Bound<Item, Question>[],
    private readonly matches: (item: Item, question: Question) => boolean,
  ) {}

  has(key: Key): boolean {
    return this.groups.has(key);
  }

  /** All items are added before any is looked for. */
  add(key: Key, item: Item): void {
    if (!this.groups.get(key)?.push(item)) {
      this.groups.set(key, [item]);
    }
  }

  find(key: Key, question: Question): Item | undefined {
    const { bounds, matches } = this;
    const items = this.groups.get(key);
    if (!items || items.length <= FEW || bounds.length === 0) {
      return items?.find((item) => matches(item, question));
    }
    let tree = this.trees.get(key);
    if (!tree) {
      const sorted = [...items.keys()].sort((a, b) => bounds[0].order(items[a], items[b]));
      this.trees.set(key, (tree = branchOf(items, bounds, sorted)));
    }
    return items.at(this.search(items, tree, question, items.length));
  }

  /** The place of the branch's first match, if that lies before `best`, and otherwise `best`. */
  private search(items: Item[], branch: Branch<Item>, question: Question, best: number): number {
    if (branch.first >= best) {
      return best;
    }
    for (let at = 0; at < this.bounds.length; at++) {
      if (!this.bounds[at].admits(branch.likeliest[at], question)) {
        return best;
      }
    }
    for (const half of branch.halves) {
      best = this.search(items, half, question, best);
    }
    for (const place of branch.places) {
      if (place < best && this.matches(items[place], question)) {
        best = place;
      }
    }
    return best;
  }
}
