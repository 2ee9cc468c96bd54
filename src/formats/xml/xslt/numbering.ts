/** xsl:number. */
import type { TreeNode } from '../tree';
import { AXES, type NodeTest } from '../xpath/axes';
import { numberOf } from '../xpath/values';
import { addText } from './result';
import type { Scope } from './scope';
import type { Instruction } from './state';

const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

function roman(number: number): string {
  const found = ROMAN.find(([, value]) => value <= number);
  return found ? found[0] + roman(number - found[1]) : '';
}

function lettered(number: number): string {
  const letter = String.fromCharCode(97 + ((number - 1) % 26));
  return number > 0 ? lettered(Math.floor((number - 1) / 26)) + letter : '';
}

function written(number: number, token: string, group: (digits: string) => string): string {
  if (!/^[ai]$/i.test(token) || !(number > 0 && Number.isFinite(number))) {
    return group(String(number).padStart(token.length, '0'));
  }
  const text = /a/i.test(token) ? lettered(number) : roman(number);
  return token === token.toLowerCase() ? text : text.toUpperCase();
}

function formatted(numbers: number[], format: string, group: (digits: string) => string): string {
  // The tokens stand at the odd places, and what surrounds them at the even ones.
  const parts = format.split(/([\p{L}\p{N}]+)/u);
  const texts = numbers.map((number, at) => {
    const place = Math.min(2 * at + 1, parts.length - 2);
    const separator = place > 1 ? parts[place - 1] : '.';
    return (at > 0 ? separator : '') + written(number, parts[place] ?? '1', group);
  });
  return numbers.length > 0
    ? parts[0] + texts.join('') + (parts.length > 1 ? parts.at(-1) : '')
    : '';
}

/** The nearest first. */
function along(axis: string, node: TreeNode, test: NodeTest = () => true): TreeNode[] {
  const found: TreeNode[] = [];
  AXES.get(axis)?.(node, test, found);
  return found;
}

function upTo(nodes: TreeNode[], isStart: NodeTest | undefined): TreeNode[] {
  const start = isStart ? nodes.findIndex(isStart) : -1;
  return start < 0 ? nodes : nodes.slice(0, start + 1);
}

export function compileNumber(element: TreeNode, scope: Scope): Instruction {
  const matcherOf = (name: string): NodeTest | undefined => {
    const pattern = element.attribute(name);
    return pattern ? scope.matcher(pattern, element) : undefined;
  };
  const count = matcherOf('count');
  const from = matcherOf('from');
  const level = element.attribute('level') ?? 'single';
  const valueText = element.attribute('value');
  const value = valueText ? scope.expression(valueText, element) : undefined;
  const format = scope.setting(element, 'format', '1');
  const separator = scope.setting(element, 'grouping-separator');
  const groupSize = scope.setting(element, 'grouping-size');

  function counted(node: TreeNode): number[] {
    const counts = count ?? (({ kind, name }) => kind === node.kind && name === node.name);
    const above = along('ancestor-or-self', node);
    if (level === 'any') {
      const before = [...above, ...along('preceding', node)].sort((a, b) => b.order - a.order);
      return [upTo(before, from).filter(counts).length];
    }
    const levels = upTo(above, from).filter(counts);
    return levels
      .slice(0, level === 'single' ? 1 : undefined)
      .reverse()
      .map((one) => 1 + along('preceding-sibling', one, counts).length);
  }

  return (out, ...context) => {
    const size = Number(groupSize(...context));
    const group = (digits: string): string =>
      size > 0
        ? digits.replace(new RegExp(`\\B(?=(\\d{${size}})+$)`, 'g'), () => separator(...context))
        : digits;
    const numbers = value ? [Math.round(numberOf(value(...context)))] : counted(context[0]);
    addText(out, formatted(numbers, format(...context), group));
  };
}
