import { type DefinitionKind, type DefinitionOf, readDefinition } from '../core/model/definition';
import { FROM_REPOSITORY, pathIn } from '../core/model/repository';
import { XmlNode } from '../core/model/xml';
import { sameName } from '../core/names';
import { edited, element } from './elements';

export interface Place {
  readonly directory: string;
  readonly name: string;
}

/** Where each kind of shared object stands in a definition. */
const HOMES: Readonly<Record<DefinitionKind, Readonly<Record<string, readonly string[]>>>> = {
  transformation: {
    connection: [],
    partitionschema: ['info', 'partitionschemas'],
    slaveserver: ['info', 'slaveservers'],
    clusterschema: ['info', 'clusterschemas'],
  },
  job: { connection: [], slaveserver: ['slaveservers'] },
};

/**
 * A document as the repository gives it out: named by its place, and with the shared objects in the
 * place of its own.
 */
export function storedDefinition<K extends DefinitionKind>(
  kind: K,
  document: XmlNode,
  { directory, name }: Place,
  shared: readonly XmlNode[],
): DefinitionOf<K> {
  let node = edited(document, kind === 'job' ? [] : ['info'], (children) => [
    element('name', name),
    element('directory', directory),
    ...children.filter((child) => !child.is('name') && !child.is('directory')),
  ]);
  for (const [tag, home] of Object.entries(HOMES[kind])) {
    const objects = shared
      .filter((object) => object.is(tag))
      .map(({ children }) => new XmlNode(tag, '', children, { [FROM_REPOSITORY]: 'Y' }));
    const isReplaced = (own: XmlNode): boolean =>
      own.is(tag) && objects.some((object) => sameName(object.get('name'), own.get('name')));
    if (objects.length > 0) {
      node = edited(node, home, (own) => [...own.filter((one) => !isReplaced(one)), ...objects]);
    }
  }
  return readDefinition(
    node,
    { label: pathIn(directory, name), repositoryDirectory: directory },
    kind,
  );
}
