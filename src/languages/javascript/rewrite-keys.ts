/** Rewrites scripts that list keys, so that they keep Rhino's order of them. */
import type { AnyNode, MemberExpression, ObjectExpression } from 'acorn';
import type { Edits } from './edits';
import { memberName, type Script, unbracketed } from './parse';
import { isIndex } from './standard/key-order';

const LISTING_MEMBERS = /^(each|keys|getOwnPropertyNames|stringify|toSource)$/;
/** Those that run other code may list keys there. */
const LISTING_GLOBALS = /^(uneval|eval|Function|LoadScriptFile|LoadScriptFromTab)$/;

export function listsKeys(script: Script): boolean {
  const isReviving = (node: AnyNode): boolean =>
    node.type === 'CallExpression' &&
    memberName(node.callee) === 'parse' &&
    node.arguments.length > 1;
  return script.nodes.some(
    (node) =>
      node.type === 'ForInStatement' ||
      isReviving(node) ||
      LISTING_MEMBERS.test(memberName(node) ?? '') ||
      LISTING_GLOBALS.test(script.uses.get(node)?.node.name ?? ''),
  );
}

/** `a[b]` becomes `$rt.setting(a, b)[$rt.key]`, which can be assigned to in every way. */
function announce(target: AnyNode, verb: 'setting' | 'deleting', edits: Edits): void {
  const member = unbracketed(target);
  if (member.type !== 'MemberExpression' || member.object.type === 'Super') {
    return;
  }
  const { object, property, computed }: MemberExpression = member;
  edits.wrap(member, ` $rt.${verb}(`, '');
  if (computed) {
    edits.replace(object.end, property.start, ', (');
    edits.replace(property.end, member.end, '))[$rt.key]');
  } else {
    edits.replace(object.end, property.start, `, "${memberName(member)}").`);
  }
}

function keysOf({ properties }: ObjectExpression): string[] {
  return properties.flatMap((property) => {
    if (property.type !== 'Property' || property.computed) {
      return [];
    }
    const { key } = property;
    return key.type === 'Literal' ? String(key.value) : (key as { name: string }).name;
  });
}

export function keepKeyOrder(node: AnyNode, edits: Edits): void {
  if (node.type === 'ForInStatement') {
    edits.wrap(node.right, ' $rt.listed((', '))');
  } else if (node.type === 'AssignmentExpression') {
    announce(node.left, 'setting', edits);
  } else if (node.type === 'UpdateExpression') {
    announce(node.argument, 'setting', edits);
  } else if (node.type === 'UnaryExpression' && node.operator === 'delete') {
    announce(node.argument, 'deleting', edits);
  } else if (node.type === 'ObjectExpression' && keysOf(node).some(isIndex)) {
    const keys = JSON.stringify(keysOf(node));
    edits.wrap(node, ' $rt.inOrder(', `, ${keys})`);
  }
}
