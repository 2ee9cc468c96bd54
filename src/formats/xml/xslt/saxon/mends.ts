/** Rewrites a stylesheet where SaxonJS would give other values than Kettle's Saxon. */
import { TreeNode } from '../../tree';
import { tokensOf } from '../../xpath/compile';
import { xslName } from '../documents';

type Wrapping = readonly [before: string, after: string];

const AS_NUMBER: Wrapping = ['number(', ')'];
/**
 * Saxon rounds a last digit 5 to the even side, and SaxonJS by the binary value. So such a number
 * is moved that way by its last bits, which no mask shows.
 */
const TOWARDS_EVEN: Wrapping = [
  '(for $n in number(',
  `) return if (matches(string($n), '[02468]\\.?5(E|$)')) then $n * (1 - 4e-16)
    else if (matches(string($n), '5(E|$)')) then $n * (1 + 4e-16) else $n)`,
];

/** By function and argument. In a stylesheet of version 1.0, SaxonJS takes a node there for NaN. */
const WRAPPINGS = new Map<string, readonly (Wrapping | undefined)[]>([
  ['abs', [AS_NUMBER]],
  ['ceiling', [AS_NUMBER]],
  ['floor', [AS_NUMBER]],
  ['round', [AS_NUMBER]],
  ['round-half-to-even', [AS_NUMBER]],
  ['format-number', [TOWARDS_EVEN]],
  ['substring', [undefined, AS_NUMBER, AS_NUMBER]],
  ['subsequence', [undefined, AS_NUMBER, AS_NUMBER]],
]);

const CODE_POINTS = 'http://www.w3.org/2005/xpath-functions/collation/codepoint';

function withNumbers(expression: string): string {
  /** For each open bracket, the wrappings of the argument in hand and of those after it. */
  const open: (Wrapping | undefined)[][] = [];
  let result = '';
  let at = 0;
  let previous = '';
  for (const token of tokensOf(expression)) {
    const end = expression.indexOf(token, at) + token.length;
    if (token === ',' || token === ')') {
      result += open.at(-1)?.shift()?.[1] ?? '';
    }
    result += expression.slice(at, end);
    if (token === '(' || token === '[') {
      open.push([...((token === '(' && WRAPPINGS.get(previous)) || [])]);
    } else if (token === ')' || token === ']') {
      open.pop();
    }
    if (token === ',' || token === '(') {
      result += open.at(-1)?.[0]?.[0] ?? '';
    }
    at = end;
    previous = token;
  }
  return result + expression.slice(at);
}

function addAttribute(element: TreeNode, name: string, value: string): void {
  const added = new TreeNode('attribute', name, value, element, element.order);
  element.attributes = [...element.attributes, added];
}

export function mendForSaxon(element: TreeNode, version = element.attribute('version')): void {
  const kind = xslName(element);
  for (const attribute of version === '1.0' ? element.attributes : []) {
    const isExpression = kind && /^(select|test|use|match|value)$/.test(attribute.name);
    attribute.value = isExpression
      ? withNumbers(attribute.value)
      : attribute.value.replace(/\{\{|\{[^}]*\}/g, withNumbers);
  }
  const hasOrder = ['collation', 'lang', 'case-order'].some((name) => element.attribute(name));
  if (kind === 'sort' && !hasOrder) {
    addAttribute(element, 'collation', CODE_POINTS);
  }
  // For version 1.0, SaxonJS writes only the first of the numbers.
  const isMultiple = kind === 'number' && element.attribute('level') === 'multiple';
  if (
    isMultiple &&
    version === '1.0' &&
    !element.attribute('value') &&
    !element.attribute('version')
  ) {
    addAttribute(element, 'version', '2.0');
  }
  element.children.forEach((child) => mendForSaxon(child, version));
}
