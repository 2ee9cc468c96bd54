/** What can be proved about scripts without running them. */
import type { AnyNode } from 'acorn';
import {
  callOf,
  childrenOf,
  isFunction,
  literalText,
  memberName,
  type Script,
  unbracketed,
} from './parse';

const OPENS_SCOPE = new Set([
  'eval',
  'Function',
  'LoadScriptFile',
  'LoadScriptFromTab',
  'importPackage',
  'importClass',
]);
const PURE_GLOBALS = new Set(
  `undefined NaN Infinity Math JSON String Number Boolean Array Object RegExp Date Error parseInt
  parseFloat isNaN isFinite escape unescape encodeURI encodeURIComponent decodeURI
  decodeURIComponent $rt CONTINUE_TRANSFORMATION SKIP_TRANSFORMATION`.split(/\s+/),
);
const PURE_STATICS = new Set(
  `abs sin cos tan asin acos atan atan2 ceil floor round exp log pow sqrt max min
  parse stringify fromCharCode isArray keys each`.split(/\s+/),
);

export function namesIn(scripts: readonly Script[]): Set<string> {
  return new Set(scripts.flatMap(({ uses }) => [...uses.values()].map(({ node }) => node.name)));
}

/** Whether they may reach a global name that they do not spell out. */
export function isDynamic(scripts: readonly Script[]): boolean {
  const opensScope = ({ type }: AnyNode): boolean =>
    type === 'ThisExpression' || type === 'WithStatement';
  return (
    scripts.some(({ nodes }) => nodes.some(opensScope)) ||
    [...namesIn(scripts)].some((name) => OPENS_SCOPE.has(name))
  );
}

/** All the names of variables and members that they have; undefined if they may compute others. */
export function wordsIn(scripts: readonly Script[]): Set<string> | undefined {
  const nodes = scripts.flatMap((script) => script.nodes);
  const words = new Set(
    nodes.flatMap((node) => (node.type === 'Identifier' ? node.name : (literalText(node) ?? []))),
  );
  const callsAny = (node: AnyNode): boolean =>
    node.type === 'CallExpression' &&
    node.callee.type === 'MemberExpression' &&
    memberName(node.callee) === undefined;
  const isOpen = isDynamic(scripts) || nodes.some(callsAny) || words.has('getOwnPropertyNames');
  return isOpen ? undefined : words;
}

const OPEN_ENDED = new Set(['WhileStatement', 'DoWhileStatement', 'ForStatement']);

export function mayRunLong({ nodes }: Script): boolean {
  return nodes.some((node) =>
    node.type === 'Identifier' ? node.name === 'sleep' : OPEN_ENDED.has(node.type),
  );
}

/** The names that they only ever call, outside any `try`, and so never test for. */
export function onlyCalledIn(scripts: readonly Script[]): Set<string> {
  const called = new Set<string>();
  const others = new Set<string | undefined>();
  for (const script of scripts) {
    const attempts = script.nodes.filter(({ type }) => type === 'TryStatement');
    for (const node of script.nodes) {
      if (node.type !== 'Identifier') {
        others.add(literalText(node));
        continue;
      }
      const parent = script.parentOf(node);
      const callee = parent?.type === 'MemberExpression' ? parent : node;
      const isTried = attempts.some(({ start, end }) => start <= node.start && node.end <= end);
      (callOf(script, callee) && !isTried ? called : others).add(node.name);
    }
  }
  return new Set([...called].filter((name) => !others.has(name)));
}

/** Whether a mention gives the same for a primitive as for the object that Kettle wraps it in. */
function ignoresWrapping(script: Script, node: AnyNode, functions: ReadonlySet<string>): boolean {
  const parent = script.parentOf(node);
  switch (parent?.type) {
    case 'BinaryExpression':
      if (parent.operator !== '==' && parent.operator !== '!=') {
        return !/^(===|!==|in|instanceof)$/.test(parent.operator);
      }
      return [parent.left, parent.right].some((side) => unbracketed(side).type === 'Literal');
    case 'UnaryExpression':
      return /^[-+~]$/.test(parent.operator);
    case 'MemberExpression':
      return (
        unbracketed(parent.object) !== node ||
        (memberName(parent) !== undefined &&
          script.parentOf(parent)?.type !== 'AssignmentExpression')
      );
    case 'CallExpression':
      return (
        parent.callee.type === 'Identifier' &&
        script.uses.has(parent.callee) &&
        functions.has(parent.callee.name)
      );
    default:
      return false;
  }
}

/**
 * The names whose values must be objects, as in Kettle, because the scripts could tell. `functions`
 * take either.
 */
export function wrappedNames(
  scripts: readonly Script[],
  functions: readonly string[],
): Set<string> {
  const written = writtenNames(scripts);
  const intact = new Set(functions.filter((name) => !written.has(name)));
  const telling = scripts.flatMap((script) =>
    [...script.uses.values()].filter(
      ({ node, role }) => role === 'read' && !ignoresWrapping(script, node, intact),
    ),
  );
  return new Set(telling.map(({ node }) => node.name));
}

export function writtenNames(scripts: readonly Script[]): Set<string> {
  const uses = scripts.flatMap(({ uses }) => [...uses.values()]);
  return new Set(
    uses.filter(({ role }) => role === 'write' || role === 'update').map(({ node }) => node.name),
  );
}

