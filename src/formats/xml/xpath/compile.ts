/**
 * XPath 1.0, compiled once into closures. libxml2 cannot work on a tree that is pruned while it is
 * read, and lacks Kettle's functions and its rules for namespaces; the tests hold the two against
 * each other.
 */
import { KettleError, quote } from '../../../core/errors';
import type { Namespaces, NodeKind, TreeNode } from '../tree';
import { localName } from '../reader';
import { attributesByName, type Axis, AXES, childrenNamed, type NodeTest } from './axes';
import { functionsFor, type XPathFunction } from './functions';
import { nameTest, testByPrefix } from './name-tests';
import {
  booleanOf,
  type Evaluate,
  inDocumentOrder,
  lenientNumberOf,
  nodesOf,
  type Operators,
  operatorsFor,
  type XPathValue,
} from './values';

export interface XPathOptions {
  /** A name without a prefix also matches an element in a default namespace. */
  readonly defaultNamespaces?: boolean;
  /** The value of `$name`, read at each evaluation; undefined if there is no such variable. */
  readonly variable?: (name: string) => (() => XPathValue) | undefined;
  /** Without it, the expression has the ways of Kettle's XML steps. */
  readonly host?: Host;
}

/** What a language that embeds XPath, such as XSLT, settles for its expressions. */
export interface Host {
  readonly operators: Operators;
  /** The prefixes of names are looked up here, and not in the data. */
  readonly namespaces: Namespaces;
  findFunction(name: string): XPathFunction | undefined;
}

export type XPath = (node: TreeNode) => XPathValue;
export interface CompiledXPath extends XPath {
  /** Whether it may look at nodes that are not within the one that it starts at. */
  readonly looksOutside: boolean;
}

type Move = (nodes: TreeNode[]) => TreeNode[];

const FUNCTIONS = functionsFor(lenientNumberOf);
const OPERATORS = operatorsFor(lenientNumberOf);

const NAME = '[\\p{L}_][\\p{L}\\p{N}\\p{M}_.·-]*';
const TOKEN = new RegExp(
  `"[^"]*"|'[^']*'|\\d+\\.?\\d*|\\.\\d+|\\$?${NAME}(?::(?:${NAME}|\\*))?|//|::|\\.\\.|[!<>]=|\\S`,
  'gu',
);
const LEVELS = [
  ['or'],
  ['and'],
  ['=', '!='],
  ['<', '<=', '>', '>='],
  ['+', '-'],
  ['*', 'div', 'mod'],
];
const KINDS = new Map<string, readonly NodeKind[]>([
  ['node', []],
  ['text', ['text', 'cdata']],
  ['comment', ['comment']],
  ['processing-instruction', ['instruction']],
]);

const INWARD_AXES = /^(self|child|descendant|descendant-or-self|attribute|namespace)$/;

const isName = (token = ''): boolean => /^[\p{L}_]/u.test(token);
const anyNode: NodeTest = () => true;

export const tokensOf = (text: string): string[] => text.match(TOKEN) ?? [];

function keep(nodes: TreeNode[], predicate: Evaluate): TreeNode[] {
  return nodes.filter((node, at) => {
    const value = predicate(node, at + 1, nodes.length);
    return typeof value === 'number' ? value === at + 1 : booleanOf(value);
  });
}

