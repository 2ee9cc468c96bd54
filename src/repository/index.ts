import { KettleError, messageOf, UnsupportedError } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import { type Repository, UnknownRepositoryError } from '../core/model/repository';
import { Variables } from '../core/variables/variables';
import type { Access } from './access';
import { openExportFile } from './export-file';
import { openFolder } from './file-repository';
import {
  DATABASE_REPOSITORY,
  FILE_REPOSITORY,
  findNamed,
  readRepositories,
  type RegisteredRepository,
} from './registry';

/** A folder of files, or one file that Spoon has exported. */
async function openAt(name: string, place: string, hidesHidden: boolean): Promise<Repository> {
  if (!place) {
    throw new KettleError('it has no <base_directory>');
  }
  const root = resolveFile(place);
  const info = await root.stat();
  if (!info) {
    throw new KettleError(`its folder ${root} does not exist`);
  }
  return info.type === 'folder' ? openFolder(name, root, hidesHidden) : openExportFile(name, root);
}

async function open(registered: RegisteredRepository, access: Access): Promise<Repository> {
  const { name, type, node } = registered;
  if (type === FILE_REPOSITORY) {
    return openAt(
      name,
      new Variables().expand(node.get('base_directory')),
      node.isYes('hides_hidden_files'),
    );
  }
  if (type === DATABASE_REPOSITORY) {
    return (await import('./database')).openDatabaseRepository(registered, access);
  }
  const what =
    type === 'PentahoEnterpriseRepository' ? 'a Pentaho Server repository' : `the kind ${type}`;
  throw new UnsupportedError(
    `${what} is not supported; export it in Spoon, and give that file as -rep=FILE.xml, ` +
      'or download its folders and name them as a file repository',
  );
}

/**
 * Opens a repository of repositories.xml, or else the export or the folder at that path. The caller
 * must close it.
 */
export async function openRepository(name: string, access: Access): Promise<Repository> {
  const { file, repositories } = await readRepositories();
  const registered = findNamed(repositories, name, (known) => known.name);
  const mayBePath = !registered && !access.registeredOnly && /[/\\]|\.xml$/i.test(name);
  if (mayBePath && (await resolveFile(name).exists())) {
    return openAt(name, name, true);
  }
  if (!registered) {
    const known = repositories.map((other) => other.name).join(', ');
    throw new UnknownRepositoryError(
      `the repository "${name}" is not in ${file}${known && `, which has ${known}`}`,
    );
  }
  try {
    return await open(registered, access);
  } catch (error) {
    const Kind = error instanceof UnsupportedError ? UnsupportedError : KettleError;
    throw new Kind(`repository "${registered.name}": ${messageOf(error)}`, { cause: error });
  }
}
