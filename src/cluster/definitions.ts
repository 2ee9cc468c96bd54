/** Definitions travel with the work, so a worker needs neither their files nor the repository. */
import { resolveFile } from '../core/files/resolve';
import {
  type Definition,
  type DefinitionKind,
  type DefinitionOf,
  type Origin,
  readDefinition,
} from '../core/model/definition';
import { parseXml, type XmlNode } from '../core/model/xml';
import type { SentDefinition, SentOrigin } from './protocol';

const MOST_CACHED = 50;

const texts = new WeakMap<XmlNode, string>();
const nodes = new Map<string, XmlNode>();

export function packOrigin({ label, file, repositoryDirectory }: Origin): SentOrigin {
  return { label, file: file?.uri, repositoryDirectory };
}

export function unpackOrigin(origin: SentOrigin): Origin {
  return { ...origin, file: origin.file === undefined ? undefined : resolveFile(origin.file) };
}

export function packDefinition({ node, origin }: Definition): SentDefinition {
  const xml = texts.get(node) ?? node.toString();
  texts.set(node, xml);
  return { xml, origin: packOrigin(origin) };
}

export function unpackDefinition<K extends DefinitionKind>(
  { xml, origin }: SentDefinition,
  kind?: K,
): DefinitionOf<K> {
  const node = nodes.get(xml) ?? parseXml(xml, origin.label);
  if (nodes.size >= MOST_CACHED) {
    nodes.clear();
  }
  nodes.set(xml, node);
  return readDefinition(node, unpackOrigin(origin), kind);
}
