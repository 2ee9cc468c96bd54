/** The functions of XPath 1.0, and the three for texts that Kettle's library adds. */
import { localName } from '../reader';
import type { TreeNode } from '../tree';
import { booleanOf, nodesOf, type NumberOf, stringOf, type XPathValue } from './values';

export interface XPathFunction {
  readonly least: number;
  readonly most: number;
  apply(values: XPathValue[], node: TreeNode, position: number, size: number): XPathValue;
}

export const define = (
  least: number,
  most: number,
  apply: XPathFunction['apply'],
): XPathFunction => ({
  least,
  most,
  apply,
});
export const textual = (count: number, apply: (...texts: string[]) => XPathValue): XPathFunction =>
  define(count, count, (values) => apply(...values.map(stringOf)));
/** Without an argument, it takes the context node. */
const contextual = (apply: (value: XPathValue) => XPathValue): XPathFunction =>
  define(0, 1, (values, node) => apply(values[0] ?? [node]));
const naming = (name: (node: TreeNode) => string): XPathFunction =>
  contextual((value) => nodesOf(value).slice(0, 1).map(name).join(''));

function substring(text: string, start: number, length?: number): string {
  const from = Math.round(start);
  const to = length === undefined ? Infinity : from + Math.round(length);
  return [...text].filter((_, at) => at + 1 >= from && at + 1 < to).join('');
}

function translate(text: string, from: string, to: string): string {
  const old = [...from];
  const replacements = [...to];
  return Array.from(text, (letter) =>
    old.includes(letter) ? (replacements[old.indexOf(letter)] ?? '') : letter,
  ).join('');
}

function language(node: TreeNode | undefined): string | undefined {
  return node && (node.attribute('xml:lang') ?? language(node.parent));
}

export function functionsFor(numberOf: NumberOf): ReadonlyMap<string, XPathFunction> {
  const numeric = (apply: (value: number) => number): XPathFunction =>
    define(1, 1, ([value]) => apply(numberOf(value)));
  return new Map(
    Object.entries({
      last: define(0, 0, (_values, _node, _position, size) => size),
      position: define(0, 0, (_values, _node, position) => position),
      count: define(1, 1, ([nodes]) => nodesOf(nodes).length),
      name: naming(({ name }) => name),
      'local-name': naming(({ name }) => localName(name)),
      'namespace-uri': naming(({ uri }) => uri),
      lang: define(1, 1, ([wanted], node) =>
        `${language(node)}-`.toLowerCase().startsWith(`${stringOf(wanted).toLowerCase()}-`),
      ),

      string: contextual(stringOf),
      concat: define(2, Infinity, (values) => values.map(stringOf).join('')),
      'starts-with': textual(2, (text, start) => text.startsWith(start)),
      'ends-with': textual(2, (text, end) => text.endsWith(end)),
      contains: textual(2, (text, part) => text.includes(part)),
      'substring-before': textual(2, (text, part) =>
        text.slice(0, Math.max(0, text.indexOf(part))),
      ),
      'substring-after': textual(2, (text, part) =>
        text.includes(part) ? text.slice(text.indexOf(part) + part.length) : '',
      ),
      substring: define(2, 3, ([text, start, length]) =>
        substring(
          stringOf(text),
          numberOf(start),
          length === undefined ? undefined : numberOf(length),
        ),
      ),
      'string-length': contextual((value) => [...stringOf(value)].length),
      'normalize-space': contextual((value) =>
        stringOf(value)
          .replace(/[ \t\r\n]+/g, ' ')
          .replace(/^ | $/g, ''),
      ),
      translate: textual(3, translate),
      'lower-case': define(1, 2, ([text]) => stringOf(text).toLowerCase()),
      'upper-case': define(1, 2, ([text]) => stringOf(text).toUpperCase()),

      boolean: define(1, 1, ([value]) => booleanOf(value)),
      not: define(1, 1, ([value]) => !booleanOf(value)),
      true: define(0, 0, () => true),
      false: define(0, 0, () => false),

      number: contextual(numberOf),
      sum: define(1, 1, ([nodes]) =>
        nodesOf(nodes).reduce((sum, node) => sum + numberOf(node.text), 0),
      ),
      floor: numeric(Math.floor),
      ceiling: numeric(Math.ceil),
      round: numeric(Math.round),
    }),
  );
}
