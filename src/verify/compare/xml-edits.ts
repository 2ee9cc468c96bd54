import { XmlNode } from '../../core/model/xml';

type Content = string | XmlNode | Tags | readonly Tags[];
export interface Tags {
  readonly [tag: string]: Content;
}

/** An array repeats its tag. */
export function elements(tags: Tags): XmlNode[] {
  return Object.entries(tags).flatMap(([tag, content]) => {
    if (typeof content === 'string') {
      return new XmlNode(tag, content);
    }
    if (content instanceof XmlNode) {
      return content;
    }
    return [content].flat().map((item: Tags) => element(tag, item));
  });
}

export function element(tag: string, tags: Tags): XmlNode {
  return new XmlNode(tag, '', elements(tags));
}

/** The node without its children of some tags, and with others added. */
export function withChildren(
  node: XmlNode,
  without: readonly string[],
  added: readonly XmlNode[],
): XmlNode {
  const kept = node.children.filter((child) => !without.some((tag) => child.is(tag)));
  return new XmlNode(node.name, '', [...kept, ...added], node.attributes);
}

export function withTags(node: XmlNode, tags: Tags): XmlNode {
  return withChildren(node, Object.keys(tags), elements(tags));
}

export function withTexts(node: XmlNode, change: (leaf: XmlNode) => string): XmlNode {
  const { name, children, attributes } = node;
  const changed = children.map((child) => withTexts(child, change));
  return new XmlNode(name, children.length > 0 ? '' : change(node), changed, attributes);
}

export function leavesOf(node: XmlNode): XmlNode[] {
  return node.children.length > 0 ? node.children.flatMap(leavesOf) : [node];
}

export function documentOf(root: XmlNode): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}`;
}

/** Gives some parameters of a transformation these defaults, declaring those that it lacks. */
export function withParameters(root: XmlNode, values: ReadonlyMap<string, string>): XmlNode {
  const info = root.find('info') ?? new XmlNode('info');
  const kept = info.all('parameters/parameter').filter((node) => !values.has(node.get('name')));
  const added = [...values].map(([name, value]) =>
    element('parameter', { name, default_value: value, description: '' }),
  );
  const parameters = new XmlNode('parameters', '', [...kept, ...added]);
  return withTags(root, { info: withTags(info, { parameters }) });
}

/** A step that runs as often, and gets its rows in the same way, as the one it is placed `like`. */
export function stepLike(like: XmlNode, tags: Tags): XmlNode {
  const placement = ['distribute', 'copies', 'partitioning'].flatMap((tag) => like.find(tag) ?? []);
  const bare = new XmlNode('step', '', placement);
  return withTags(bare, { GUI: { xloc: '0', yloc: '0', draw: 'Y' }, ...tags });
}
