/** Trees as XSLT sees them. */
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { KettleError, messageOf, UnsupportedError } from '../../../core/errors';
import { decode } from '../../../core/values/decode';
import { localName } from '../reader';
import { parseXml, type TreeNode } from '../tree';
import { uriOf } from '../xpath/name-tests';

export const XSL = 'http://www.w3.org/1999/XSL/Transform';

/** It rises through all trees, so that the nodes of several have one order. */
let order = 0;

export const nextOrder = (): number => (order += 2);

export const isBlank = (text: string): boolean => /^[ \t\r\n]*$/.test(text);

/** The local name of an XSLT element; undefined for any other node. */
export function xslName(node: TreeNode): string | undefined {
  return node.kind === 'element' && node.uri === XSL ? localName(node.name) : undefined;
}

/** A name that a stylesheet gives to something, whatever prefix it uses for it. */
export function fullName(name: string, element: TreeNode): string {
  const uri = uriOf(name.trim(), element.namespaces);
  return uri ? `{${uri}}${localName(name.trim())}` : name.trim();
}

export function required(element: TreeNode, name: string): string {
  const value = element.attribute(name);
  if (value === undefined) {
    throw new KettleError(`${element.name} lacks the attribute ${name}`);
  }
  return value;
}

export const words = (text = ''): string[] => text.split(/\s+/).filter(Boolean);

const continuesText = (node: TreeNode, at: number, siblings: readonly TreeNode[]): boolean =>
  at > 0 && isText(node) && isText(siblings[at - 1]);

function withTextsJoined(siblings: readonly TreeNode[]): TreeNode[] {
  const joined: TreeNode[] = [];
  siblings.forEach((node, at) => {
    if (continuesText(node, at, siblings)) {
      joined[joined.length - 1].value += node.value;
    } else {
      joined.push(node);
    }
  });
  return joined;
}

/** Joins adjoining texts, drops the nodes that `isDropped` names, and numbers the rest. */
export function normalize(node: TreeNode, isDropped: (node: TreeNode) => boolean): TreeNode {
  node.order = nextOrder();
  for (const attribute of node.attributes) {
    attribute.order = nextOrder();
  }
  // Most nodes keep their list, since a new one for each would keep the collector busy.
  if (node.children.some(continuesText)) {
    node.children = withTextsJoined(node.children);
  }
  if (node.children.some(isDropped)) {
    node.children = node.children.filter((child) => !isDropped(child));
  }
  for (const child of node.children) {
    normalize(child, isDropped);
  }
  return node;
}

export const isText = ({ kind }: TreeNode): boolean => kind === 'text' || kind === 'cdata';

/** A document that a stylesheet names. */
export function readDocument(url: URL): TreeNode {
  if (url.protocol !== 'file:') {
    throw new UnsupportedError(`a stylesheet can read only local files, not ${url.href}`);
  }
  const name = fileURLToPath(url);
  try {
    return parseXml(decode(fs.readFileSync(name), 'xml', name));
  } catch (error) {
    throw new KettleError(`cannot read ${name}: ${messageOf(error)}`, { cause: error });
  }
}
