/** Makes and changes the elements of a definition. */
import { XmlNode } from '../core/model/xml';

/** Keys are tags. A list repeats its tag; `undefined` leaves it out. */
export interface Tags {
  readonly [tag: string]: string | undefined | Tags | readonly (string | Tags)[];
}

export function element(
  name: string,
  content: string | Tags,
  ...more: readonly XmlNode[]
): XmlNode {
  if (typeof content === 'string') {
    return new XmlNode(name, content);
  }
  const children = Object.entries(content).flatMap(([tag, value]) =>
    [value ?? []].flat().map((item) => element(tag, item)),
  );
  return new XmlNode(name, '', [...children, ...more]);
}

/** A copy in which the element at a path, made if need be, has other children. */
export function edited(
  node: XmlNode,
  path: readonly string[],
  edit: (children: readonly XmlNode[]) => readonly XmlNode[],
): XmlNode {
  if (path.length === 0) {
    return new XmlNode(node.name, '', edit(node.children), node.attributes);
  }
  const old = node.find(path[0]);
  const child = edited(old ?? new XmlNode(path[0]), path.slice(1), edit);
  return edited(node, [], (children) =>
    old ? children.with(children.indexOf(old), child) : [...children, child],
  );
}
