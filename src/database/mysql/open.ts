import fs from 'node:fs';
import type mysql from 'mysql2';
import { codeOf } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import { requirePackage } from '../../core/require-package';
import type { Connection } from '../dialect';
import { DriverOptions } from '../connections/driver-options';
import type { DriverConnection } from '../driver';
import { MysqlDriver } from './driver';
import type { ValueRules } from './values';

const HARMLESS = `characterEncoding characterSetResults useUnicode defaultFetchSize useCursorFetch
  useServerPrepStmts rewriteBatchedStatements cachePrepStmts prepStmtCacheSize prepStmtCacheSqlLimit
  allowMultiQueries allowPublicKeyRetrieval allowLoadLocalInfile useLegacyDatetimeCode useTimezone
  useJDBCCompliantTimezoneShift tcpKeepAlive useLocalSessionState`;

/** The ways to try, in order; undefined is without TLS. */
function tlsChoices(options: DriverOptions, host: string): (mysql.SslOptions | undefined)[] {
  const use = options.flag('useSSL');
  const require = options.flag('requireSSL');
  const verify = options.flag('verifyServerCertificate');
  const unasked = use === false ? 'disabled' : 'preferred';
  const unverified = use || require ? 'required' : unasked;
  const implied = verify ? 'verify_ca' : unverified;
  const mode = options.get('sslMode')?.toLowerCase() ?? implied;
  const authority = options.get('serverSslCert');
  const tls = {
    rejectUnauthorized: mode.startsWith('verify') || authority !== undefined,
    verifyIdentity: /identity|full/.test(mode),
    ca: authority && fs.readFileSync(authority),
  };
  if (mode.startsWith('disable')) {
    return [undefined];
  }
  if (mode !== 'preferred') {
    return [tls];
  }
  return /^(localhost$|127\.|::1$)/.test(host) ? [undefined, tls] : [tls, undefined];
}

async function logIn(
  config: mysql.ConnectionOptions,
  [ssl, ...others]: (mysql.SslOptions | undefined)[],
): Promise<mysql.Connection> {
  const session = requirePackage<typeof mysql>('mysql2').createConnection({ ...config, ssl });
  try {
    await new Promise((resolve, reject) => session.on('error', reject).on('connect', resolve));
    return session;
  } catch (error) {
    session.destroy();
    if (others.length === 0 || !/SSL|SECURE_TRANSPORT|ACCESS_DENIED/.test(codeOf(error) ?? '')) {
      throw error;
    }
    return logIn(config, others).catch((second: unknown) =>
      Promise.reject(/SSL/.test(codeOf(error) ?? '') ? second : error),
    );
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
    flags: ['-IGNORE_SPACE', ...(options.flag('useAffectedRows') ? ['-FOUND_ROWS'] : [])],
    charset: 'UTF8MB4_GENERAL_CI',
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
    collation && `collation_connection = ${connection.dialect.literal(collation)}`,
    options.flag('jdbcCompliantTruncation') !== false &&
      "sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_TRANS_TABLES')",
    options.get('sessionVariables'),
  ];
  const tls = tlsChoices(options, host || 'localhost');
  const silenceMillis = options.millis(1, 'socketTimeout');
  options.warnOfRest(log, HARMLESS);
  const again = (): Promise<mysql.Connection> => logIn(config, tls);
  const driver = new MysqlDriver(await again(), connection, { rules, silenceMillis, logIn: again });
  await driver
    .run({ sql: `SET ${settings.filter(Boolean).join(', ')}`, parameters: [] }, [])
    .catch(async (error: unknown) => {
      await driver.close();
      throw error;
    });
  return driver;
}
