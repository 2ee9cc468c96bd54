import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { messageOf, StartupError, UnsupportedError } from '../../errors';
import type { VirtualFile } from '../../files/virtual-file';
import { decodeFile, LATIN1 } from '../../formats/charset';
import { hideSecret } from '../../log/secrets';
import { FROM_REPOSITORY } from '../../model/repository';
import { parseXml, XmlNode } from '../../model/xml';
import { resolveFile } from '../../files/resolve';
import type { Run } from '../../run/run';
import { suggest } from '../../suggest';
import { sameName } from '../../text/names';
import { kettleFolder } from '../../variables/environment';
import { decryptPassword } from '../../variables/passwords';
import { parseProperties } from '../../variables/properties';
import type { Variables } from '../../variables/variables';
import { Connection } from './connection';
import { dialectOf } from '../dialects';
import { type Address, type ConnectionSettings, portOf, readConnection } from './settings';
import { parseConnectionUrl } from './url';

/** Who asks for a connection: a step, a job entry, or `{ run, variables }` for a run itself. */
export interface Asker {
  readonly run: Run;
  readonly variables: Variables;
  readonly partition?: string;
}

export const sameConnectionName = (a: string, b: string): boolean => sameName(a.trim(), b.trim());

async function contentOf(file: VirtualFile): Promise<Buffer | undefined> {
  return (await file.stat())?.type === 'file' ? buffer(file.read()) : undefined;
}

function sharedConnections({ run, variables }: Asker): Promise<XmlNode[]> {
  const { node } = run.definition;
  const named = node.get('info/shared_objects_file') || node.get('shared_objects_file');
  const name = variables.expand(named || (variables.get('KETTLE_SHARED_OBJECTS') ?? ''));
  const file = resolveFile(name || path.join(kettleFolder(), 'shared.xml'), variables);
  return run.root.shared(`shared objects in ${file.uri}`, async () => {
    const content = await contentOf(file);
    return content?.length ? parseXml(content, file.path).all('connection') : [];
  });
}

/** The login of the connection counts where the address has none. */
function movedTo(settings: ConnectionSettings, address: Address): ConnectionSettings {
  const options = address.type === settings.type || settings.type === 'GENERIC' ? settings.options : {};
  return {
    ...settings,
    ...address,
    access: 'NATIVE',
    user: address.user || settings.user,
    password: address.password || settings.password,
    options: { ...options, ...address.options },
  };
}

async function throughJndi(settings: ConnectionSettings, variables: Variables): Promise<ConnectionSettings> {
  const root = variables.get('KETTLE_JNDI_ROOT') || variables.get('org.osjava.sj.root') || 'simple-jndi';
  const file = resolveFile(root, variables).child('jdbc.properties');
  const content = await contentOf(file);
  if (!content)
    throw new StartupError(`it uses JNDI, but ${file.path} does not exist; KETTLE_JNDI_ROOT names its folder`);
  const properties = parseProperties(decodeFile(content, LATIN1));
  const source = settings.database.replace(/^java:(comp\/env)?\/?/, '');
  const get = (key: string): string =>
    (properties.get(`${source}/${key}`) ?? properties.get(`${source.replace(/^jdbc\//, '')}/${key}`) ?? '').trim();
  if (!get('url')) throw new StartupError(`${file.path} has no line ${source}/url`);
  const login = { user: get('user'), password: hideSecret(decryptPassword(get('password'))) };
  const attributes = { ...settings.attributes, CUSTOM_DRIVER_CLASS: get('driver') };
  return movedTo({ ...settings, ...login, attributes }, parseConnectionUrl(get('url')));
}

function inPartition(settings: ConnectionSettings, partition: string): ConnectionSettings {
  const { attributes } = settings;
  const code = Object.keys(attributes).find(
    (key) => /^CLUSTER_PARTITION_\d+$/.test(key) && attributes[key] === partition,
  );
  if (!code) throw new StartupError(`its cluster has no partition "${partition}"`);
  const get = (what: string): string => attributes[code.replace('PARTITION', what)] ?? '';
  const login = get('USERNAME') ? { user: get('USERNAME'), password: get('PASSWORD') } : {};
  return { ...settings, host: get('HOSTNAME'), port: portOf(get('PORT')), database: get('DBNAME'), ...login };
}

