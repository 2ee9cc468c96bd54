import type { Option, Spec } from './options';
import { XmlNode } from './xml';

/** One saved value of a declared option: `option.read(parent, variables)` gives it. */
export interface SavedOption {
  readonly option: Option;
  readonly parent: XmlNode;
}

function itemsOf({ kind, tag, was = [], fields = {} }: Option, parent: XmlNode): XmlNode[] {
  if (kind === 'list') {
    return [tag, ...was].map((name) => parent.all(name)).find((found) => found.length > 0) ?? [];
  }
  const node = parent.find(tag);
  if (kind !== 'parallel') {
    return node ? [node] : [];
  }
  return Object.values(fields).flatMap(
    (field) => node?.all(field.tag).map((one) => new XmlNode(tag, '', [one])) ?? [],
  );
}

/** Every option of a step or entry, those in lists once for each item. */
export function* savedOptions(spec: Spec, parent: XmlNode): Generator<SavedOption> {
  for (const option of Object.values(spec)) {
    yield { option, parent };
    if (option.fields) {
      for (const item of itemsOf(option, parent)) {
        yield* savedOptions(option.fields, item);
      }
    }
  }
}

/** Every text below an element, with its path of tags. */
export function* savedTexts(
  node: XmlNode,
  above = '',
): Generator<{ readonly path: string; readonly text: string }> {
  for (const child of node.children) {
    if (child.text) {
      yield { path: above + child.name, text: child.text };
    } else if (child.children.length > 0) {
      yield* savedTexts(child, `${above}${child.name}/`);
    }
  }
}
