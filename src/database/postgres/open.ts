import fs from 'node:fs';
import os from 'node:os';
import type { ConnectionOptions } from 'node:tls';
import type pg from 'pg';
import { codeOf } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import { offsetText, zoneNamed } from '../../core/values/zone';
import type { Connection } from '../dialect';
import { DriverOptions } from '../connections/driver-options';
import { logInSafely, modeOf, type TlsWishes, type Way } from '../connections/tls';
import type { DriverConnection, Outcome } from '../driver';
import { PostgresDriver } from './driver';
import { checkBeforeLogin, lacksTls, loadPg, processOf } from './internals';

const HARMLESS = `defaultRowFetchSize reWriteBatchedInserts tcpKeepAlive loggerLevel loglevel
  binaryTransfer protocolVersion preparedStatementCacheQueries preparedStatementCacheSizeMiB
  assumeMinServerVersion charSet characterEncoding useUnicode escapeSyntaxCallMode`;

const MODES: Readonly<Record<string, TlsWishes>> = {
  disable: { use: 'never' },
  allow: { use: 'allow' },
  prefer: { use: 'prefer' },
  require: { use: 'require' },
  'verify-ca': { use: 'require', verify: 'chain' },
  'verify-full': { use: 'require', verify: 'name' },
};

function tlsWishes(options: DriverOptions): TlsWishes {
  const implied = options.flag('ssl') ? 'verify-full' : 'prefer';
  const wishes = modeOf('sslmode', options.get('sslmode') ?? implied, MODES);
  const factory = options.get('sslfactory') ?? 'LibPQFactory';
  if (factory.endsWith('NonValidatingFactory')) {
    options.get('sslrootcert');
    return { ...wishes, verify: 'nothing' };
  }
  if (factory.endsWith('DefaultJavaSSLFactory')) {
    return { verify: 'chain', ...wishes };
  }
  if (!factory.endsWith('LibPQFactory')) {
    options.leaveOut('sslfactory');
  }
  const usual = `${os.homedir()}/.postgresql/root.crt`;
  const fallback = wishes.verify && fs.existsSync(usual) ? usual : undefined;
  return { ...wishes, authority: options.get('sslrootcert') || fallback };
}

function clientCertificate(options: DriverOptions): ConnectionOptions {
  const fileOf = (name: string): Buffer | undefined => {
    const file = options.get(name);
    return file ? fs.readFileSync(file) : undefined;
  };
  return { cert: fileOf('sslcert'), key: fileOf('sslkey'), passphrase: options.get('sslpassword') };
}

async function logIn(
  config: pg.ClientConfig,
  own: ConnectionOptions,
  { tls, check }: Way,
): Promise<pg.Client> {
  const ssl = tls ? { ...own, ...tls, rejectUnauthorized: false } : false;
  const client = new (loadPg().Client)({ ...config, ssl });
  client.on('error', () => undefined);
  checkBeforeLogin(client, check);
  await client.connect();
  return client;
}

/** Java's zones as the server names them. It takes the sign of an offset the other way round. */
function serverZones(): string[] {
  const zone = zoneNamed();
  const fixed = `UTC${offsetText(-zone.offsetAt(Date.now()))}`;
  return /^(GMT|UTC)?[+-]/.test(zone.id) ? [fixed] : [zone.id, fixed];
}

const FACTS = `SELECT pg_backend_pid()::text, current_setting('bytea_output'),
  current_setting('extra_float_digits'), current_setting('server_version_num')`;
/** From this version on, any extra digits mean all that a float needs. */
const SHORTEST_FLOATS = 120_000;

/** Makes the server write values as we read them, and finds out whether a pooler is between. */
async function setUp(
  driver: PostgresDriver,
  { dialect, settings }: Connection,
  process: number | null,
): Promise<void> {
  const isRedshift = settings.type === 'REDSHIFT';
  // A pooler keeps these two apart for each client.
  const ask = (zone: string): Promise<Outcome> => {
    const sql = `${isRedshift ? '' : FACTS}; SELECT set_config('datestyle', 'ISO', false);
      SELECT set_config('timezone', ${dialect.literal(zone)}, false)`;
    return driver.run({ sql, parameters: [] }, []);
  };
  const [zone, fallback = zone] = serverZones();
  const { rows } = await ask(zone).catch(() => ask(fallback));
  if (isRedshift) {
    return driver.set('extra_float_digits', '2');
  }
  const [backend, bytes, digits, version] = rows[0];
  driver.isPooled = Number(backend) !== process;
  if (bytes !== 'hex') {
    await driver.set('bytea_output', 'hex');
  }
  if (Number(digits) < (Number(version) < SHORTEST_FLOATS ? 2 : 1)) {
    await driver.set('extra_float_digits', '2');
  }
}

export async function openPostgres(connection: Connection, log: Logger): Promise<DriverConnection> {
  const { host, port, database, user, password, type } = connection.settings;
  const options = new DriverOptions(connection);
  const address = { host: host || 'localhost', port: port ?? (type === 'REDSHIFT' ? 5439 : 5432) };
  const config: pg.ClientConfig = {
    ...address,
    database,
    user: options.get('user') ?? user,
    password: options.get('password') ?? password,
    application_name: options.get('ApplicationName') ?? 'pan-kitchen',
    options: options.get('options'),
    connectionTimeoutMillis: options.connectMillis(1000, 'connectTimeout', 'loginTimeout'),
    keepAlive: true,
    keepAliveInitialDelayMillis: 60_000,
  };
  const wishes = tlsWishes(options);
  const own = clientCertificate(options);
  const schema = options.get('currentSchema', 'searchpath');
  const readOnly = options.flag('readOnly');
  const threshold = options.get('prepareThreshold');
  const tuning = {
    untypedStrings: options.get('stringtype') === 'unspecified',
    prepareThreshold: threshold === undefined ? undefined : Number(threshold),
    silenceMillis: options.millis(1000, 'socketTimeout'),
  };
  options.warnOfRest(log, HARMLESS);
  const client = await logInSafely({ ...address, log }, wishes, {
    attempt: (way) => logIn(config, own, way),
    lacksTls,
    wantsOtherWay: (error) => codeOf(error) === '28000',
  });
  const driver = new PostgresDriver(client, connection, tuning);
  try {
    await setUp(driver, connection, processOf(client));
    if (schema) {
      await driver.set('search_path', schema);
    }
    if (readOnly) {
      await driver.refuseWrites();
    }
    return driver;
  } catch (error) {
    await driver.close();
    throw error;
  }
}
