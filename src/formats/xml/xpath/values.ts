/** The four types of XPath 1.0, and how they convert and compare. */
import { DataError } from '../../../core/errors';
import { Decimal } from '../../../core/values/decimal';
import type { TreeNode } from '../tree';

/** Nodes are in document order. */
export type XPathValue = TreeNode[] | string | number | boolean;
export type Evaluate = (node: TreeNode, position: number, size: number) => XPathValue;

export function stringOf(value: XPathValue): string {
  if (typeof value === 'object') {
    return value.length > 0 ? value[0].text : '';
  }
  const text = String(value);
  return typeof value === 'number' && text.includes('e')
    ? (Decimal.parse(text)?.toPlainString() ?? text)
    : text;
}

export type NumberOf = (value: XPathValue) => number;

function numberReader(pattern: RegExp): NumberOf {
  return (value) => {
    if (typeof value === 'number' || typeof value === 'boolean') {
      return Number(value);
    }
    const text = stringOf(value);
    return pattern.test(text) ? Number(text) : NaN;
  };
}

export const numberOf = numberReader(/^\s*-?(\d+\.?\d*|\.\d+)\s*$/);

/** The library of Kettle's XML steps also reads an exponent and a plus sign. */
export const lenientNumberOf = numberReader(/^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i);

export const booleanOf = (value: XPathValue): boolean =>
  typeof value === 'object' ? value.length > 0 : Boolean(value);

export function nodesOf(value: XPathValue): TreeNode[] {
  if (typeof value !== 'object') {
    throw new DataError(`the XPath has a ${typeof value} where nodes belong`);
  }
  return value;
}

export function inDocumentOrder(nodes: TreeNode[]): TreeNode[] {
  if (nodes.every((node, at) => at === 0 || nodes[at - 1].order < node.order)) {
    return nodes;
  }
  return [...new Set(nodes)].sort((a, b) => a.order - b.order);
}

type Operator = (a: XPathValue, b: XPathValue) => XPathValue;

/** Nodes pass if any of them does. */
function comparison(test: (a: XPathValue, b: XPathValue) => boolean): Operator {
  const compare = (a: XPathValue, b: XPathValue): boolean => {
    if (typeof a === 'object') {
      return typeof b === 'boolean'
        ? test(a.length > 0, b)
        : a.some((node) => compare(node.text, b));
    }
    if (typeof b === 'object') {
      return typeof a === 'boolean' ? test(a, b.length > 0) : b.some((node) => test(a, node.text));
    }
    return test(a, b);
  };
  return compare;
}

export type Operators = Readonly<Record<string, Operator>>;

export function operatorsFor(numberOf: NumberOf): Operators {
  function equal(a: XPathValue, b: XPathValue): boolean {
    if (typeof a === 'boolean' || typeof b === 'boolean') {
      return booleanOf(a) === booleanOf(b);
    }
    return typeof a === 'number' || typeof b === 'number' ? numberOf(a) === numberOf(b) : a === b;
  }
  return {
    '=': comparison(equal),
    '!=': comparison((a, b) => !equal(a, b)),
    '<': comparison((a, b) => numberOf(a) < numberOf(b)),
    '<=': comparison((a, b) => numberOf(a) <= numberOf(b)),
    '>': comparison((a, b) => numberOf(a) > numberOf(b)),
    '>=': comparison((a, b) => numberOf(a) >= numberOf(b)),
    '+': (a, b) => numberOf(a) + numberOf(b),
    '-': (a, b) => numberOf(a) - numberOf(b),
    '*': (a, b) => numberOf(a) * numberOf(b),
    div: (a, b) => numberOf(a) / numberOf(b),
    mod: (a, b) => numberOf(a) % numberOf(b),
    '|': (a, b) => inDocumentOrder([...nodesOf(a), ...nodesOf(b)]),
  };
}
