import { isDeclaration } from '../reader';
import { TreeNode } from '../tree';

export type NodeTest = (node: TreeNode) => boolean;
/** Adds the nodes that pass to `found`, the nearest first. */
export type Axis = (node: TreeNode, test: NodeTest, found: TreeNode[]) => void;

const self: Axis = (node, test, found) => void (test(node) && found.push(node));

function each(nodes: readonly TreeNode[], test: NodeTest, found: TreeNode[]): void {
  for (const node of nodes) {
    if (test(node)) {
      found.push(node);
    }
  }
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

function siblings(node: TreeNode, after: boolean): TreeNode[] {
  const all = node.parent?.children ?? [];
  const at = all.indexOf(node);
  if (at < 0) {
    return [];
  }
  return after ? all.slice(at + 1) : all.slice(0, at).reverse();
}

/** Kettle's XML steps give the attributes of an element by name. */
export const attributesByName: Axis = (node, test, found) => {
  const passed = node.attributes.filter((one) => test(one) && !isDeclaration(one.name));
  found.push(...passed.sort((a, b) => (a.name < b.name ? -1 : 1)));
};

export const AXES = new Map<string, Axis>(
  Object.entries<Axis>({
    self,
    child: (node, test, found) => each(node.children, test, found),
    parent: (node, test, found) => node.parent && self(node.parent, test, found),
    descendant,
    'descendant-or-self': descendantOrSelf,
    ancestor,
    'ancestor-or-self': (node, test, found) =>
      [self, ancestor].forEach((axis) => axis(node, test, found)),
    'following-sibling': (node, test, found) => each(siblings(node, true), test, found),
    'preceding-sibling': (node, test, found) => each(siblings(node, false), test, found),
    following(node, test, found) {
      if (node.kind === 'attribute' && node.parent) {
        descendant(node.parent, test, found);
      }
      for (let at: TreeNode | undefined = node; at; at = at.parent) {
        for (const sibling of siblings(at, true)) {
          descendantOrSelf(sibling, test, found);
        }
      }
    },
    preceding(node, test, found) {
      for (let at: TreeNode | undefined = node; at; at = at.parent) {
        for (const sibling of siblings(at, false)) {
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
