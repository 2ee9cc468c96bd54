import fs from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import type pg from 'pg';
import { codeOf, messageOf } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import { requirePackage } from '../../core/require-package';
import { offsetText, zoneNamed } from '../../core/values/zone';
import type { Connection } from '../dialect';
import { DriverOptions } from '../connections/driver-options';
import type { DriverConnection } from '../driver';
import { PostgresDriver } from './driver';

const HARMLESS = `defaultRowFetchSize reWriteBatchedInserts tcpKeepAlive loggerLevel loglevel binaryTransfer protocolVersion
  preparedStatementCacheQueries preparedStatementCacheSizeMiB assumeMinServerVersion charSet characterEncoding useUnicode`;

/** The ways to try, in order; `false` is without TLS. */
function tlsChoices(options: DriverOptions, host: string): (ConnectionOptions | false)[] {
  const trusting = /NonValidating/.test(options.get('sslfactory') ?? '');
  const mode =
    options.get('sslmode')?.toLowerCase() ?? (options.flag('ssl') ? 'verify-full' : 'prefer');
  options.get('ssl');
  const [ca, cert, key] = ['sslrootcert', 'sslcert', 'sslkey'].map((name) => {
    const file = options.get(name);
    return file ? fs.readFileSync(file) : undefined;
  });
  const rejectUnauthorized = mode.startsWith('verify') && !trusting;
  const anyHost = mode === 'verify-ca' ? { checkServerIdentity: () => undefined } : {};
  const tls = {
    ca,
    cert,
    key,
    passphrase: options.get('sslpassword'),
    rejectUnauthorized,
    ...anyHost,
  };
  if (mode === 'disable') {
    return [false];
  }
  if (mode !== 'allow' && mode !== 'prefer') {
    return [tls];
  }
  return mode === 'allow' || /^(localhost$|127\.|::1$|\/)/.test(host) ? [false, tls] : [tls, false];
}

/**
 * Without a `navigator`, as on Node 20, the package probes `Response`, which loads all of fetch.
 */
function driver(): typeof pg {
  if ('navigator' in globalThis) {
    return requirePackage('pg');
  }
  Object.assign(globalThis, { navigator: { userAgent: 'Node.js' } });
  try {
    return requirePackage('pg');
  } finally {
    Reflect.deleteProperty(globalThis, 'navigator');
  }
}

async function logIn(
  config: pg.ClientConfig,
  [ssl, ...others]: (ConnectionOptions | false)[],
): Promise<pg.Client> {
  const client = new (driver().Client)({ ...config, ssl });
  client.on('error', () => undefined);
  try {
    await client.connect();
    return client;
  } catch (error) {
    const lacksTls = (failure: unknown): boolean => /does not support SSL/.test(messageOf(failure));
    if (others.length === 0 || !(codeOf(error) === '28000' || lacksTls(error))) {
      throw error;
    }
    return logIn(config, others).catch((second: unknown) =>
      Promise.reject(lacksTls(second) ? error : second),
    );
  }
}

/** Java's zones as the server names them. It takes the sign of an offset the other way round. */
function serverZones(): string[] {
  const zone = zoneNamed();
  const fixed = `UTC${offsetText(-zone.offsetAt(Date.now()))}`;
  return /^(GMT|UTC)?[+-]/.test(zone.id) ? [fixed] : [zone.id, fixed];
}

export async function openPostgres(connection: Connection, log: Logger): Promise<DriverConnection> {
  const { host, port, database, user, password, type } = connection.settings;
  const options = new DriverOptions(connection);
  const config: pg.ClientConfig = {
    host: host || 'localhost',
    port: port ?? (type === 'REDSHIFT' ? 5439 : 5432),
    database,
    user: options.get('user') ?? user,
    password: options.get('password') ?? password,
    application_name: options.get('ApplicationName') ?? 'pan-kitchen',
    options: options.get('options'),
    connectionTimeoutMillis: options.connectMillis(1000, 'connectTimeout', 'loginTimeout'),
    keepAlive: true,
    keepAliveInitialDelayMillis: 60_000,
  };
  const tls = tlsChoices(options, host || 'localhost');
  const schema = options.get('currentSchema', 'searchpath');
  const readOnly = options.flag('readOnly');
  const tuning = {
    untypedStrings: options.get('stringtype') === 'unspecified',
    prepareThreshold: Number(options.get('prepareThreshold') ?? 5),
    silenceMillis: options.millis(1000, 'socketTimeout'),
  };
  options.warnOfRest(log, HARMLESS);
  const driver = new PostgresDriver(await logIn(config, tls), connection, tuning);
  const set = (name: string, value: string): string =>
    `SELECT set_config('${name}', ${connection.dialect.literal(value)}, false)`;
  const settings = [set('datestyle', 'ISO'), set('extra_float_digits', '2')];
  if (type !== 'REDSHIFT') {
    settings.push(set('bytea_output', 'hex'));
  }
  if (schema) {
    settings.push(set('search_path', schema));
  }
  if (readOnly) {
    settings.push(set('default_transaction_read_only', 'on'));
  }
  const apply = (zone: string): Promise<unknown> =>
    driver.run({ sql: [...settings, set('timezone', zone)].join(';'), parameters: [] }, []);
  const [zone, fallback = zone] = serverZones();
  try {
    await apply(zone).catch(() => apply(fallback));
    return driver;
  } catch (error) {
    await driver.close();
    throw error;
  }
}
