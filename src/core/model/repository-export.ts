/** Writes definitions into the one XML file that Spoon imports. */
import { KettleError, messageOf } from '../errors';
import type { VirtualFile } from '../files/virtual-file';
import { defineGuard } from '../guards';
import type { Definition, DefinitionKind } from './definition';
import { pathIn, type Repository } from './repository';

/** The attribute of a step or entry whose options could not be given their tags. */
export const UNKNOWN_TYPE = 'unknown_type';

export interface Selection {
  readonly directories: readonly string[];
  /** Both, unless given. */
  readonly kinds?: readonly DefinitionKind[];
}

const notWhole = defineGuard<{ place: string; type: string }>({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: ({ place, type }) =>
    `${place}: the type ${type} is not supported, so Spoon would not apply its exported settings; ` +
    'export its directory with Spoon',
});

function requireKnownTypes(definition: Definition): void {
  const parts = definition.kind === 'job' ? definition.entries : definition.steps;
  for (const { name, type, node } of parts) {
    if (UNKNOWN_TYPE in node.attributes) {
      notWhole.trip({ place: `${definition.origin.label}, "${name}"`, type });
    }
  }
}

/** A failure leaves the file as it was. */
export async function exportObjects(
  repository: Repository,
  file: VirtualFile,
  selection: Selection,
): Promise<void> {
  const { directories, kinds } = selection;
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
          requireKnownTypes(definition);
          yield Buffer.from(definition.node.toString());
        }
      }
      yield Buffer.from(`</${kind}s>\n`);
    }
    yield Buffer.from('</repository>\n');
  }
  await file.writeWhole(parts());
}
