import path from 'node:path';
import { StartupError } from '../../core/errors';
import { resolveFile } from '../../core/files/resolve';
import { defineGuard } from '../../core/guards';
import { FROM_REPOSITORY } from '../../core/model/repository';
import { parseXml, XmlNode } from '../../core/model/xml';
import type { Run } from '../../core/run/run';
import { suggest } from '../../core/suggest';
import { sameName } from '../../core/names';
import { kettleFolder } from '../../core/variables/environment';
import { namesIn } from '../../core/variables/references';
import type { Variables } from '../../core/variables/variables';
import type { Connection } from '../dialect';
import { movedTo, resolveConnection } from './resolve-connection';
import { readConnection } from './settings';
import { parseConnectionUrl } from './url';

/** Who asks for a connection: a step, a job entry, or `{ run, variables }` for a run itself. */
export interface Asker {
  readonly run: Run;
  readonly variables: Variables;
  readonly partition?: string;
}

const unusedReplacement = defineGuard<{ name: string; mistyped: string }>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: ({ name, mistyped }) =>
    `-connection names "${mistyped}", which the file does not have, so "${name}" would lead to ` +
    'its saved database; correct the name',
});

export const sameConnectionName = (a: string, b: string): boolean => sameName(a.trim(), b.trim());

function sharedConnections({ run, variables }: Asker): Promise<XmlNode[]> {
  const { node } = run.definition;
  const named = node.get('info/shared_objects_file') || node.get('shared_objects_file');
  const name = variables.expand(named || (variables.get('KETTLE_SHARED_OBJECTS') ?? ''));
  const file = resolveFile(name || path.join(kettleFolder(), 'shared.xml'), variables);
  return run.root.shared(`shared objects in ${file.uri}`, async () => {
    const content = await file.readIfThere();
    return content?.length ? parseXml(content, file.path).all('connection') : [];
  });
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
export async function savedConnections(asker: Asker): Promise<XmlNode[]> {
  const own = asker.run.definition.node.all('connection').reverse();
  const stored = own.filter(({ attributes }) => FROM_REPOSITORY in attributes);
  return [...stored, ...(await sharedConnections(asker)), ...own];
}

/**
 * Whether a variable has a say in which driver the connection needs: through its name, a JNDI name,
 * a URL or a class.
 */
export async function driverDependsOnVariables(asker: Asker, name: string): Promise<boolean> {
  const node = (await savedConnections(asker)).find((saved) =>
    sameConnectionName(asker.variables.expand(saved.get('name')), name),
  );
  if (!node) {
    return false;
  }
  const custom = node
    .all('attributes/attribute')
    .filter((attribute) => attribute.get('code').startsWith('CUSTOM_'));
  return [
    node.get('name'),
    node.get('access').toUpperCase() === 'JNDI' ? node.get('database') : '',
    ...custom.map((attribute) => attribute.get('attribute')),
  ].some((saved) => namesIn(saved).length > 0);
}

/**
 * The connection of that name: from the session's settings, else from the repository or the shared
 * objects, else from the definition. It refuses a type that cannot be reached and contacts no
 * server, so it serves `validate`.
 */
export async function findConnection(asker: Asker, name: string): Promise<Connection> {
  if (!name) {
    throw new StartupError('no database connection is chosen');
  }
  const { run, variables, partition } = asker;
  const nodes = await savedConnections(asker);
  const node = nodes.find((candidate) =>
    sameConnectionName(variables.expand(candidate.get('name')), name),
  );
  const url = Object.entries(run.session.settings.connections ?? {}).find(([key]) =>
    sameConnectionName(key, name),
  )?.[1];
  if (url !== undefined) {
    const { attributes, ...saved } = readConnection(node ?? new XmlNode('connection'), variables);
    const address = parseConnectionUrl(url);
    // The saved password is not sent to another server, nor the SQL on connect to another kind of
    // database.
    const kept = {
      ...attributes,
      IS_CLUSTERED: 'N',
      ...(address.type !== saved.type && { SQL_CONNECT: undefined }),
    };
    return resolveConnection(
      movedTo({ ...saved, name, password: '', attributes: kept }, address),
      variables,
    );
  }
  const replaced = Object.keys(run.session.settings.connections ?? {});
  if (run.session.settings.connectionsOnly) {
    throw new StartupError(
      `the connection "${name}" is not replaced, and -connectiononly allows no other`,
      { code: 'forbidden', connection: name, subject: name },
    );
  }
  const isSaved = (key: string): boolean =>
    nodes.some((saved) => sameConnectionName(variables.expand(saved.get('name')), key));
  const mistyped = suggest(
    name,
    replaced.filter((key) => !isSaved(key)),
  );
  if (node && mistyped) {
    unusedReplacement.trip({ name, mistyped });
  }
  if (node) {
    return resolveConnection(readConnection(node, variables), variables, partition);
  }
  const likely = suggest(
    name,
    nodes.map((known) => known.get('name')),
  );
  const hint = likely ? `; did you mean "${likely}"?` : '';
  throw new StartupError(
    `the connection "${name}" is defined neither in the file nor in shared.xml${hint}`,
    { code: 'connection', connection: name, subject: name },
  );
}
