/** The usual functions of EXSLT and Xalan, by their full names. */
import { formatDate } from '../../../core/values/date-format';
import type { TreeNode } from '../tree';
import { define, textual, type XPathFunction } from '../xpath/functions';
import { nodesOf, numberOf, stringOf } from '../xpath/values';
import { addElement, addText, newDocument } from './result';

function tokens(texts: readonly string[]): TreeNode[] {
  const document = newDocument();
  return texts.map((text) => {
    const token = addElement(document, 'token', '');
    addText(token, text);
    return token;
  });
}

const ofNodes = (
  apply: (...sets: TreeNode[][]) => TreeNode[] | string | number,
  count = 1,
): XPathFunction => define(count, count, (values) => apply(...values.map(nodesOf)));

const extreme = (pick: (a: number, b: number) => number): XPathFunction =>
  ofNodes((nodes) => {
    const [first = NaN, ...others] = nodes.map(({ text }) => numberOf(text));
    return others.reduce((a, b) => pick(a, b), first);
  });

const now = (mask: string): XPathFunction => textual(0, () => formatDate(Date.now(), mask));

const nodeSet = define(1, 1, ([value]) =>
  typeof value === 'object' ? value : tokens([stringOf(value)])[0].children,
);

const tokenize = define(1, 2, ([text, delimiters = ' \t\n\r']) => {
  const [first, ...others] = stringOf(delimiters);
  const unified = others.reduce((all, other) => all.replaceAll(other, first), stringOf(text));
  return tokens(unified.split(first ?? '').filter(Boolean));
});

const sets = {
  distinct: ofNodes((nodes) => {
    const seen = new Set<string>();
    return nodes.filter(({ text }) => !seen.has(text) && seen.add(text));
  }),
  difference: ofNodes((nodes, others) => nodes.filter((node) => !others.includes(node)), 2),
  intersection: ofNodes((nodes, others) => nodes.filter((node) => others.includes(node)), 2),
};

const xalan = { ...sets, nodeset: nodeSet, tokenize };

const BY_NAMESPACE: Record<string, Record<string, XPathFunction>> = {
  'http://xml.apache.org/xalan': xalan,
  'http://xml.apache.org/xslt': xalan,
  'http://exslt.org/common': { 'node-set': nodeSet },
  'http://exslt.org/sets': sets,
  'http://exslt.org/math': {
    min: extreme(Math.min),
    max: extreme(Math.max),
    abs: define(1, 1, ([value]) => Math.abs(numberOf(value))),
    sqrt: define(1, 1, ([value]) => Math.sqrt(numberOf(value))),
  },
  'http://exslt.org/strings': {
    tokenize,
    split: define(1, 2, ([text, separator = ' ']) =>
      tokens(stringOf(text) ? stringOf(text).split(stringOf(separator)) : []),
    ),
    concat: ofNodes((nodes) => nodes.map(({ text }) => text).join('')),
    padding: define(1, 2, ([length, text = ' ']) => ''.padEnd(numberOf(length), stringOf(text))),
  },
  'http://exslt.org/dates-and-times': { 'date-time': now("yyyy-MM-dd'T'HH:mm:ssXXX") },
};

export const EXTENSIONS: ReadonlyMap<string, XPathFunction> = new Map(
  Object.entries(BY_NAMESPACE).flatMap(([uri, functions]) =>
    Object.entries(functions).map(([name, one]) => [`{${uri}}${name}`, one] as const),
  ),
);
