import { isIP } from 'node:net';
import type * as Tedious from 'tedious';
import { codeOf, KettleError, UnsupportedError } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import type { Connection } from '../dialect';
import { DriverOptions } from '../connections/driver-options';
import { logInSafely, type TlsWishes, type Way } from '../connections/tls';
import type { DriverConnection } from '../driver';
import { MssqlDriver } from './driver';
import { checkBeforeLogin, tedious } from './internals';

const HARMLESS =
  'useCursors selectMethod responseBuffering useLOBs prepareSQL useNTLMv2 tds charset ' +
  'authenticationScheme trustStoreType';

function tlsWishes(options: DriverOptions, isAzure: boolean): TlsWishes {
  const ssl = options.get('ssl')?.toLowerCase();
  const encrypt = options.get('encrypt')?.toLowerCase() ?? (isAzure ? 'true' : undefined);
  const trusts = options.flag('trustServerCertificate');
  const verifies = /^(true|yes|mandatory|strict)$/.test(encrypt ?? '') || ssl === 'authenticate';
  const name = options.get('hostNameInCertificate')?.replace(/^\*/, 'any');
  // With encrypt=false, a server may still insist.
  const unforbidden = encrypt ? 'allow' : 'prefer';
  const unrequired = ssl === 'off' ? 'never' : unforbidden;
  const unlessTrusting = verifies ? 'name' : undefined;
  return {
    use: verifies || ssl === 'require' ? 'require' : unrequired,
    verify: trusts ? 'nothing' : unlessTrusting,
    ...(name && { name }),
    authority: options.get('trustStore', 'serverCertificate'),
    authorityPassword: options.get('trustStorePassword'),
  };
}

/** The driver would impose American dates, where the login's own language should count. */
function languageOf(options: DriverOptions): object {
  return { language: options.get('language') ?? null, dateFormat: null, datefirst: null };
}

/** The driver's settings for a connection with TLS. */
export function mssqlConfig(
  connection: Connection,
  options: DriverOptions,
): Tedious.ConnectionConfiguration {
  const { host, port, database, user, password } = connection.settings;
  const [server, instanceInHost] = host.split('\\');
  const [, domainInUser, userName] = /^(?:(.*)\\)?(.*)$/s.exec(options.get('user') ?? user) ?? [];
  const domain = options.get('domain') ?? domainInUser;
  const login = { userName, password: options.get('password') ?? password };
  const isIntegrated =
    options.flag('integratedSecurity') ?? connection.isOn('MSSQLUseIntegratedSecurity');
  if (!userName || (isIntegrated && !domain)) {
    throw new UnsupportedError(
      'single sign-on is not supported; give a user such as DOMAIN\\name, and a password',
    );
  }
  const instanceName = options.get('instance', 'instanceName') ?? instanceInHost;
  // jTDS lets an instance win over the port, and Microsoft's driver the other way round.
  const byInstance = instanceName && (connection.settings.type === 'MSSQL' || port === undefined);
  return {
    server: server || 'localhost',
    authentication: domain
      ? { type: 'ntlm', options: { ...login, domain } }
      : { type: 'default', options: login },
    options: {
      ...(byInstance ? { instanceName } : { port: port ?? 1433 }),
      database: database || undefined,
      encrypt: options.get('encrypt')?.toLowerCase() === 'strict' ? 'strict' : true,
      trustServerCertificate: true,
      // Node refuses an address in the place of a name. The certificate is checked elsewhere.
      serverName: options.get('hostNameInCertificate') ?? (isIP(server) ? 'localhost' : undefined),
      appName: options.get('applicationName', 'appName') ?? 'pan-kitchen',
      readOnlyIntent: /readonly/i.test(options.get('applicationIntent') ?? ''),
      multiSubnetFailover: options.flag('multiSubnetFailover') ?? false,
      connectTimeout: options.connectMillis(1000, 'loginTimeout'),
      requestTimeout:
        options.millis(1000, 'queryTimeout') ??
        options.millis(connection.settings.type === 'MSSQL' ? 1000 : 1, 'socketTimeout') ??
        0,
      useUTC: true,
      ...languageOf(options),
    },
  };
}

class NoTlsError extends KettleError {}

/** Whether no connection came about at all. */
function isUnreachable(error: unknown): boolean {
  const { cause } = error as Error;
  return cause instanceof AggregateError || /REFUSED|UNREACH|NOTFOUND/.test(codeOf(cause) ?? '');
}

function logIn(
  config: Tedious.ConnectionConfiguration,
  { tls, check }: Way,
): Promise<Tedious.Connection> {
  const options = tls ? { cryptoCredentialsDetails: { ...tls } } : { encrypt: false };
  const session = new (tedious().Connection)({
    ...config,
    options: { ...config.options, ...options },
  });
  checkBeforeLogin(session, (socket) => {
    if (tls && !socket) {
      throw new NoTlsError('the server offers no TLS');
    }
    check(socket);
  });
  return new Promise((resolve, reject) =>
    session.on('error', reject).connect((error) => (error ? reject(error) : resolve(session))),
  );
}

export async function openMssql(connection: Connection, log: Logger): Promise<DriverConnection> {
  const options = new DriverOptions(connection);
  const config = mssqlConfig(connection, options);
  const rules = {
    unicode: options.flag('sendStringParametersAsUnicode') ?? true,
    legacyDates: connection.settings.type === 'MSSQL',
  };
  const wishes = {
    name: config.server,
    ...tlsWishes(options, connection.settings.type === 'AZURESQLDB'),
  };
  options.warnOfRest(log, HARMLESS);
  // An instance has no fixed port.
  const { instanceName, port = 1433 } = config.options ?? {};
  const host = instanceName ? `${config.server}\\${instanceName}` : config.server;
  const session = await logInSafely({ host, port, log }, wishes, {
    attempt: (way) => logIn(config, way),
    // Old servers offer only versions of TLS that Node no longer speaks.
    lacksTls: (error) =>
      error instanceof NoTlsError || (codeOf(error) === 'ESOCKET' && !isUnreachable(error)),
    wantsOtherWay: (error) => codeOf(error) === 'EENCRYPT',
  });
  return new MssqlDriver(session, connection, rules);
}
