/** Changed copies of a step's XML. */
import { XmlNode } from '../../core/model/xml';

function withChildren(node: XmlNode, children: readonly XmlNode[]): XmlNode {
  return new XmlNode(node.name, '', children, node.attributes);
}

/** Changes the element at a path, and creates it if it is missing. The empty path is `node`. */
export function withElement(
  node: XmlNode,
  path: string,
  change: (old: XmlNode) => XmlNode,
): XmlNode {
  if (path === '') {
    return change(node);
  }
  const [tag, ...rest] = path.split('/');
  const old = node.find(tag);
  const made = withElement(old ?? new XmlNode(tag), rest.join('/'), change);
  if (!old) {
    return withChildren(node, [...node.children, made]);
  }
  return withChildren(
    node,
    node.children.map((child) => (child === old ? made : child)),
  );
}

export function withText(node: XmlNode, path: string, text: string): XmlNode {
  return withElement(node, path, (old) => new XmlNode(old.name, text));
}

/** Puts `items` in the place of all elements that have the path's last tag. */
export function withItems(node: XmlNode, path: string, items: readonly XmlNode[]): XmlNode {
  const slash = path.lastIndexOf('/');
  const tag = path.slice(slash + 1);
  return withElement(node, path.slice(0, Math.max(0, slash)), (parent) =>
    withChildren(parent, [...parent.children.filter((child) => !child.is(tag)), ...items]),
  );
}
