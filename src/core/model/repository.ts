import type { DefinitionKind, DefinitionOf } from './definition';

/** A store of definitions. Directories are absolute and look like `/etl/daily`. Nothing here changes the store. */
export interface Repository {
  readonly name: string;
  /** Undefined if there is none of that name. */
  load<K extends DefinitionKind>(kind: K, directory: string, name: string): Promise<DefinitionOf<K> | undefined>;
  loadById<K extends DefinitionKind>(kind: K, id: string): Promise<DefinitionOf<K> | undefined>;
  /** The names in a directory, sorted; undefined if there is no such directory. */
  list(what: DefinitionKind | 'directory', directory: string): Promise<string[] | undefined>;
  close(): Promise<void>;
}
