import { messageOf, StartupError, UnsupportedError } from '../../core/errors';
import { resolveFile } from '../../core/files/resolve';
import { hideSecret } from '../../core/log/secrets';
import { decryptPassword } from '../../core/variables/passwords';
import { readSettings, settle } from '../../core/variables/settings-file';
import type { Variables } from '../../core/variables/variables';
import { dialectOf } from '../dialects';
import type { Connection } from '../dialect';
import { connectionOf } from './connection';
import { type Address, type ConnectionSettings, portOf } from './settings';
import { parseConnectionUrl } from './url';

/** The login of the connection counts where the address has none. */
export function movedTo(settings: ConnectionSettings, address: Address): ConnectionSettings {
  const options =
    address.type === settings.type || settings.type === 'GENERIC' ? settings.options : {};
  return {
    ...settings,
    url: undefined,
    readFrom: undefined,
    ...address,
    access: 'NATIVE',
    user: address.user || settings.user,
    password: address.password || settings.password,
    options: { ...options, ...address.options },
  };
}

async function throughJndi(
  settings: ConnectionSettings,
  variables: Variables,
): Promise<ConnectionSettings> {
  const root =
    variables.get('KETTLE_JNDI_ROOT') || variables.get('org.osjava.sj.root') || 'simple-jndi';
  const file = resolveFile(root, variables).child('jdbc.properties');
  const content = await file.readIfThere();
  if (!content) {
    throw new StartupError(
      `it uses JNDI, but ${file.path} does not exist; KETTLE_JNDI_ROOT names its folder`,
      { code: 'missing-jndi-source', subject: root },
    );
  }
  const { values, flaws } = readSettings(content, file.path);
  const setting = (key: string): string | undefined => {
    const flaw = flaws.find(({ name }) => name === key);
    return flaw ? settle(flaw) : values.get(key);
  };
  const source = settings.database.replace(/^java:(comp\/env)?\/?/, '');
  const get = (key: string): string =>
    (
      setting(`${source}/${key}`) ??
      setting(`${source.replace(/^jdbc\//, '')}/${key}`) ??
      ''
    ).trim();
  if (!get('url')) {
    throw new StartupError(`${file.path} has no line ${source}/url`, {
      code: 'missing-jndi-source',
      subject: source,
    });
  }
  const login = { user: get('user'), password: hideSecret(decryptPassword(get('password'))) };
  const attributes = { ...settings.attributes, CUSTOM_DRIVER_CLASS: get('driver') };
  return movedTo({ ...settings, ...login, attributes }, parseConnectionUrl(get('url')));
}

function inPartition(settings: ConnectionSettings, partition: string): ConnectionSettings {
  const { attributes } = settings;
  const code = Object.keys(attributes).find(
    (key) => /^CLUSTER_PARTITION_\d+$/.test(key) && attributes[key] === partition,
  );
  if (!code) {
    throw new StartupError(`its cluster has no partition "${partition}"`, { subject: partition });
  }
  const get = (what: string): string => attributes[code.replace('PARTITION', what)] ?? '';
  const login = get('USERNAME') ? { user: get('USERNAME'), password: get('PASSWORD') } : {};
  return {
    ...settings,
    host: get('HOSTNAME'),
    port: portOf(get('PORT')),
    database: get('DBNAME'),
    readFrom: undefined,
    ...login,
  };
}

/**
 * Follows JNDI names, generic URLs and partitions to the database that is meant, and finds its
 * dialect. Nothing is opened.
 */
export async function resolveConnection(
  saved: ConnectionSettings,
  variables: Variables,
  partition?: string,
): Promise<Connection> {
  try {
    let settings = saved;
    if (settings.access === 'JNDI') {
      settings = await throughJndi(settings, variables);
    } else if (settings.type === 'GENERIC' && settings.access !== 'ODBC' && !settings.url) {
      settings = movedTo(settings, parseConnectionUrl(settings.attributes.CUSTOM_URL ?? ''));
    } else if (partition && settings.attributes.IS_CLUSTERED === 'Y') {
      settings = inPartition(settings, partition);
    }
    return connectionOf(settings, await dialectOf(settings));
  } catch (error) {
    const Kind = error instanceof UnsupportedError ? UnsupportedError : StartupError;
    const reason = messageOf(error);
    throw new Kind(`connection "${saved.name}": ${reason}`, {
      connection: saved.name,
      reason,
      cause: error,
    });
  }
}