class Compiler {
  looksOutside = false;
  private readonly tokens: string[];
  private readonly operators: Operators;
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly options: XPathOptions,
  ) {
    this.tokens = tokensOf(text);
    this.operators = options.host?.operators ?? OPERATORS;
  }

  all(): Evaluate {
    const evaluate = this.binary(0);
    if (this.at < this.tokens.length) {
      throw this.unexpected('an operator');
    }
    return evaluate;
  }

  private peek(ahead = 0): string {
    return this.tokens[this.at + ahead] ?? '';
  }

  private accept(token: string): boolean {
    return this.peek() === token && ++this.at > 0;
  }

  private expect(token: string): void {
    if (!this.accept(token)) {
      throw this.unexpected(`"${token}"`);
    }
  }

  private fault(what: string): KettleError {
    return new KettleError(`the XPath ${quote(this.text)} ${what}`, { subject: this.text });
  }

  private unexpected(wanted: string): KettleError {
    return this.fault(
      `${this.peek() ? `has ${quote(this.peek())}` : 'ends'} where ${wanted} belongs`,
    );
  }

  private binary(level: number): Evaluate {
    if (level === LEVELS.length) {
      return this.unary();
    }
    let result = this.binary(level + 1);
    while (LEVELS[level].includes(this.peek())) {
      const left = result;
      const sign = this.tokens[this.at++];
      const right = this.binary(level + 1);
      const apply = this.operators[sign];
      const decisive = sign === 'or';
      result = apply
        ? (node, at, size) => apply(left(node, at, size), right(node, at, size))
        : (node, at, size) =>
            booleanOf(left(node, at, size)) === decisive
              ? decisive
              : booleanOf(right(node, at, size));
    }
    return result;
  }

  private unary(): Evaluate {
    if (!this.accept('-')) {
      return this.union();
    }
    const operand = this.unary();
    return (node, at, size) => this.operators['*'](-1, operand(node, at, size));
  }

  private union(): Evaluate {
    const left = this.path();
    if (!this.accept('|')) {
      return left;
    }
    const right = this.union();
    return (node, at, size) => this.operators['|'](left(node, at, size), right(node, at, size));
  }

  private path(): Evaluate {
    const primary = this.primary();
    const moves: Move[] = primary
      ? this.predicates().map((predicate) => (nodes) => keep(nodes, predicate))
      : [];
    const absolute = !primary && this.peek()[0] === '/';
    this.looksOutside ||= absolute;
    if (
      absolute &&
      this.peek() === '/' &&
      !isName(this.peek(1)) &&
      !/^(\.\.?|@|\*)$/.test(this.peek(1))
    ) {
      this.at++;
    } else if (!primary && !absolute) {
      moves.push(this.step());
    }
    while (this.peek()[0] === '/') {
      if (this.tokens[this.at++] === '//') {
        moves.push(this.move(this.axis('descendant-or-self'), anyNode, []));
      }
      moves.push(this.step());
    }
    if (primary && moves.length === 0) {
      return primary;
    }
    return (node, at, size) => {
      let nodes = primary ? nodesOf(primary(node, at, size)) : [absolute ? node.root : node];
      for (const move of moves) {
        nodes = move(nodes);
      }
      return nodes;
    };
  }

  private primary(): Evaluate | undefined {
    const token = this.peek();
    if (/^(["'][^]|\.?\d)/.test(token)) {
      const value = /^["']/.test(this.tokens[this.at++]) ? token.slice(1, -1) : Number(token);
      return () => value;
    }
    if (token[0] === '$') {
      const read = this.options.variable?.(this.tokens[this.at++].slice(1));
      if (!read) {
        throw this.fault(`has the unknown variable ${token}`);
      }
      return read;
    }
    if (isName(token) && this.peek(1) === '(' && !KINDS.has(token)) {
      return this.call(token);
    }
    if (!this.accept('(')) {
      return undefined;
    }
    const inner = this.binary(0);
    this.expect(')');
    return inner;
  }

  private call(name: string): Evaluate {
    const { host } = this.options;
    const called = host ? host.findFunction(name) : FUNCTIONS.get(name);
    if (!called) {
      throw this.fault(`calls ${name}(), which is not supported`);
    }
    this.at += 2;
    const operands: Evaluate[] = [];
    while (!this.accept(')')) {
      if (operands.length > 0) {
        this.expect(',');
      }
      operands.push(this.binary(0));
    }
    if (operands.length < called.least || operands.length > called.most) {
      throw this.fault(`gives ${name}() the wrong number of arguments`);
    }
    return (node, at, size) =>
      called.apply(
        operands.map((operand) => operand(node, at, size)),
        node,
        at,
        size,
      );
  }

  private predicates(): Evaluate[] {
    const predicates: Evaluate[] = [];
    while (this.accept('[')) {
      predicates.push(this.binary(0));
      this.expect(']');
    }
    return predicates;
  }

  private step(): Move {
    if (this.accept('.')) {
      return this.move(this.axis('self'), anyNode, this.predicates());
    }
    if (this.accept('..')) {
      return this.move(this.axis('parent'), anyNode, this.predicates());
    }
    let axis = 'child';
    if (this.peek(1) === '::') {
      axis = this.tokens[this.at];
      this.at += 2;
    } else if (this.accept('@')) {
      axis = 'attribute';
    }
    const name = this.peek(1) === '(' ? '*' : localName(this.peek());
    const test = this.test(axis === 'attribute' || axis === 'namespace' ? 'attribute' : 'element');
    // A first predicate such as [1] makes the nodes after that one needless.
    const isCounted = this.peek() === '[' && /^\d{1,9}$/.test(this.peek(1)) && this.peek(2) === ']';
    const most = isCounted ? Number(this.peek(1)) : undefined;
    const predicates = this.predicates();
    const along = axis === 'child' && name !== '*' ? childrenNamed(name) : this.axis(axis);
    return this.move(along, test, predicates, most);
  }

  private axis(name: string): Axis {
    const axis = name === 'attribute' && !this.options.host ? attributesByName : AXES.get(name);
    if (!axis) {
      throw this.fault(`has the unknown axis ${name}`);
    }
    this.looksOutside ||= !INWARD_AXES.test(name);
    return axis;
  }

  private move(axis: Axis, test: NodeTest, predicates: Evaluate[], most?: number): Move {
    return (nodes) => {
      const found: TreeNode[] = [];
      for (const node of nodes) {
        const start = found.length;
        axis(node, test, found, most && start + most);
        if (predicates.length > 0 && found.length > start) {
          for (const kept of predicates.reduce(keep, found.splice(start))) {
            found.push(kept);
          }
        }
      }
      return found.length > 1 ? inDocumentOrder(found) : found;
    };
  }

  private test(principal: NodeKind): NodeTest {
    const name = this.peek();
    if (name !== '*' && !isName(name)) {
      throw this.unexpected('a name');
    }
    this.at++;
    const kinds = KINDS.get(name);
    if (kinds && this.accept('(')) {
      const target = /^["']/.test(this.peek()) ? this.tokens[this.at++].slice(1, -1) : undefined;
      this.expect(')');
      return kinds.length === 0
        ? anyNode
        : (node) => kinds.includes(node.kind) && (target ?? node.name) === node.name;
    }
    if (name === '*') {
      return (node) => node.kind === principal;
    }
    const { host, defaultNamespaces } = this.options;
    return host
      ? nameTest(name, principal, host.namespaces)
      : testByPrefix(name, principal, defaultNamespaces);
  }
}

export function compileExpression(text: string, options: XPathOptions): Evaluate {
  return new Compiler(text, options).all();
}

export function compileXPath(text: string, options: XPathOptions = {}): CompiledXPath {
  const compiler = new Compiler(text, options);
  const evaluate = compiler.all();
  const { looksOutside } = compiler;
  return Object.assign((node: TreeNode) => evaluate(node, 1, 1), { looksOutside });
}