export interface Flow {
  /** The global names that it may read before it has set them. */
  readonly inherited: ReadonlySet<string>;
  /** Those that it has surely set when it ends. */
  readonly assigned: ReadonlySet<string>;
}

export function flowOf(script: Script): Flow {
  const inherited = new Set<string>();
  const hoisted = script.tree.body.flatMap((node) =>
    node.type === 'FunctionDeclaration' ? [node.id.name] : [],
  );
  const maybe = (node: AnyNode | null | undefined, set: ReadonlySet<string>): Set<string> => {
    const branch = new Set(set);
    if (node) {
      walk(node, branch);
    }
    return branch;
  };
  const either = (set: Set<string>, one: Set<string>, other: Set<string>): void =>
    one.forEach((name) => other.has(name) && set.add(name));
  const walk = (node: AnyNode, set: Set<string>): void => {
    const use = script.uses.get(node);
    if (use?.role === 'write') {
      set.add(use.node.name);
    } else if (use && use.role !== 'declare' && !set.has(use.node.name)) {
      inherited.add(use.node.name);
    }
    // A function may be called at any time, so only what is hoisted counts as set for it.
    if (isFunction(node)) {
      return childrenOf(node).forEach((part) => maybe(part, new Set(hoisted)));
    }
    switch (node.type) {
      case 'VariableDeclarator':
        return [node.init, node.id].forEach((part) => part && walk(part, set));
      case 'AssignmentExpression':
        return (
          node.operator === '=' && node.left.type === 'Identifier'
            ? [node.right, node.left]
            : [node.left, node.right]
        ).forEach((part) => walk(part, set));
      case 'IfStatement':
      case 'ConditionalExpression':
        walk(node.test, set);
        return either(set, maybe(node.consequent, set), maybe(node.alternate, set));
      case 'LogicalExpression':
        walk(node.left, set);
        return void maybe(node.right, set);
      case 'ForStatement':
        for (const part of [node.init, node.test]) {
          if (part) {
            walk(part, set);
          }
        }
        return [node.body, node.update].forEach((part) => maybe(part, set));
      case 'ForInStatement':
      case 'ForOfStatement':
        walk(node.right, set);
        return void maybe(node.body, maybe(node.left, set));
      case 'TryStatement':
        maybe(node.finalizer, set);
        return either(set, maybe(node.block, set), maybe(node.handler, set));
      case 'WhileStatement':
      case 'DoWhileStatement':
      case 'SwitchStatement':
      case 'LabeledStatement':
      case 'ChainExpression':
        return childrenOf(node).forEach((part) => maybe(part, set));
      default:
        return childrenOf(node).forEach((part) => walk(part, set));
    }
  };
  const assigned = maybe(script.tree, new Set(hoisted));
  return { inherited, assigned };
}

/**
 * Whether a standard object is only called or read from, in a way that gives the same each time.
 */
function isUsedPurely(script: Script, node: AnyNode & { name: string }): boolean {
  if (!/^[A-Z][a-z]|JSON|^\$/.test(node.name) || /^(NaN|Infinity)$/.test(node.name)) {
    return true;
  }
  const parent = script.parentOf(node);
  if (parent?.type === 'NewExpression' || parent?.type === 'CallExpression') {
    return (
      parent.callee === node &&
      (node.name !== 'Date' || (parent.type === 'NewExpression' && parent.arguments.length > 0))
    );
  }
  const member = memberName(parent) ?? '';
  return PURE_STATICS.has(member) || /^[A-Z_\d]+$/.test(member);
}

/** What an assignment, `++` or `--` changes. */
function targetOf(node: AnyNode): AnyNode | undefined {
  if (node.type === 'AssignmentExpression') {
    return node.left;
  }
  return node.type === 'UpdateExpression' ? node.argument : undefined;
}

/**
 * Whether each row's outputs depend on that row alone, and nothing else comes of it.
 * `fields` are set anew for each row, and `functions` are known to be pure.
 */
export function isStateless(
  script: Script,
  fields: ReadonlySet<string>,
  functions: readonly string[],
  outputs: readonly string[],
): boolean {
  const { inherited, assigned } = flowOf(script);
  const written = writtenNames([script]);
  const isShared = (name: string): boolean => !fields.has(name) && !written.has(name);
  const isConstant = (name: string): boolean =>
    isShared(name) && (PURE_GLOBALS.has(name) || functions.includes(name));
  const rootOf = (node: AnyNode): AnyNode =>
    node.type === 'MemberExpression' ? rootOf(unbracketed(node.object)) : node;
  const escapes = (node: AnyNode): boolean => {
    if (node.type === 'VariableDeclaration') {
      return node.kind === 'let';
    }
    if (/^(prototype|constructor|__proto__|callee)$/.test(memberName(node) ?? '')) {
      return true;
    }
    const target = targetOf(node);
    const root = target && script.uses.get(rootOf(unbracketed(target)));
    if (root && isShared(root.node.name)) {
      return true;
    }
    const use = script.uses.get(node);
    return use !== undefined && isConstant(use.node.name) && !isUsedPurely(script, use.node);
  };
  const results = namesIn([script]).has('trans_Status') ? [...outputs, 'trans_Status'] : outputs;
  return (
    !isDynamic([script]) &&
    !script.nodes.some(escapes) &&
    [...inherited].every((name) => fields.has(name) || isConstant(name)) &&
    results.every((name) => assigned.has(name) || fields.has(name))
  );
}
