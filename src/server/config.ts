/** Carte's arguments, a host and a port or a `<slave_config>` file, as the server's settings. */
import type { TlsOptions } from 'node:tls';
import { KettleError, quote, UnsupportedError } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import { hideSecret } from '../core/log/secrets';
import { parseXml, XmlNode } from '../core/model/xml';
import { toInt } from '../core/values/java-text';
import { decryptPassword } from '../core/variables/passwords';
import { Variables } from '../core/variables/variables';
import { readKeyStore } from '../network/key-store';
import { type Login, loginOf, readLogins } from './logins';
import type { RepositoryLogin } from './protocol';
import { rootFolder } from './root';

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/i;

export interface ServerOptions {
  /** None, a file, or a host and a port. */
  readonly words: readonly string[];
  readonly root: string;
  readonly withoutTls: boolean;
  readonly takesDefinitions: boolean;
  /** The script that runs a kind of definition, and the options that each run gets. */
  readonly programs: Readonly<Record<'job' | 'transformation', string>>;
  readonly runOptions: readonly string[];
}

export interface ServerConfig extends ServerOptions {
  readonly host: string;
  readonly port: number;
  readonly tls: TlsOptions | undefined;
  readonly logins: readonly Login[];
  /** For runJob and runTrans. */
  readonly repository: RepositoryLogin | undefined;
  readonly logLines: number;
  /** How long a run is kept that has ended, or has never been started. */
  readonly keepMillis: number;
}

async function readConfigFile(name: string): Promise<XmlNode> {
  const node = parseXml(await resolveFile(name).readAll(), name);
  if (!node.is('slave_config')) {
    throw new KettleError(`${name} is no configuration of Carte: its root is <${node.name}>`);
  }
  const unserved = {
    'reporting to masters': node.isYes('report_to_masters') && node.find('masters/slaveserver'),
    'a sequence': node.find('sequences/sequence') ?? node.find('autosequence'),
    'a network interface': node.get('slaveserver/network_interface'),
    'getting properties from a master': node.get('slaveserver/get_properties_from_master'),
  };
  const [what] = Object.entries(unserved).find(([, isSet]) => isSet) ?? [];
  if (what) {
    throw new UnsupportedError(`${name}: ${what} is not supported; remove it from the file`);
  }
  return node;
}

export async function readConfig(options: ServerOptions): Promise<ServerConfig> {
  const { words } = options;
  if (words.length > 2) {
    throw new KettleError('the server takes a configuration file, or a host and a port');
  }
  const node = words.length === 1 ? await readConfigFile(words[0]) : new XmlNode('slave_config');
  const variables = new Variables();
  const setting = (path: string): string => variables.expand(node.get(path)).trim();
  const secret = (path: string): string => hideSecret(decryptPassword(setting(path)));
  const [host, port] =
    words.length === 2
      ? words
      : [setting('slaveserver/hostname') || 'localhost', setting('slaveserver/port') || '8080'];
  if (!/^\d+$/.test(port) || Number(port) > 65_535) {
    throw new KettleError(`${quote(port)} is no port`);
  }
  const keyStore = setting('slaveserver/sslConfig/keyStore');
  if (!keyStore && !LOOPBACK.test(host) && !options.withoutTls) {
    throw new KettleError(
      `on ${host}, logins would cross the network in the clear; ` +
        'name a key store in <sslConfig> of a configuration file, or give -notls',
    );
  }
  const passwords = ['keyStorePassword', 'keyPassword'].map((tag) =>
    secret(`slaveserver/sslConfig/${tag}`),
  );
  const password = setting('slaveserver/password');
  const repository = setting('repository/name');
  return {
    ...options,
    host,
    port: Number(port),
    root: rootFolder(options.root),
    tls: keyStore
      ? await readKeyStore(keyStore, passwords[0], passwords[1] || passwords[0])
      : undefined,
    logins: password
      ? [loginOf(setting('slaveserver/username'), password, words[0])]
      : readLogins(setting('password_file')),
    repository: repository
      ? {
          name: repository,
          user: setting('repository/username'),
          password: secret('repository/password'),
        }
      : undefined,
    logLines: toInt(setting('max_log_lines'), 0) || 10_000,
    keepMillis: (toInt(setting('object_timeout_minutes'), 0) || 24 * 60) * 60_000,
  };
}
