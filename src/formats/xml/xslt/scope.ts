/** Compiles the expressions, patterns and value templates at one place of a stylesheet. */
import { KettleError } from '../../../core/errors';
import type { TreeNode } from '../tree';
import { compileExpression, tokensOf } from '../xpath/compile';
import type { XPathFunction } from '../xpath/functions';
import {
  type Evaluate,
  nodesOf,
  numberOf,
  operatorsFor,
  stringOf,
  type XPathValue,
} from '../xpath/values';
import { fullName } from './documents';
import type { Arguments, Instruction, State } from './state';

/** What the parts of a stylesheet need of the whole. */
export interface Whole {
  readonly state: State;
  global(name: string): (() => XPathValue) | undefined;
  findFunction(name: string, element: TreeNode): XPathFunction | undefined;
  named(name: string): Instruction;
  attributeSet(name: string): Instruction;
  /** The namespace that a literal one stands for. */
  aliasOf(uri: string): string;
  apply(out: TreeNode, nodes: readonly TreeNode[], mode: string, given: Arguments): void;
  applyImports: Instruction;
  message(text: string): void;
}

export type TextOf = (node: TreeNode, position: number, size: number) => string;

export interface Pattern {
  readonly priority: number;
  readonly matches: (node: TreeNode) => boolean;
}

const OPERATORS = operatorsFor(numberOf);
const NESTING: Readonly<Record<string, number | undefined>> = { '[': 1, '(': 1, ']': -1, ')': -1 };
const NAME = /^[\p{L}_][^()[\]/\s*]*$/u;

/** The parts of `a | b[c | d]`, as tokens. */
function alternatives(pattern: string): string[][] {
  const parts: string[][] = [[]];
  let depth = 0;
  for (const token of tokensOf(pattern)) {
    depth += NESTING[token] ?? 0;
    if (token === '|' && depth === 0) {
      parts.push([]);
    } else {
      parts[parts.length - 1].push(token);
    }
  }
  return parts;
}

function priorityOf(tokens: readonly string[]): number {
  const test = tokens.join('').replace(/^(@|child::|attribute::)/, '');
  if (NAME.test(test) || /^processing-instruction\(["'][^"']*["']\)$/.test(test)) {
    return 0;
  }
  if (/^[^/[]+:\*$/.test(test)) {
    return -0.25;
  }
  return /^(\*|[a-z-]+\(\))$/.test(test) ? -0.5 : 0.5;
}

export class Scope {
  /** `locals` has the names of the variables in reach; their places are their numbers. */
  constructor(
    readonly whole: Whole,
    readonly locals: readonly string[] = [],
  ) {}

  with(name: string): Scope {
    return new Scope(this.whole, [...this.locals, name]);
  }

  expression(text: string, element: TreeNode): Evaluate {
    const { whole } = this;
    const evaluate = compileExpression(text, {
      variable: (name) => this.variable(fullName(name, element)),
      host: {
        operators: OPERATORS,
        namespaces: element.namespaces,
        findFunction: (name) => whole.findFunction(name, element),
      },
    });
    return (node, position, size) => {
      whole.state.current = node;
      return evaluate(node, position, size);
    };
  }

  /** A text with expressions in braces. */
  valueTemplate(text: string, element: TreeNode): TextOf {
    const pieces = text.match(/\{\{|\}\}|\{(?:"[^"]*"|'[^']*'|[^}])*\}|[^{}]+|[{}]/g) ?? [];
    const parts = pieces.map((piece): Evaluate => {
      if (piece === '{') {
        throw new KettleError(`a brace in "${text}" is not closed`);
      }
      if (piece === '{{' || piece === '}}') {
        return () => piece[0];
      }
      return piece[0] === '{' ? this.expression(piece.slice(1, -1), element) : () => piece;
    });
    return (node, at, size) => parts.map((part) => stringOf(part(node, at, size))).join('');
  }

  /** The value template in an attribute, or a fixed text where that is left out. */
  setting(element: TreeNode, name: string, otherwise = ''): TextOf {
    return this.valueTemplate(element.attribute(name) ?? otherwise, element);
  }

  /** A node matches if a search of its whole document finds it. That is made once. */
  patterns(text: string, element: TreeNode): Pattern[] {
    return alternatives(text).map((tokens) => {
      const isRooted = tokens[0]?.[0] === '/' || /^(key|id)\(/.test(tokens.join(''));
      const search = this.expression((isRooted ? '' : '//') + tokens.join(' '), element);
      const found = (root: TreeNode): Set<TreeNode> => {
        const { state } = this.whole;
        const { current } = state;
        const nodes = new Set(nodesOf(search(root, 1, 1)));
        state.current = current;
        return nodes;
      };
      const usesLocals = this.locals.length > 0 && text.includes('$');
      const last = tokens.at(-1) ?? '';
      const name = NAME.test(last) && !last.includes(':') ? last : undefined;
      function matches(this: Scope, node: TreeNode): boolean {
        if (name !== undefined && node.name !== name) {
          return false;
        }
        const { root } = node;
        const all = usesLocals
          ? found(root)
          : this.whole.state.once(search, root, () => found(root));
        return all.has(node);
      }
      return { priority: priorityOf(tokens), matches: matches.bind(this) };
    });
  }

  matcher(text: string, element: TreeNode): (node: TreeNode) => boolean {
    const patterns = this.patterns(text, element);
    return (node) => patterns.some(({ matches }) => matches(node));
  }

  private variable(name: string): (() => XPathValue) | undefined {
    const place = this.locals.lastIndexOf(name);
    return place < 0 ? this.whole.global(name) : () => this.whole.state.locals[place];
  }
}
