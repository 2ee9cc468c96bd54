import { isDeclaration, localName } from '../reader';
import { TreeNode } from '../tree';

export type NodeTest = (node: TreeNode) => boolean;
/**
 * Adds the nodes that pass to `found`, the nearest first. It may stop once `found` has `enough`.
 */
export type Axis = (node: TreeNode, test: NodeTest, found: TreeNode[], enough?: number) => void;

const self: Axis = (node, test, found) => void (test(node) && found.push(node));

function each(
  nodes: readonly TreeNode[],
  test: NodeTest,
  found: TreeNode[],
  enough?: number,
): void {
  for (const node of nodes) {
    if (test(node) && found.push(node) === enough) {
      return;
    }
  }
}

/** With fewer children, or fewer searches among them, an index does not pay. */
const LEAST_INDEXED = 32;
const SEARCHES_BEFORE_INDEX = 8;

interface ChildIndex {
  /** Children come and go at the end, so these two tell whether they are still the same. */
  readonly length: number;
  readonly last: TreeNode;
  searches: number;
  byName?: Map<string, TreeNode[]>;
}

const indexes = new WeakMap<readonly TreeNode[], ChildIndex>();

function byLocalName(nodes: readonly TreeNode[]): Map<string, TreeNode[]> {
  const byName = new Map<string, TreeNode[]>();
  for (const node of nodes) {
    const name = localName(node.name);
    const named = byName.get(name);
    if (named) {
      named.push(node);
    } else {
      byName.set(name, [node]);
    }
  }
  return byName;
}

/** At least those of the children that have the local name. */
function candidates({ children }: TreeNode, name: string): readonly TreeNode[] {
  const { length } = children;
  if (length < LEAST_INDEXED) {
    return children;
  }
  const last = children[length - 1];
  let index = indexes.get(children);
  if (index?.length !== length || index.last !== last) {
    indexes.set(children, (index = { length, last, searches: 0 }));
  }
  if (++index.searches <= SEARCHES_BEFORE_INDEX) {
    return children;
  }
  return (index.byName ??= byLocalName(children)).get(name) ?? [];
}

/** The child axis, for a test that only nodes with this local name can pass. */
export function childrenNamed(name: string): Axis {
  return (node, test, found, enough) => each(candidates(node, name), test, found, enough);
}

const descendant: Axis = (node, test, found) => {
  for (const child of node.children) {
    descendantOrSelf(child, test, found);
  }
};

const descendantOrSelf: Axis = (node, test, found) => {
  if (test(node)) {
    found.push(node);
  }
  descendant(node, test, found);
};

const ancestor: Axis = (node, test, found) => {
  for (let above = node.parent; above; above = above.parent) {
    self(above, test, found);
  }
};

/** -1 if it is not among them, as for an attribute. */
function placeAmong(nodes: readonly TreeNode[], node: TreeNode): number {
  let low = 0;
  for (let high = nodes.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (nodes[middle].order < node.order) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  // A tree that was put together from others need not be numbered in order.
  return nodes[low] === node ? low : nodes.indexOf(node);
}

function siblingAxis(direction: 1 | -1): Axis {
  return (node, test, found, enough) => {
    const all = node.parent?.children ?? [];
    const start = placeAmong(all, node);
    for (let at = start + direction; start >= 0 && at >= 0 && at < all.length; at += direction) {
      if (test(all[at]) && found.push(all[at]) === enough) {
        return;
      }
    }
  };
}

function siblings(node: TreeNode, direction: 1 | -1): TreeNode[] {
  const found: TreeNode[] = [];
  siblingAxis(direction)(node, Boolean, found);
  return found;
}

/** Kettle's XML steps give the attributes of an element by name. */
export const attributesByName: Axis = (node, test, found) => {
  const passed = node.attributes.filter((one) => test(one) && !isDeclaration(one.name));
  found.push(...passed.sort((a, b) => (a.name < b.name ? -1 : 1)));
};

export const AXES = new Map<string, Axis>(
  Object.entries<Axis>({
    self,
    child: (node, test, found, enough) => each(node.children, test, found, enough),
    parent: (node, test, found) => node.parent && self(node.parent, test, found),
    descendant,
    'descendant-or-self': descendantOrSelf,
    ancestor,
    'ancestor-or-self': (node, test, found) =>
      [self, ancestor].forEach((axis) => axis(node, test, found)),
    'following-sibling': siblingAxis(1),
    'preceding-sibling': siblingAxis(-1),
    following(node, test, found) {
      if (node.kind === 'attribute' && node.parent) {
        descendant(node.parent, test, found);
      }
      for (let at: TreeNode | undefined = node; at; at = at.parent) {
        for (const sibling of siblings(at, 1)) {
          descendantOrSelf(sibling, test, found);
        }
      }
    },
    preceding(node, test, found) {
      for (let at: TreeNode | undefined = node; at; at = at.parent) {
        for (const sibling of siblings(at, -1)) {
          const within: TreeNode[] = [];
          descendantOrSelf(sibling, test, within);
          each(within.reverse(), Boolean, found);
        }
      }
    },
    attribute(node, test, found) {
      each(node.attributes, (one) => test(one) && !isDeclaration(one.name), found);
    },
    namespace(node, test, found) {
      for (const [prefix, uri] of node.kind === 'element' ? node.namespaces : []) {
        self(new TreeNode('attribute', prefix, uri, node, node.order + 1), test, found);
      }
    },
  }),
);
