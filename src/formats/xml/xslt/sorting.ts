/** xsl:sort. */
import { column, comparator } from '../../../core/values';
import type { TreeNode } from '../tree';
import { type Evaluate, nodesOf, numberOf, stringOf } from '../xpath/values';
import { xslName } from './documents';
import type { Scope } from './scope';

type Selection = (node: TreeNode, position: number, size: number) => TreeNode[];

const TERTIARY = 2;

/** What is no number comes first. */
function compareNumbers(a: number, b: number): number {
  return Number(Number.isNaN(b)) - Number(Number.isNaN(a)) || a - b || 0;
}

/** The nodes that `select` finds, in the order that the element's xsl:sort children ask for. */
export function sortedSelection(select: Evaluate, element: TreeNode, scope: Scope): Selection {
  const keys = element.children
    .filter((child) => xslName(child) === 'sort')
    .map((sort) => ({
      valueOf: scope.expression(sort.attribute('select') ?? '.', sort),
      type: scope.setting(sort, 'data-type'),
      order: scope.setting(sort, 'order'),
    }));
  if (keys.length === 0) {
    return (node, position, size) => nodesOf(select(node, position, size));
  }
  const compareTexts = comparator(column('key', 'String', { collatorStrength: TERTIARY }));
  return (...context) => {
    const nodes = nodesOf(select(...context));
    const orders = keys.map(({ valueOf, type, order }) => {
      const sign = order(...context) === 'descending' ? -1 : 1;
      const values = nodes.map((node, at) => valueOf(node, at + 1, nodes.length));
      if (type(...context) === 'number') {
        const numbers = values.map(numberOf);
        return (a: number, b: number) => sign * compareNumbers(numbers[a], numbers[b]);
      }
      const texts = values.map(stringOf);
      return (a: number, b: number) => sign * compareTexts(texts[a], texts[b]);
    });
    const compare = (a: number, b: number): number =>
      orders.reduce((decided, byKey) => decided || byKey(a, b), 0);
    return [...nodes.keys()].sort(compare).map((at) => nodes[at]);
  };
}
