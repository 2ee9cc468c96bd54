import type mysql from 'mysql2';
import { codeOf } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import { requirePackage } from '../../core/require-package';
import type { Connection } from '../dialect';
import { DriverOptions } from '../connections/driver-options';
import { brokenHandshake, logInSafely, modeOf, type TlsWishes, type Way } from '../connections/tls';
import type { DriverConnection } from '../driver';
import { MysqlDriver } from './driver';
import { checkBeforeLogin } from './internals';
import type { ValueRules } from './values';

const HARMLESS = `characterEncoding characterSetResults useUnicode defaultFetchSize useCursorFetch
  useServerPrepStmts rewriteBatchedStatements cachePrepStmts prepStmtCacheSize prepStmtCacheSqlLimit
  allowMultiQueries allowLoadLocalInfile useLegacyDatetimeCode useTimezone
  useJDBCCompliantTimezoneShift tcpKeepAlive useLocalSessionState
  trustCertificateKeyStoreType trustStoreType disableSslHostnameVerification`;

/** Those of MySQL's driver, and then those of MariaDB's. */
const MODES: Readonly<Record<string, TlsWishes>> = {
  disabled: { use: 'never' },
  preferred: { use: 'prefer' },
  required: { use: 'require' },
  'verify-ca': { use: 'require', verify: 'chain' },
  'verify-identity': { use: 'require', verify: 'name' },
  disable: { use: 'never' },
  trust: { use: 'require', verify: 'nothing' },
  'verify-full': { use: 'require', verify: 'name' },
};

function tlsWishes(options: DriverOptions): TlsWishes {
  const use = options.flag('useSSL');
  const require = options.flag('requireSSL');
  const verifies = options.flag('verifyServerCertificate');
  const trusts = options.flag('trustServerCertificate');
  const unverified = use || require ? 'required' : 'preferred';
  const secure = verifies || trusts === false ? 'verify-ca' : unverified;
  const implied = use === false && !require ? 'disabled' : secure;
  const wishes = modeOf('sslMode', options.get('sslMode') ?? implied, MODES);
  const store = options.get('serverSslCert', 'trustCertificateKeyStoreUrl', 'trustStore');
  const password = options.get('trustCertificateKeyStorePassword', 'trustStorePassword');
  return {
    ...(trusts && !store && { verify: 'nothing' }),
    ...wishes,
    authority: store,
    authorityPassword: password,
  };
}

/** Node speaks nothing older than TLS 1.2. */
function oldestTls(options: DriverOptions): 'TLSv1.3' | undefined {
  const listed = options.get('enabledTLSProtocols', 'tlsVersions', 'enabledSslProtocolSuites');
  return listed?.trim() === 'TLSv1.3' ? 'TLSv1.3' : undefined;
}

async function logIn(
  config: mysql.ConnectionOptions,
  minVersion: string | undefined,
  { tls, check }: Way,
): Promise<mysql.Connection> {
  const ssl = tls && { ca: tls.ca, minVersion, rejectUnauthorized: false };
  const session = requirePackage<typeof mysql>('mysql2').createConnection({ ...config, ssl });
  try {
    await new Promise((resolve, reject) => {
      session.on('error', reject).on('connect', resolve);
      checkBeforeLogin(session, (socket) => {
        try {
          check(socket);
          return true;
        } catch (error) {
          reject(error);
          return false;
        }
      });
    });
    return session;
  } catch (error) {
    session.destroy();
    throw codeOf(error) === 'HANDSHAKE_SSL_ERROR' ? brokenHandshake(error, 'useSSL=false') : error;
  }
}

export async function openMysql(connection: Connection, log: Logger): Promise<DriverConnection> {
  const { host, port, database, user, password } = connection.settings;
  const options = new DriverOptions(connection);
  const config: mysql.ConnectionOptions = {
    host: host || 'localhost',
    port,
    socketPath: options.get('localSocket'),
    database,
    user: options.get('user') ?? user,
    password: options.get('password') ?? password,
    connectTimeout: options.connectMillis(1, 'connectTimeout'),
    keepAliveInitialDelay: 60_000,
    compress: options.flag('useCompression'),
    flags: [
      connection.settings.type === 'MARIADB' ? 'IGNORE_SPACE' : '-IGNORE_SPACE',
      ...(options.flag('useAffectedRows') ? ['-FOUND_ROWS'] : []),
    ],
    charset: 'UTF8MB4_GENERAL_CI',
    ...{ allowPublicKeyRetrieval: options.flag('allowPublicKeyRetrieval') },
    multipleStatements: true,
    rowsAsArray: true,
    supportBigNumbers: true,
    dateStrings: true,
    jsonStrings: true,
  };
  const zone = options.get('serverTimezone', 'connectionTimeZone');
  const rules: ValueRules = {
    tinyIntIsBoolean: options.flag('tinyInt1isBit') ?? true,
    yearIsDate: options.flag('yearIsDateType') ?? true,
    zeroDates:
      options.get('zeroDateTimeBehavior')?.toLowerCase().replaceAll('_', '') ?? 'exception',
    timeZone: /^(local|server)$/i.test(zone ?? '') ? undefined : zone,
  };
  const collation = options.get('connectionCollation');
  const settings = [
    // The server must wait while later steps are slow to take a query's rows.
    `net_write_timeout = ${Number(options.get('netTimeoutForStreamingResults')) || 86_400}`,
    'autocommit = 1',
    // So that the server's own default collation for that character set counts.
    'NAMES utf8mb4',
    collation && `collation_connection = ${connection.dialect.literal(collation)}`,
    options.flag('jdbcCompliantTruncation') !== false &&
      "sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_TRANS_TABLES')",
    options.get('sessionVariables'),
  ];
  const wishes = tlsWishes(options);
  const minVersion = oldestTls(options);
  const silenceMillis = options.millis(1, 'socketTimeout');
  options.warnOfRest(log, HARMLESS);
  const server = { host: host || 'localhost', port: port ?? 3306, log };
  const again = (): Promise<mysql.Connection> =>
    logInSafely(server, wishes, {
      attempt: (way) => logIn(config, minVersion, way),
      lacksTls: (error) => codeOf(error) === 'HANDSHAKE_NO_SSL_SUPPORT',
      wantsOtherWay: (error) =>
        /SECURE_TRANSPORT|ACCESS_DENIED|PUBLIC_KEY_RETRIEVAL/.test(codeOf(error) ?? ''),
    });
  const driver = new MysqlDriver(await again(), connection, { rules, silenceMillis, logIn: again });
  await driver
    .run({ sql: `SET ${settings.filter(Boolean).join(', ')}`, parameters: [] }, [])
    .catch(async (error: unknown) => {
      await driver.close();
      throw error;
    });
  return driver;
}
