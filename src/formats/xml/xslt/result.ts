/** Builds the trees that a stylesheet gives, with the namespace declarations that they need. */
import { DataError, quote } from '../../../core/errors';
import { isDeclaration, localName } from '../reader';
import { type NodeKind, TreeNode } from '../tree';
import { isXmlName } from '../write';
import { nextOrder } from './documents';

export const newDocument = (): TreeNode => new TreeNode('document', '', '', undefined, nextOrder());

export function addNode(out: TreeNode, kind: NodeKind, name: string, value: string): TreeNode {
  const node = new TreeNode(kind, name, value, out, nextOrder());
  out.append(node);
  return node;
}

/** In a result, the kind `cdata` marks a text that is written without escaping. */
export function addText(out: TreeNode, text: string, kind: 'text' | 'cdata' = 'text'): void {
  const last = out.children.at(-1);
  if (last?.kind === kind) {
    last.value += text;
  } else if (text) {
    addNode(out, kind, '', text);
  }
}

function setAttribute(element: TreeNode, name: string, value: string): void {
  const known = element.attributes.find((attribute) => attribute.name === name);
  if (known) {
    known.value = value;
  } else {
    const added = new TreeNode('attribute', name, value, element, nextOrder());
    element.attributes = [...element.attributes, added];
  }
}

export function declare(element: TreeNode, prefix: string, uri: string): void {
  if ((element.namespaces.get(prefix) ?? '') !== uri) {
    element.namespaces = new Map(element.namespaces).set(prefix, uri);
    setAttribute(element, prefix ? `xmlns:${prefix}` : 'xmlns', uri);
  }
}

function checked(name: string, uri: string): string {
  if (!isXmlName(name)) {
    throw new DataError(`${quote(name)} is no XML name`);
  }
  return uri ? name : localName(name);
}

export function addElement(
  out: TreeNode,
  name: string,
  uri: string,
  namespaces: Iterable<readonly [string, string]> = [],
): TreeNode {
  const element = addNode(out, 'element', checked(name, uri), '');
  if (!uri) {
    declare(element, '', '');
  }
  for (const [prefix, itsUri] of namespaces) {
    declare(element, prefix, itsUri);
  }
  declare(element, element.prefix, uri);
  return element;
}

/** One that comes after the element's content is passed over, as the standard allows. */
export function addAttribute(out: TreeNode, name: string, uri: string, value: string): void {
  if (out.kind !== 'element' || out.children.length > 0) {
    return;
  }
  if (!uri) {
    return setAttribute(out, checked(name, uri), value);
  }
  const local = localName(checked(name, uri));
  let prefix = name.slice(0, -local.length - 1) || 'ns0';
  for (let number = 0; (out.namespaces.get(prefix) ?? uri) !== uri; number++) {
    prefix = `ns${number}`;
  }
  declare(out, prefix, uri);
  setAttribute(out, `${prefix}:${local}`, value);
}

/** Copies a node without its content. Gives where that goes, if it can have any. */
export function addCopy(out: TreeNode, node: TreeNode): TreeNode | undefined {
  switch (node.kind) {
    case 'document':
      return out;
    case 'element':
      return addElement(out, node.name, node.uri, node.namespaces);
    case 'attribute':
      if (node.parent?.attributes.includes(node) === false) {
        // It comes from the namespace axis.
        declare(out, node.name, node.value);
      } else {
        addAttribute(out, node.name, node.uri, node.value);
      }
      return undefined;
    case 'text':
    case 'cdata':
      addText(out, node.value, unescaped.has(node) ? 'cdata' : 'text');
      return undefined;
    default:
      addNode(out, node.kind, node.name, node.value);
      return undefined;
  }
}

const unescaped = new WeakSet<TreeNode>();

/** It stays unescaped when it is copied, unlike a CDATA section of the data. */
export function addUnescaped(out: TreeNode, text: string): void {
  addText(out, text, 'cdata');
  if (text) {
    unescaped.add(out.children[out.children.length - 1]);
  }
}

export function addDeepCopy(out: TreeNode, node: TreeNode): void {
  const copy = addCopy(out, node);
  if (!copy) {
    return;
  }
  for (const attribute of node.attributes.filter(({ name }) => !isDeclaration(name))) {
    addCopy(copy, attribute);
  }
  for (const child of node.children) {
    addDeepCopy(copy, child);
  }
}