/** Follows JNDI names, generic URLs and partitions to the database that is meant, and finds its dialect. Nothing is opened. */
export async function resolveConnection(
  saved: ConnectionSettings,
  variables: Variables,
  partition?: string,
): Promise<Connection> {
  try {
    let settings = saved;
    if (settings.access === 'JNDI') settings = await throughJndi(settings, variables);
    else if (settings.type === 'GENERIC' && settings.access !== 'ODBC' && !settings.url)
      settings = movedTo(settings, parseConnectionUrl(settings.attributes.CUSTOM_URL ?? ''));
    else if (partition && settings.attributes.IS_CLUSTERED === 'Y') settings = inPartition(settings, partition);
    return new Connection(settings, await dialectOf(settings));
  } catch (error) {
    const Kind = error instanceof UnsupportedError ? UnsupportedError : StartupError;
    throw new Kind(`connection "${saved.name}": ${messageOf(error)}`, { cause: error });
  }
}

/** The names that `findConnection` knows: those of the definition first. */
export async function connectionNames(asker: Asker): Promise<string[]> {
  const { run, variables } = asker;
  const nodes = [...run.definition.node.all('connection'), ...(await sharedConnections(asker))];
  const saved = nodes.map((node) => variables.expand(node.get('name')));
  return [...saved, ...Object.keys(run.session.settings.connections ?? {})].filter(
    (name, at, all) => name && all.findIndex((other) => sameConnectionName(other, name)) === at,
  );
}

/** Of several with one name, the first counts. */
async function savedConnections(asker: Asker): Promise<XmlNode[]> {
  const own = asker.run.definition.node.all('connection').reverse();
  const stored = own.filter(({ attributes }) => FROM_REPOSITORY in attributes);
  return [...stored, ...(await sharedConnections(asker)), ...own];
}

/** Whether a variable has a say in which driver the connection needs: through its name, a JNDI name, a URL or a class. */
export async function driverDependsOnVariables(asker: Asker, name: string): Promise<boolean> {
  const node = (await savedConnections(asker)).find((saved) =>
    sameConnectionName(asker.variables.expand(saved.get('name')), name),
  );
  if (!node) return false;
  const custom = node.all('attributes/attribute').filter((attribute) => attribute.get('code').startsWith('CUSTOM_'));
  return [
    node.get('name'),
    node.get('access').toUpperCase() === 'JNDI' ? node.get('database') : '',
    ...custom.map((attribute) => attribute.get('attribute')),
  ].some((saved) => /\$\{|%%/.test(saved));
}

/**
 * The connection of that name: from the session's settings, else from the repository or the shared objects, else from the definition.
 * It refuses a type that cannot be reached and contacts no server, so it serves `validate`.
 */
export async function findConnection(asker: Asker, name: string): Promise<Connection> {
  if (!name) throw new StartupError('no database connection is chosen');
  const { run, variables, partition } = asker;
  const nodes = await savedConnections(asker);
  const node = nodes.find((candidate) => sameConnectionName(variables.expand(candidate.get('name')), name));
  const url = Object.entries(run.session.settings.connections ?? {}).find(([key]) =>
    sameConnectionName(key, name),
  )?.[1];
  if (url !== undefined) {
    const { attributes, ...saved } = readConnection(node ?? new XmlNode('connection'), variables);
    const address = parseConnectionUrl(url);
    // The saved password is not sent to another server, nor the SQL on connect to another kind of database.
    const kept = { ...attributes, IS_CLUSTERED: 'N', ...(address.type !== saved.type && { SQL_CONNECT: undefined }) };
    return resolveConnection(movedTo({ ...saved, name, password: '', attributes: kept }, address), variables);
  }
  if (node) return resolveConnection(readConnection(node, variables), variables, partition);
  const likely = suggest(
    name,
    nodes.map((known) => known.get('name')),
  );
  throw new StartupError(
    `the connection "${name}" is defined neither in the file nor in shared.xml${likely ? `; did you mean "${likely}"?` : ''}`,
  );
}
