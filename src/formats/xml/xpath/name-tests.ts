import { KettleError } from '../../../core/errors';
import { localName } from '../reader';
import type { Namespaces, NodeKind } from '../tree';
import type { NodeTest } from './axes';

/** The namespace of a name's prefix; empty for a name without one. */
export function uriOf(name: string, namespaces: Namespaces): string {
  const prefix = name.slice(0, Math.max(0, name.indexOf(':')));
  const uri = prefix && namespaces.get(prefix);
  if (uri === undefined) {
    throw new KettleError(`the prefix of ${name} is not declared`);
  }
  return uri;
}

/** The standard's test for a name such as `a`, `p:a` or `p:*`. */
export function nameTest(name: string, principal: NodeKind, namespaces: Namespaces): NodeTest {
  const local = localName(name);
  const uri = uriOf(name, namespaces);
  if (!uri) {
    return (node) => node.name === local && node.kind === principal && node.uri === '';
  }
  return (node) =>
    node.kind === principal &&
    node.uri === uri &&
    (local === '*' || localName(node.name) === local);
}

/** That of Kettle's XML steps, where a prefix means what it does in the data. */
export function testByPrefix(
  name: string,
  principal: NodeKind,
  defaultNamespaces = false,
): NodeTest {
  const local = localName(name);
  // Kettle calls the default namespaces pre0, pre1 and so on.
  if (local === name || (defaultNamespaces && /^pre\d+:/.test(name))) {
    const anywhere = defaultNamespaces || principal === 'attribute';
    return (node) =>
      node.name === local && node.kind === principal && (anywhere || !node.namespaces.get(''));
  }
  const prefix = name.slice(0, -local.length - 1);
  return (node) =>
    node.kind === principal &&
    (node.name === name ||
      ((local === '*' || localName(node.name) === local) &&
        node.uri === node.namespaces.get(prefix)));
}
