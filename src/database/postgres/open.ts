import fs from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import type pg from 'pg';
import { codeOf } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import { offsetText, zoneNamed } from '../../core/values/zone';
import type { Connection } from '../dialect';
import { DriverOptions } from '../connections/driver-options';
import type { DriverConnection } from '../driver';
import { PostgresDriver } from './driver';
import { lacksTls, loadPg } from './internals';

const HARMLESS = `defaultRowFetchSize reWriteBatchedInserts tcpKeepAlive loggerLevel loglevel
  binaryTransfer protocolVersion preparedStatementCacheQueries preparedStatementCacheSizeMiB
  assumeMinServerVersion charSet characterEncoding useUnicode`;

/** The ways to try, in order; `false` is without TLS. */
function tlsChoices(options: DriverOptions, host: string): (ConnectionOptions | false)[] {
  const trusting = /NonValidating/.test(options.get('sslfactory') ?? '');
  const mode =
    options.get('sslmode')?.toLowerCase() ?? (options.flag('ssl') ? 'verify-full' : 'prefer');
  options.get('ssl');
  const fileOf = (name: string): Buffer | undefined => {
    const file = options.get(name);
    return file ? fs.readFileSync(file) : undefined;
  };
  const rejectUnauthorized = mode.startsWith('verify') && !trusting;
  const anyHost = mode === 'verify-ca' ? { checkServerIdentity: () => undefined } : {};
  const tls = {
    ca: fileOf('sslrootcert'),
    cert: fileOf('sslcert'),
    key: fileOf('sslkey'),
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

async function logIn(
  config: pg.ClientConfig,
  [ssl, ...others]: (ConnectionOptions | false)[],
): Promise<pg.Client> {
  const client = new (loadPg().Client)({ ...config, ssl });
  client.on('error', () => undefined);
  try {
    await client.connect();
    return client;
  } catch (error) {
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
