/** What would write on the peer beside a transformation's own writers. It has no read-only mode. */
import path from 'node:path';
import { KettleError, messageOf } from '../../core/errors';
import { mayWrite } from '../../core/model/traits';
import { XmlNode } from '../../core/model/xml';
import { savedTables } from '../../core/run/saved-log-tables';
import { encryptPassword } from '../../core/variables/passwords';
import {
  type Connection,
  findConnection,
  sameConnectionName,
  savedConnections,
} from '../../database';
import { splitScript, withoutComments } from '../../database/sql/script';
import { isUnborn } from '../../inspect/databases';
import {
  type Call,
  callsOf,
  identityOf,
  type Part,
  type Survey,
  survey,
  valueOf,
} from '../../inspect/survey';
import { element, leavesOf, withTexts } from './xml-edits';

/** Some databases advance a sequence even in a transaction that is read-only or rolled back. */
const SEQUENCE = /\b(nextval|setval|next\s+value\s+for|gen_id)\b/i;
const SESSION_SETTING = /^(set\s+(?!global|persist|password|@@global)|alter\s+session\s|use\s)/i;

export const LOG_VARIABLE = /^KETTLE_\w+_LOG_(DB|SCHEMA|TABLE)$/;

export async function connectionsOf(part: Part, surveyed: Survey): Promise<Connection[]> {
  const { run } = surveyed;
  const found: Connection[] = [];
  for (const saved of part.options.filter(({ option }) => option.kind === 'connection')) {
    // A step that needs one which cannot be found fails by itself.
    await findConnection({ run, variables: run.variables }, String(valueOf(saved, surveyed))).then(
      (connection) => found.push(connection),
      () => undefined,
    );
  }
  return found;
}

/** The connection's SQL on connect, apart by whether it only sets up the session. */
export function statementsOnConnect({ settings, dialect }: Connection): {
  harmless: string[];
  others: string[];
} {
  const all = splitScript(settings.attributes.SQL_CONNECT ?? '', dialect.lexis);
  const harmless = all.filter(
    (sql) =>
      SESSION_SETTING.test(withoutComments(sql, dialect.lexis).trim()) && !SEQUENCE.test(sql),
  );
  return { harmless, others: all.filter((sql) => !harmless.includes(sql)) };
}

function isReplaced({ name }: Connection, { run }: Survey): boolean {
  const replaced = Object.keys(run.session.settings.connections ?? {});
  return replaced.some((key) => sameConnectionName(key, name));
}

/** By the dialect's family. Kettle takes an empty port for -1. */
const USUAL_PORTS: Readonly<Record<string, number | undefined>> = {
  postgres: 5432,
  mysql: 3306,
  mssql: 1433,
  oracle: 1521,
};

function nodeOfSettings({ settings, dialect: { family } }: Connection): XmlNode {
  const { name, type, host, port = USUAL_PORTS[family], user, password, options, url } = settings;
  // Kettle's launcher changes to its own folder.
  const isFile = family === 'sqlite' && !/^(:memory:|file:|$)/.test(settings.database);
  const database = isFile ? path.resolve(settings.database) : settings.database;
  const attributes = {
    ...settings.attributes,
    PORT_NUMBER: String(port ?? ''),
    ...(type === 'GENERIC' && { CUSTOM_URL: url }),
    ...Object.fromEntries(
      Object.entries(options).map(([key, value]) => [`EXTRA_OPTION_${type}.${key}`, value]),
    ),
  };
  return element('connection', {
    name,
    type,
    access: 'Native',
    server: host,
    port: String(port ?? ''),
    database,
    username: user,
    password: encryptPassword(password),
    attributes: {
      attribute: Object.entries(attributes).map(([code, attribute = '']) => ({ code, attribute })),
    },
  });
}

/** The connection as this run would use it, without the SQL on connect that may write. */
export async function safeConnectionNode(
  connection: Connection,
  surveyed: Survey,
): Promise<XmlNode> {
  const { run } = surveyed;
  const saved = (await savedConnections({ run, variables: run.variables })).find((node) =>
    sameConnectionName(run.variables.expand(node.get('name')), connection.name),
  );
  const node = saved && !isReplaced(connection, surveyed) ? saved : nodeOfSettings(connection);
  const scripts = node
    .all('attributes/attribute')
    .filter((attribute) => attribute.get('code') === 'SQL_CONNECT')
    .map((attribute) => attribute.find('attribute'));
  const harmless = statementsOnConnect(connection).harmless.join('\n;\n');
  return withTexts(node, (leaf) => (scripts.includes(leaf) ? harmless : leaf.text));
}

/** Why a step that does not call itself a writer must not run on the peer, if so. */
export async function hiddenEffectOf(part: Part, surveyed: Survey): Promise<string | undefined> {
  const { node, place, step, traits, type } = part;
  if (step?.definition.type !== type) {
    return messageOf(surveyed.problems.find((problem) => problem.place === place)?.error);
  }
  const isSequence = ({ text }: XmlNode): boolean => SEQUENCE.test(step.variables.expand(text));
  if (traits?.effects === 'free-sql' && leavesOf(node).some(isSequence)) {
    return 'its SQL would advance a sequence';
  }
  const unborn = (await connectionsOf(part, surveyed)).find(isUnborn);
  return unborn && `the database ${unborn.settings.database} does not exist, and would be created`;
}

async function requireReading(call: Call, caller: Survey, seen: Set<string>): Promise<void> {
  const { called, error } = call;
  if (!called) {
    throw error;
  }
  const refuse = (why: string): never => {
    throw new KettleError(`it calls ${called.origin.label}, which ${why}`);
  };
  if (called.kind === 'job') {
    refuse('is a job, and may write');
  }
  if (called.origin.repositoryDirectory !== undefined) {
    refuse('is in the repository, and the peer does not log in there');
  }
  if (seen.has(identityOf(called))) {
    return;
  }
  seen.add(identityOf(called));
  const { session, variables, parameters } = caller.run;
  const surveyed = await survey(called, { session, variables, parameters });
  if (savedTables(surveyed.run).some(({ node }) => node.get('connection'))) {
    refuse('has a log table');
  }
  for (const part of surveyed.parts) {
    const { traits, place } = part;
    const writes = !traits || (mayWrite(traits) && traits.effects !== 'free-sql');
    if (writes || (await hiddenEffectOf(part, surveyed))) {
      refuse(`may write in its ${place}`);
    }
    for (const connection of await connectionsOf(part, surveyed)) {
      if (isReplaced(connection, surveyed) || statementsOnConnect(connection).others.length > 0) {
        refuse(`would open the connection "${connection.name}" as it is saved`);
      }
    }
  }
  for (const next of await callsOf(surveyed)) {
    await requireReading(next, surveyed, seen);
  }
}

/** The peer runs a called file as it is. By step name, why that must not be. */
export async function unsafeCalls(surveyed: Survey): Promise<Map<string, string>> {
  const reasons = new Map<string, string>();
  for (const call of await callsOf(surveyed)) {
    await requireReading(call, surveyed, new Set()).catch((error: unknown) =>
      reasons.set(call.part.name, messageOf(error)),
    );
  }
  return reasons;
}
