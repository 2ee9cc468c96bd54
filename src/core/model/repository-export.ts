/** Writes definitions into the one XML file that Spoon imports. */
import { KettleError, messageOf } from '../errors';
import type { VirtualFile } from '../files/virtual-file';
import type { Logger } from '../log/logger';
import type { Definition, DefinitionKind } from './definition';
import { pathIn, type Repository } from './repository';

/** The attribute of a step or entry whose options could not be given their tags. */
export const UNKNOWN_TYPE = 'unknown_type';

export interface Selection {
  readonly directories: readonly string[];
  /** Both, unless given. */
  readonly kinds?: readonly DefinitionKind[];
  readonly log: Logger;
}

function warnOfUnknownTypes(definition: Definition, log: Logger): void {
  for (const { name, type, node } of definition.kind === 'job'
    ? definition.entries
    : definition.steps) {
    if (UNKNOWN_TYPE in node.attributes) {
      log.warn(
        `${definition.origin.label}, "${name}": the type ${type} is not supported, so its settings are written as attributes that Spoon does not apply`,
      );
    }
  }
}

/** A failure leaves the file as it was. */
export async function exportObjects(
  repository: Repository,
  file: VirtualFile,
  selection: Selection,
): Promise<void> {
  const { directories, kinds, log } = selection;
  async function* parts(): AsyncIterable<Buffer> {
    yield Buffer.from('<?xml version="1.0" encoding="UTF-8"?>\n<repository>\n');
    for (const kind of ['transformation', 'job'] as const) {
      yield Buffer.from(`<${kind}s>\n`);
      for (const directory of kinds?.includes(kind) === false ? [] : directories) {
        for (const { name, id } of await repository.objects(kind, directory)) {
          const definition = await repository.loadById(kind, id).catch((error: unknown) => {
            throw new KettleError(
              `the ${kind} ${pathIn(directory, name)} cannot be exported: ${messageOf(error)}`,
              { cause: error },
            );
          });
          if (!definition) {
            continue;
          }
          warnOfUnknownTypes(definition, log);
          yield Buffer.from(definition.node.toString());
        }
      }
      yield Buffer.from(`</${kind}s>\n`);
    }
    yield Buffer.from('</repository>\n');
  }
  await file.writeWhole(parts());
}
