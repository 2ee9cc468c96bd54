import path from 'node:path';
import { type DefinitionKind, type DefinitionOf, readDefinition } from '../core/model/definition';
import { FROM_REPOSITORY, pathIn } from '../core/model/repository';
import { XmlNode } from '../core/model/xml';
import { sameName } from '../core/names';
import { dateParser } from '../core/values/date-parse';
import { DATE_MASK } from '../core/values/standard-masks';
import { edited, element } from './elements';

export interface Place {
  readonly directory: string;
  readonly name: string;
}

/** When a definition was saved, in milliseconds. */
export function storedTime(text: string): number | undefined {
  const time = dateParser(DATE_MASK)(text) as number | undefined;
  return time === undefined ? undefined : Number(time);
}

/** Joins a directory and a name that may hold a path, and cuts at the last slash. */
export function placeOf(directory: string, name: string): { dir: string; base: string } {
  return path.posix.parse(path.posix.resolve('/', pathIn(directory, name).replaceAll('\\', '/')));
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

/** The shared objects that a document carries. */
export function objectsIn(kind: DefinitionKind, document: XmlNode): XmlNode[] {
  return Object.entries(HOMES[kind]).flatMap(([tag, home]) =>
    document.all([...home, tag].join('/')),
  );
}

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
