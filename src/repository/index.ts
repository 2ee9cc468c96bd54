import { KettleError, messageOf, UnsupportedError } from '../core/errors';
import { type Repository, UnknownRepositoryError } from '../core/model/repository';
import type { Access } from './access';
import { openFileRepository } from './file-repository';
import {
  DATABASE_REPOSITORY,
  FILE_REPOSITORY,
  findNamed,
  readRepositories,
  type RegisteredRepository,
} from './registry';

async function open(registered: RegisteredRepository, access: Access): Promise<Repository> {
  const { type } = registered;
  if (type === FILE_REPOSITORY) {
    return openFileRepository(registered);
  }
  if (type === DATABASE_REPOSITORY) {
    return (await import('./database')).openDatabaseRepository(registered, access);
  }
  const what =
    type === 'PentahoEnterpriseRepository' ? 'a Pentaho Server repository' : `the kind ${type}`;
  throw new UnsupportedError(
    `${what} is not supported; download its folders from the server, or export them in Spoon, ` +
      'and name the folder as a file repository',
  );
}

/** Opens a repository of repositories.xml. The caller must close it. */
export async function openRepository(name: string, access: Access): Promise<Repository> {
  const { file, repositories } = await readRepositories();
  const registered = findNamed(repositories, name, (known) => known.name);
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
