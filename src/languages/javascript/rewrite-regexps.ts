/** Rewrites a script's regular expressions, so that they match and live as Rhino's do. */
import type { AnyNode } from 'acorn';
import type { Edits } from './edits';
import { memberName, type Script } from './parse';
import { translated } from './standard/regexps';

/** These start at the beginning, wherever the last search has ended. */
const STATELESS_METHODS = /^(replace|match|search|split)$/;

/**
 * Rhino makes a literal's object once for the script or function that it is in, so one with the
 * flag `g` goes on where it last stopped. It is kept in a variable of the code around that.
 * Gives what must go before the script.
 */
function keepObject(script: Script, node: AnyNode, edits: Edits, name: string): string {
  edits.wrap(node, `(${name} ??= `, ')');
  const own = script.functionAround(node);
  const outer = own && script.functionAround(own);
  if (outer?.body.type !== 'BlockStatement') {
    return `var ${name} = void 0;`;
  }
  edits.wrap(outer.body, `{ var ${name}; `, ' }');
  return '';
}

/** A call that is put within what follows `new` would take the `new` for itself. */
function isCreated(script: Script, node: AnyNode): boolean {
  const parent = script.parentOf(node);
  if (parent?.type === 'MemberExpression' && parent.object === node) {
    return isCreated(script, parent);
  }
  return parent?.type === 'NewExpression' && parent.callee === node;
}

/** `prefix` starts the names of its variables. Gives what must go before the script. */
export function rewriteRegExp(script: Script, node: AnyNode, edits: Edits, prefix: string): string {
  const parent = script.parentOf(node);
  if (
    node.type === 'MemberExpression' &&
    memberName(node) === 'source' &&
    !isCreated(script, node)
  ) {
    edits.wrap(node.object, ' $rt.withSource(', ')');
  }
  const use = script.uses.get(node);
  const isLookedAt = /^(Member|Binary|Unary)Expression$/.test(parent?.type ?? '');
  if (
    use?.node.name === 'RegExp' &&
    use.role === 'read' &&
    !isLookedAt &&
    !script.declared.includes('RegExp')
  ) {
    edits.replace(node.start, node.end, '$rt.RegExp');
  }
  if (node.type !== 'Literal' || !node.regex) {
    return '';
  }
  const { pattern, flags } = node.regex;
  edits.replace(node.start, node.end, `/${translated(pattern, flags)}/${flags}`);
  const isStateless =
    !flags.includes('g') ||
    (parent?.type === 'CallExpression' && STATELESS_METHODS.test(memberName(parent.callee) ?? ''));
  return isStateless ? '' : keepObject(script, node, edits, `${prefix}${node.start}`);
}
