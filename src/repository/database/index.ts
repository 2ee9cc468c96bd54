/** A repository in the tables that Kettle 3.0 to 9.x create. */
import path from 'node:path';
import { resolveConnection } from '../../database';
import { readConnection } from '../../database/connections/settings';
import { KettleError, messageOf } from '../../core/errors';
import { hideSecret } from '../../core/log/secrets';
import type { Definition, DefinitionKind, DefinitionOf } from '../../core/model/definition';
import { pathIn, type Repository, type StoredObject } from '../../core/model/repository';
import { unreadDamageOf } from '../../core/model/unread-settings';
import type { XmlNode } from '../../core/model/xml';
import { decryptPassword } from '../../core/variables/passwords';
import { Variables } from '../../core/variables/variables';
import type { Access } from '../access';
import { findNamed, type RegisteredRepository } from '../registry';
import { placeOf, storedDefinition, storedTime } from '../stored-definition';
import { type Catalog, type Directory, readCatalog } from './catalog';
import { readJob } from './read-job';
import { readTransformation } from './read-transformation';
import { type StoredRow, Tables, yesOrNo } from './tables';

/**
 * A loop does not ask the database at each turn, and a job that runs for days still sees what is
 * saved meanwhile.
 */
const KEEP_MILLIS = 10_000;

/** What has been read lately. */
interface Memory {
  readonly catalog: Promise<Catalog>;
  readonly definitions: Map<StoredRow, Definition>;
  readonly until: number;
}

function findDirectory({ directories }: Catalog, wanted: string): Directory | undefined {
  return findNamed(directories, path.posix.resolve('/', wanted), (directory) => directory.path);
}

function rowsIn(catalog: Catalog, kind: DefinitionKind, directory: string): StoredRow[] {
  const id = findDirectory(catalog, directory)?.id;
  return catalog.objects[kind].filter((row) => row.id_directory === id);
}

class DatabaseRepository implements Repository {
  private memory: Memory | undefined;

  constructor(
    readonly name: string,
    readonly user: string,
    private readonly tables: Tables,
    private readonly types: Access['types'],
  ) {}

  get place(): string {
    return this.tables.connection.place;
  }

  load<K extends DefinitionKind>(
    kind: K,
    directory: string,
    name: string,
  ): Promise<DefinitionOf<K> | undefined> {
    const { dir, base } = placeOf(directory, name);
    // A name may hold a path. One that really has a slash in it comes first.
    return this.read(
      kind,
      (catalog) =>
        findNamed(rowsIn(catalog, kind, directory), name, (row) => row.name) ??
        findNamed(rowsIn(catalog, kind, dir), base, (row) => row.name),
    );
  }

  loadById<K extends DefinitionKind>(kind: K, id: string): Promise<DefinitionOf<K> | undefined> {
    return this.read(kind, ({ objects }) =>
      objects[kind].find((row) => row[`id_${kind}`] === id.trim()),
    );
  }

  async list(what: DefinitionKind | 'directory', directory: string): Promise<string[] | undefined> {
    const catalog = await this.recall().catalog;
    const found = findDirectory(catalog, directory);
    if (!found) {
      return undefined;
    }
    const inside =
      what === 'directory'
        ? catalog.directories.filter(({ parent }) => parent === found)
        : rowsIn(catalog, what, directory);
    return inside.map(({ name }) => name).sort();
  }

  async objects(kind: DefinitionKind, directory: string): Promise<StoredObject[]> {
    const objects = rowsIn(await this.recall().catalog, kind, directory).map((row) => ({
      name: row.name,
      id: row[`id_${kind}`],
      description: row.description,
      modifiedBy: row.modified_user,
      modified: storedTime(row.modified_date),
    }));
    return objects.sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async sharedObjects(): Promise<readonly XmlNode[]> {
    return (await this.recall().catalog).shared;
  }

  close(): Promise<void> {
    return this.tables.close();
  }

  private recall(): Memory {
    if (this.memory && Date.now() < this.memory.until) {
      return this.memory;
    }
    const catalog = readCatalog(this.tables);
    catalog.catch(() => (this.memory = undefined));
    return (this.memory = { catalog, definitions: new Map(), until: Date.now() + KEEP_MILLIS });
  }

  private async read<K extends DefinitionKind>(
    kind: K,
    find: (catalog: Catalog) => StoredRow | undefined,
  ): Promise<DefinitionOf<K> | undefined> {
    const memory = this.recall();
    const catalog = await memory.catalog;
    const row = find(catalog);
    if (!row) {
      return undefined;
    }
    const known = memory.definitions.get(row);
    if (known) {
      return known as DefinitionOf<K>;
    }
    const directory = catalog.directoryOf(row);
    const store = { tables: this.tables, catalog, types: this.types };
    const document = await (kind === 'job' ? readJob : readTransformation)(store, row).catch(
      (error: unknown) => {
        const what = `the ${kind} ${pathIn(directory, row.name)} in the repository ${this.name}`;
        throw new KettleError(`${what} cannot be read: ${messageOf(error)}`, { cause: error });
      },
    );
    const stored = storedDefinition(kind, document, { directory, name: row.name }, catalog.shared);
    const definition = { ...stored, damage: [...stored.damage, ...unreadDamageOf(stored)] };
    memory.definitions.set(row, definition);
    return definition;
  }
}

async function logIn(tables: Tables, user: string, password: string): Promise<string> {
  if (!(await tables.has('R_USER'))) {
    throw new KettleError('its database has no table R_USER that can be read');
  }
  if (!user) {
    throw new KettleError(
      'it needs a login; use -user and -pass, or KETTLE_USER and KETTLE_PASSWORD',
    );
  }
  const row = findNamed(await tables.rows('R_USER'), user, ({ login }) => login);
  if (!row || decryptPassword(`Encrypted ${row.password}`) !== decryptPassword(password)) {
    throw new KettleError(`the user "${user}" or the password is wrong`);
  }
  if (yesOrNo(row.enabled) === 'N') {
    throw new KettleError(`the user "${user}" is not enabled`);
  }
  return row.login;
}

export async function openDatabaseRepository(
  { name, node, connection }: RegisteredRepository,
  { user = '', password = '', log, types }: Access,
): Promise<Repository> {
  if (!connection) {
    throw new KettleError(`its connection "${node.get('connection')}" is not in repositories.xml`);
  }
  const variables = new Variables();
  const tables = new Tables(
    await resolveConnection(readConnection(connection, variables), variables),
    log,
  );
  // The usual admin/admin must not blank out the user's name wherever it is logged.
  if (decryptPassword(password) !== user) {
    hideSecret(decryptPassword(password));
  }
  try {
    return new DatabaseRepository(name, await logIn(tables, user, password), tables, types);
  } catch (error) {
    await tables.close();
    throw error;
  }
}
