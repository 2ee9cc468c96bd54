import { KettleError } from '../errors';
import type { DefinitionKind, DefinitionOf } from './definition';
import type { XmlNode } from './xml';

/** What a repository says about a transformation or job without loading it. */
export interface StoredObject {
  readonly name: string;
  readonly id: string;
  readonly description: string;
  readonly modifiedBy: string;
  /** Milliseconds since 1970. */
  readonly modified: number | undefined;
}

export interface Login {
  /** Only a repository of repositories.xml is opened, and no folder or export by its path. */
  readonly registeredOnly?: boolean;
  readonly user?: string;
  /** May be `Encrypted …`. */
  readonly password?: string;
}

/**
 * A store of definitions. Directories are absolute and look like `/etl/daily`. Nothing here changes
 * the store.
 */
export interface Repository {
  readonly name: string;
  /** The folder or database that holds it, whatever name a user has given it. */
  readonly place?: string;
  /** Who has logged in; undefined where there are no users. */
  readonly user?: string;
  /** Undefined if there is none of that name. */
  load<K extends DefinitionKind>(
    kind: K,
    directory: string,
    name: string,
  ): Promise<DefinitionOf<K> | undefined>;
  loadById<K extends DefinitionKind>(kind: K, id: string): Promise<DefinitionOf<K> | undefined>;
  /** The names in a directory, sorted; undefined if there is no such directory. */
  list(what: DefinitionKind | 'directory', directory: string): Promise<string[] | undefined>;
  /** As `list`, with details; empty if there is no such directory. */
  objects(kind: DefinitionKind, directory: string): Promise<StoredObject[]>;
  /** Its connections, partition schemas, slave servers and cluster schemas. */
  sharedObjects?(): Promise<readonly XmlNode[]>;
  close(): Promise<void>;
}

/** repositories.xml has no repository of that name. */
export class UnknownRepositoryError extends KettleError {}

/**
 * The attribute of a `<connection>` that is the repository's own, and so comes before one of
 * shared.xml.
 */
export const FROM_REPOSITORY = 'repository';

export const EXTENSIONS = { transformation: '.ktr', job: '.kjb' } as const;

export function pathIn(directory: string, name: string): string {
  return `${directory.replace(/\/+$/, '')}/${name}`;
}

/** A directory and all below it, each before its children. */
export async function directoriesFrom(
  repository: Repository,
  directory: string,
): Promise<string[]> {
  const found = [directory];
  for (const name of (await repository.list('directory', directory)) ?? []) {
    // A database takes any name, and these would lead in a circle.
    if (name.split(/[/\\]/).some((part) => /^\.{0,2}$/.test(part))) {
      throw new KettleError(
        `the directory "${name}" in ${directory} has a name that no path can hold; rename it`,
      );
    }
    found.push(...(await directoriesFrom(repository, pathIn(directory, name))));
  }
  return found;
}
