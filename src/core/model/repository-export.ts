/** Writes definitions into the one XML file that Spoon imports. */
import { KettleError, messageOf } from '../errors';
import type { VirtualFile } from '../files/virtual-file';
import { defineGuard } from '../guards';
import type { Definition, DefinitionKind } from './definition';
import { FROM_REPOSITORY, pathIn, type Repository } from './repository';
import { XmlNode } from './xml';

/** The attribute of a step or entry whose options could not be given their tags. */
export const UNKNOWN_TYPE = 'unknown_type';

export const XML_HEADER = '<?xml version="1.0" encoding="UTF-8"?>\n';

export interface Selection {
  readonly directories: readonly string[];
  /** Both, unless given. */
  readonly kinds?: readonly DefinitionKind[];
}

const notWhole = defineGuard<{ losses: readonly string[] }>({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: ({ losses }) =>
    `the export would be no backup: ${losses.join('; ')}; export those directories with Spoon`,
});

function lossesOf(definition: Definition): string[] {
  const parts = definition.kind === 'job' ? definition.entries : definition.steps;
  const unknown = parts.filter(({ node }) => UNKNOWN_TYPE in node.attributes);
  const unread = definition.damage.filter(
    ({ part, unread: codes }) => codes && !unknown.some(({ name }) => name === part),
  );
  const place = (part: string): string => definition.origin.label + (part && `, "${part}"`);
  return [
    ...unknown.map(({ name, type }) => `${place(name)}: the type ${type} is not supported`),
    ...unread.map(
      ({ part, unread: codes = [] }) =>
        `${place(part)}: the setting ${codes.join(', ')} has no known tag`,
    ),
  ];
}

/** Without the marks that only a run needs. */
export function exportedText(node: XmlNode): string {
  const plain = ({ name, text, children, attributes }: XmlNode): XmlNode => {
    const kept = Object.entries(attributes).filter(
      ([key]) => key !== FROM_REPOSITORY && key !== UNKNOWN_TYPE,
    );
    return new XmlNode(name, text, children.map(plain), Object.fromEntries(kept));
  };
  return String(plain(node));
}

/** Transformations first. At the end it fails for all those that a file cannot hold in full. */
export async function* definitionsToExport(
  repository: Repository,
  { directories, kinds = ['transformation', 'job'] }: Selection,
): AsyncIterable<Definition> {
  const losses: string[] = [];
  for (const kind of kinds) {
    for (const directory of directories) {
      for (const { name, id } of await repository.objects(kind, directory)) {
        const what = `the ${kind} ${pathIn(directory, name)} cannot be exported`;
        const definition = await repository.loadById(kind, id).catch((error: unknown) => {
          throw new KettleError(`${what}: ${messageOf(error)}`, { cause: error });
        });
        if (!definition) {
          throw new KettleError(`${what}: it is listed, but not found`);
        }
        losses.push(...lossesOf(definition));
        yield definition;
      }
    }
  }
  if (losses.length > 0) {
    notWhole.trip({ losses });
  }
}

/** A failure leaves the file as it was. */
export async function exportObjects(
  repository: Repository,
  file: VirtualFile,
  selection: Selection,
): Promise<void> {
  const turn = '</transformations>\n<jobs>\n';
  async function* parts(): AsyncIterable<Buffer> {
    yield Buffer.from(`${XML_HEADER}<repository>\n<transformations>\n`);
    let hasJobs = false;
    for await (const { kind, node } of definitionsToExport(repository, selection)) {
      if (kind === 'job' && !hasJobs) {
        hasJobs = true;
        yield Buffer.from(turn);
      }
      yield Buffer.from(exportedText(node));
    }
    yield Buffer.from(`${hasJobs ? '' : turn}</jobs>\n</repository>\n`);
  }
  await file.writeWhole(parts());
}
