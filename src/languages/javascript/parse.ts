/** A script as a tree, with what is known about its global names. */
import type {
  AnyNode,
  CallExpression,
  Function as FunctionNode,
  Identifier,
  NewExpression,
  Program,
} from 'acorn';
import { KettleError } from '../../core/errors';
import { acorn } from './internals';
import { standardize, SYNTAX } from './rhino-syntax';

export class ScriptSyntaxError extends KettleError {}

export interface Source {
  /** Names it in messages. */
  readonly label: string;
  readonly text: string;
}

/** One mention of a global name. */
export interface Use {
  readonly node: Identifier;
  readonly role: 'read' | 'write' | 'update' | 'declare';
}

export function isFunction(node: AnyNode): node is AnyNode & FunctionNode {
  return (
    node.type === 'FunctionDeclaration' ||
    node.type === 'FunctionExpression' ||
    node.type === 'ArrowFunctionExpression'
  );
}

export function childrenOf(node: AnyNode): AnyNode[] {
  const parts = Object.values(node).flat() as (AnyNode | null | undefined)[];
  return [...new Set(parts.filter((part): part is AnyNode => typeof part?.type === 'string'))].sort(
    (a, b) => a.start - b.start,
  );
}

function boundBy(pattern: AnyNode | null | undefined): string[] {
  if (!pattern) {
    return [];
  }
  if (pattern.type === 'Identifier') {
    return [pattern.name];
  }
  if (pattern.type === 'AssignmentPattern') {
    return boundBy(pattern.left);
  }
  return pattern.type === 'Property'
    ? boundBy(pattern.value)
    : childrenOf(pattern).flatMap(boundBy);
}

function declaredIn(node: AnyNode): string[] {
  if (isFunction(node)) {
    return node.type === 'FunctionDeclaration' ? boundBy(node.id) : [];
  }
  return node.type === 'VariableDeclarator'
    ? boundBy(node.id)
    : childrenOf(node).flatMap(declaredIn);
}

export class Script {
  readonly label: string;
  /** In standard JavaScript, line for line. */
  readonly text: string;
  readonly tree: Program;
  /** Each node after those within it. */
  readonly nodes: AnyNode[] = [];
  readonly uses = new Map<AnyNode, Use>();
  /** Its global variables and functions. */
  readonly declared: readonly string[];
  private readonly parents = new Map<AnyNode, AnyNode>();

  constructor({ label, text }: Source) {
    this.label = label;
    try {
      this.text = standardize(text);
      this.tree = acorn().parse(this.text, SYNTAX);
    } catch (error) {
      const { loc, message } = error as Error & { loc?: { line: number } };
      if (!loc) {
        throw error;
      }
      const reason = `syntax error: ${message.replace(/ \(\d+:\d+\)$/, '')}`;
      throw new ScriptSyntaxError(`${label} line ${loc.line}: ${reason}`, { reason });
    }
    this.declared = declaredIn(this.tree);
    this.visit(this.tree, new Set());
  }

  /** Brackets do not count. */
  parentOf(node: AnyNode): AnyNode | undefined {
    const parent = this.parents.get(node);
    return parent?.type === 'ParenthesizedExpression' ? this.parentOf(parent) : parent;
  }

  functionAround(node: AnyNode): (AnyNode & FunctionNode) | undefined {
    const parent = this.parents.get(node);
    return !parent || isFunction(parent) ? parent : this.functionAround(parent);
  }

  lineOf(node: AnyNode): number {
    return acorn().getLineInfo(this.text, node.start).line;
  }

  /** For a message. */
  placeOf(node: AnyNode): string {
    return `${this.label} line ${this.lineOf(node)}`;
  }

  private visit(node: AnyNode, locals: ReadonlySet<string>): void {
    let inner = locals;
    if (isFunction(node)) {
      const own = node.type === 'FunctionExpression' ? boundBy(node.id) : [];
      inner = new Set([
        ...locals,
        'arguments',
        ...own,
        ...node.params.flatMap(boundBy),
        ...declaredIn(node.body),
      ]);
    } else if (node.type === 'CatchClause') {
      inner = new Set([...locals, ...boundBy(node.param)]);
    }
    for (const child of childrenOf(node)) {
      this.parents.set(child, node);
      if (node.type === 'FunctionDeclaration' && child === node.id) {
        this.visit(child, locals);
      } else {
        this.visit(child, inner);
      }
    }
    this.nodes.push(node);
    const role = node.type === 'Identifier' && !locals.has(node.name) && this.roleOf(node);
    if (role) {
      this.uses.set(node, { node, role });
    }
  }

  private roleOf(node: AnyNode): Use['role'] | undefined {
    const parent = this.parentOf(node);
    const is = (part: AnyNode | null | undefined): boolean =>
      part !== null && part !== undefined && unbracketed(part) === node;
    switch (parent?.type) {
      case 'MemberExpression':
        return is(parent.property) && !parent.computed ? undefined : 'read';
      case 'Property':
        if (!is(parent.value) && !parent.computed) {
          return undefined;
        }
        return this.parentOf(parent)?.type === 'ObjectPattern' ? 'update' : 'read';
      case 'MethodDefinition':
      case 'LabeledStatement':
      case 'BreakStatement':
      case 'ContinueStatement':
        return undefined;
      case 'VariableDeclarator':
        if (!is(parent.id)) {
          return 'read';
        }
        return parent.init ||
          /^For(In|Of)/.test(this.parentOf(this.parentOf(parent) ?? parent)?.type ?? '')
          ? 'write'
          : 'declare';
      case 'FunctionDeclaration':
        return 'write';
      case 'AssignmentExpression':
        if (!is(parent.left)) {
          return 'read';
        }
        return parent.operator === '=' ? 'write' : 'update';
      case 'ForInStatement':
      case 'ForOfStatement':
        return is(parent.left) ? 'write' : 'read';
      case 'UpdateExpression':
      case 'ArrayPattern':
      case 'RestElement':
      case 'AssignmentPattern':
        return 'update';
      default:
        return 'read';
    }
  }
}

export function unbracketed(node: AnyNode): AnyNode {
  return node.type === 'ParenthesizedExpression' ? unbracketed(node.expression) : node;
}

/** The name of a member that is spelled out, after a dot or as a text. */
export function memberName(node: AnyNode | undefined): string | undefined {
  if (node?.type !== 'MemberExpression') {
    return undefined;
  }
  const { computed, property } = node;
  return !computed && property.type === 'Identifier' ? property.name : literalText(property);
}

/** The text that a node spells out. */
export function literalText(node: AnyNode | undefined): string | undefined {
  const bare = node && unbracketed(node);
  return bare?.type === 'Literal' && typeof bare.value === 'string' ? bare.value : undefined;
}

/** The call or `new` of which a node is the function. */
export function callOf(script: Script, node: AnyNode): CallExpression | NewExpression | undefined {
  const parent = script.parentOf(node);
  const isCall = parent?.type === 'CallExpression' || parent?.type === 'NewExpression';
  return isCall && unbracketed(parent.callee) === node ? parent : undefined;
}
