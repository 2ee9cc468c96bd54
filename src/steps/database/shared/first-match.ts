/** Finds the first of many items that lies within some bounds, without testing each. */
import type { Key } from '../../../core/values/compare';

/** A condition on one value of an item, which holds for all values up to some place in an order. */
export interface Bound<Item, Question, V> {
  readonly valueIn: (item: Item) => V;
  readonly order: (a: V, b: V) => number;
  readonly admits: (value: V, question: Question) => boolean;
}

/**
 * A binary tree over items in the order of the first bound. The root is node 1, the halves of node
 * `n` are `2n` and `2n + 1`, and the nodes from the number of items on are the items.
 */
interface Tree<V> {
  /** For each node, the lowest place that one of its items was given in. */
  readonly first: readonly number[];
  /** For each bound and node, the value that the bound would admit before the node's others. */
  readonly likeliest: readonly (readonly V[])[];
}

/** So many items are tested one by one. */
const FEW = 8;

/** The nodes of a tree, each of which has the lesser of the values of its halves. */
function nodesOver<V>(leaves: readonly V[], order: (a: V, b: V) => number): V[] {
  const nodes = leaves.concat(leaves);
  for (let node = leaves.length - 1; node > 0; node--) {
    const [left, right] = [nodes[2 * node], nodes[2 * node + 1]];
    nodes[node] = order(left, right) <= 0 ? left : right;
  }
  return nodes;
}

/** Items in groups, each of which keeps the order in which they were added. */
export class FirstMatches<Item, Question, V> {
  private readonly groups = new Map<Key, Item[]>();
  private readonly trees = new Map<Key, Tree<V>>();

  /** `matches` has the last word, and holds only for items that all the bounds admit. */
  constructor(
    private readonly bounds: readonly Bound<Item, Question, V>[],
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
    const tree = this.trees.get(key) ?? this.plant(key, items);
    return items.at(this.search(items, tree, question));
  }

  /** Gives the place of the first match, or the number of items. */
  private search(items: readonly Item[], tree: Tree<V>, question: Question): number {
    const { first } = tree;
    let best = items.length;
    const open = this.admits(tree, 1, question) ? [1] : [];
    for (let node = open.pop(); node !== undefined; node = open.pop()) {
      if (first[node] >= best) {
        continue;
      }
      if (node >= items.length) {
        best = this.matches(items[first[node]], question) ? first[node] : best;
        continue;
      }
      const earlier = first[2 * node] === first[node] ? 2 * node : 2 * node + 1;
      if (this.admits(tree, earlier ^ 1, question)) {
        open.push(earlier ^ 1);
      }
      if (this.admits(tree, earlier, question)) {
        open.push(earlier);
      }
    }
    return best;
  }

  /** The node above it has been admitted, so a value that they share is not tested again. */
  private admits({ likeliest }: Tree<V>, node: number, question: Question): boolean {
    for (let at = 0; at < likeliest.length; at++) {
      const values = likeliest[at];
      const isNew = node === 1 || values[node] !== values[node >> 1];
      if (isNew && !this.bounds[at].admits(values[node], question)) {
        return false;
      }
    }
    return true;
  }

  private plant(key: Key, items: readonly Item[]): Tree<V> {
    const [leading] = this.bounds;
    const values = items.map(leading.valueIn);
    const places = [...items.keys()].sort((a, b) => leading.order(values[a], values[b]));
    const tree = {
      first: nodesOver(places, (a, b) => a - b),
      likeliest: this.bounds.map(({ valueIn, order }) =>
        nodesOver(
          places.map((place) => valueIn(items[place])),
          order,
        ),
      ),
    };
    this.trees.set(key, tree);
    return tree;
  }
}
