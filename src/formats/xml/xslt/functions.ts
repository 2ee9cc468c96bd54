/** The functions that XSLT adds to XPath. */
import { Cache } from '../../../core/cache';
import { DataError, UnsupportedError } from '../../../core/errors';
import type { TreeNode } from '../tree';
import { define, functionsFor, textual, type XPathFunction } from '../xpath/functions';
import { inDocumentOrder, nodesOf, numberOf, stringOf, type XPathValue } from '../xpath/values';
import { fullName, XSL } from './documents';
import { EXTENSIONS } from './extensions';
import { numberWriter } from './format-number';
import { INSTRUCTIONS } from './instructions';
import type { State } from './state';

/** What the functions need of their stylesheet. */
export interface Lookups {
  readonly state: State;
  /** Whether it asks anywhere which functions there are. */
  readonly testsForFunctions: boolean;
  keyIndex(name: string, root: TreeNode): ReadonlyMap<string, TreeNode[]>;
  decimalFormat(name: string): TreeNode | undefined;
  /** The document of a name that is relative to that of a node. */
  document(name: string, from: TreeNode): TreeNode;
}

const CORE = functionsFor(numberOf);
const MOST_MASKS = 100;

export function textsOf(value: XPathValue): string[] {
  return typeof value === 'object' ? value.map(({ text }) => text) : [stringOf(value)];
}

function formatNumber(element: TreeNode, lookups: Lookups): XPathFunction {
  const writers = new Cache<(value: number) => string>(MOST_MASKS);
  return define(2, 3, ([value, mask, name = '']) => {
    const key = `${stringOf(name)} ${stringOf(mask)}`;
    let write = writers.get(key);
    if (!write) {
      const symbols = lookups.decimalFormat(fullName(stringOf(name), element));
      if (name && !symbols) {
        throw new DataError(`there is no decimal format ${stringOf(name)}`);
      }
      write = numberWriter(stringOf(mask), symbols);
      writers.set(key, write);
    }
    return write(numberOf(value));
  });
}

function ownFunction(name: string, element: TreeNode, lookups: Lookups): XPathFunction | undefined {
  switch (name) {
    case 'current':
      return define(0, 0, () => [lookups.state.current]);
    case 'generate-id':
      return define(0, 1, ([nodes], node) => {
        const first = nodesOf(nodes ?? [node]).at(0);
        return first ? `N${(first.order - lookups.state.source.order).toString(16)}` : '';
      });
    case 'format-number':
      return formatNumber(element, lookups);
    case 'key':
      return define(2, 2, ([key, wanted], node) => {
        const index = lookups.keyIndex(fullName(stringOf(key), element), node.root);
        const groups = textsOf(wanted).map((text) => index.get(text) ?? []);
        return groups.length === 1 ? groups[0] : inDocumentOrder(groups.flat());
      });
    case 'document':
      return define(1, 2, ([names, base]) => {
        const from = base === undefined ? element : (nodesOf(base).at(0) ?? element);
        return inDocumentOrder(textsOf(names).map((text) => lookups.document(text, from)));
      });
    case 'system-property':
      return textual(1, (property) => (fullName(property, element) === `{${XSL}}version` ? 1 : ''));
    case 'function-available':
      return textual(1, (other) => knownFunction(other, element, lookups) !== undefined);
    case 'element-available':
      return textual(1, (other) =>
        INSTRUCTIONS.has(fullName(other, element).replace(`{${XSL}}`, '')),
      );
    default:
      return undefined;
  }
}

function knownFunction(
  name: string,
  element: TreeNode,
  lookups: Lookups,
): XPathFunction | undefined {
  return (
    CORE.get(name) ?? ownFunction(name, element, lookups) ?? EXTENSIONS.get(fullName(name, element))
  );
}

export function findFunction(
  name: string,
  element: TreeNode,
  lookups: Lookups,
): XPathFunction | undefined {
  const known = knownFunction(name, element, lookups);
  const worksInKettle = name.includes(':') || name === 'id' || name === 'unparsed-entity-uri';
  if (known || !worksInKettle) {
    return known;
  }
  const refuse = (): never => {
    throw new UnsupportedError(`the function ${name}() in a stylesheet is not supported`);
  };
  return lookups.testsForFunctions ? define(0, Infinity, refuse) : refuse();
}
