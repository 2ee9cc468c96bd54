/** Fills values into the XML of a template's step. */
import { UnsupportedError } from '../../../core/errors';
import type { StepDefinition } from '../../../core/model/definition';
import { parseXml, XmlNode } from '../../../core/model/xml';
import { suggest } from '../../../core/suggest';
import { INJECTION_KEYS, REPLACES_LISTS } from './injection-keys';

export interface Injection {
  /** As `placeOf` gives it. */
  readonly place: string;
  /**
   * One for each row, or a constant for every item that a list has. An empty one leaves the
   * template's value.
   */
  readonly values: readonly string[] | string;
}

/**
 * Where in a step's XML a key goes; undefined for the lower-case leftovers of Kettle 4.1, which
 * later versions pass over.
 */
export function placeOf({ name, type }: StepDefinition, key: string): string | undefined {
  const keys = INJECTION_KEYS[type];
  if (!keys) {
    throw new UnsupportedError(
      `injecting into the step "${name}" of type ${type} is not supported`,
    );
  }
  if (Object.hasOwn(keys, key)) {
    return keys[key];
  }
  const upper = key.toUpperCase();
  if (key === key.toLowerCase() && (upper in keys || `FIELD_${upper}` in keys)) {
    return undefined;
  }
  const likely = suggest(key, Object.keys(keys));
  throw new UnsupportedError(
    `the injection key ${key} of the step "${name}" (${type}) is not ` +
      `supported${likely ? `; did you mean ${likely}?` : ''}`,
  );
}

const withChildren = (node: XmlNode, children: readonly XmlNode[]): XmlNode =>
  new XmlNode(node.name, '', children, node.attributes);

/** Changes the element at a path, and creates it if it is missing. */
function edited(
  node: XmlNode,
  path: readonly string[],
  change: (old: XmlNode) => XmlNode,
): XmlNode {
  if (path.length === 0) {
    return change(node);
  }
  const old = node.find(path[0]);
  const made = edited(old ?? new XmlNode(path[0]), path.slice(1), change);
  return withChildren(
    node,
    old ? node.children.map((child) => (child === old ? made : child)) : [...node.children, made],
  );
}

/** Changes all elements that have the path's last tag. */
function editedAll(
  node: XmlNode,
  path: readonly string[],
  change: (items: XmlNode[]) => XmlNode[],
): XmlNode {
  const tag = path[path.length - 1];
  return edited(node, path.slice(0, -1), (parent) =>
    withChildren(parent, [
      ...parent.children.filter((child) => !child.is(tag)),
      ...change(parent.all(tag)),
    ]),
  );
}

function filled(old: XmlNode, value: string | undefined): XmlNode {
  if (!value) {
    return old;
  }
  return old.is('condition') && value.startsWith('<')
    ? parseXml(value, 'the injected condition')
    : new XmlNode(old.name, value);
}

function apply(step: XmlNode, { place, values }: Injection): XmlNode {
  const valueAt = (index: number): string | undefined =>
    typeof values === 'string' ? values : values[index];
  if (!place.includes('|')) {
    return edited(step, place.split('/'), (old) => filled(old, valueAt(0)));
  }
  const [list, tag] = place.split('|');
  const isBare = list.endsWith('/');
  const path = (isBare ? list + tag : list).split('/');
  // A bare tag has as many items as the first tag beside it.
  const beside = isBare ? step.all(`${list}name`).length : 0;
  return editedAll(step, path, (items) => {
    const length = Math.max(
      items.length,
      typeof values === 'string' ? Math.max(1, beside) : values.length,
    );
    return Array.from({ length }, (_, index) =>
      edited(items[index] ?? new XmlNode(path[path.length - 1]), isBare ? [] : [tag], (old) =>
        filled(old, valueAt(index)),
      ),
    );
  });
}

/** The step's XML with the values in it. Constants come last, when the lists have their lengths. */
export function injected(
  { node, type }: StepDefinition,
  injections: readonly Injection[],
): XmlNode {
  const fromRows = injections.filter(
    ({ values }) => typeof values !== 'string' && values.length > 0,
  );
  const constants = injections.filter(({ values }) => typeof values === 'string');
  const replaced = REPLACES_LISTS.has(type)
    ? fromRows.filter(({ place }) => place.includes('|'))
    : [];
  const emptied = replaced.reduce(
    (step, { place }) =>
      editedAll(step, place.replace('/|', '/').split('|')[0].split('/'), () => []),
    node,
  );
  return [...fromRows, ...constants].reduce(apply, emptied);
}
