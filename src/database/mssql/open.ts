import { isIP } from 'node:net';
import type * as Mssql from 'mssql';
import { codeOf, KettleError } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import type { Connection } from '../dialect';
import { DriverOptions } from '../connections/driver-options';
import { needsJdbc } from '../connections/own-driver';
import { brokenHandshake, logInSafely, type TlsWishes, type Way } from '../connections/tls';
import type { DriverConnection } from '../driver';
import { MssqlDriver } from './driver';
import { impliedOptions } from './implied-options';
import { checkBeforeLogin, openSession, portOfInstance, type Session } from './internals';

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

function refuseOtherLogins({ settings }: Connection, options: DriverOptions): void {
  const implied = impliedOptions(settings);
  const login = options.get('authentication') ?? implied.authentication ?? 'SqlPassword';
  if (!/^(SqlPassword|NotSpecified)$/i.test(login)) {
    throw needsJdbc(settings, `the Azure Active Directory login ${login}`);
  }
  if (implied.columnEncryptionSetting) {
    throw needsJdbc(settings, 'Always Encrypted');
  }
}

/** The driver's settings for a connection with TLS. */
export function mssqlConfig(connection: Connection, options: DriverOptions): Mssql.config {
  const { host, port, database, user, password } = connection.settings;
  const [server, instanceInHost] = host.split('\\');
  const [, domainInUser, userName] = /^(?:(.*)\\)?(.*)$/s.exec(options.get('user') ?? user) ?? [];
  const domain = options.get('domain') ?? domainInUser;
  const login = { user: userName, password: options.get('password') ?? password };
  refuseOtherLogins(connection, options);
  const isIntegrated =
    options.flag('integratedSecurity') ?? connection.isOn('MSSQLUseIntegratedSecurity');
  if (!userName || (isIntegrated && !domain)) {
    const what = 'single sign-on, only a user such as DOMAIN\\name with a password';
    throw needsJdbc(connection.settings, what);
  }
  const instanceName = options.get('instance', 'instanceName') ?? instanceInHost;
  // jTDS lets an instance win over the port, and Microsoft's driver the other way round.
  const byInstance = instanceName && (connection.settings.type === 'MSSQL' || port === undefined);
  return {
    server: server || 'localhost',
    ...login,
    domain,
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

/** Whether a connection came about, and then broke. */
function hasBroken(error: unknown): boolean {
  const { cause } = error as Error;
  const isUnreachable =
    cause instanceof AggregateError || /REFUSED|UNREACH|NOTFOUND|EAI_/.test(codeOf(cause) ?? '');
  return codeOf(error) === 'ESOCKET' && !isUnreachable;
}

async function logIn(config: Mssql.config, { tls, check }: Way): Promise<Session> {
  const options = tls ? { cryptoCredentialsDetails: { ...tls } } : { encrypt: false };
  let isInHandshake = Boolean(tls);
  const beforeConnect: Mssql.config['beforeConnect'] = (link) =>
    checkBeforeLogin(link, (socket) => {
      isInHandshake = false;
      if (tls && !socket) {
        throw new NoTlsError('the server offers no TLS');
      }
      check(socket);
    });
  try {
    return await openSession({
      ...config,
      options: { ...config.options, ...options },
      beforeConnect,
    });
  } catch (error) {
    throw isInHandshake && hasBroken(error) ? brokenHandshake(error, 'ssl=off') : error;
  }
}

/** Like jTDS, it takes the port if the Browser service does not know the instance. */
async function withPort(config: Mssql.config, given: number | undefined): Promise<Mssql.config> {
  const { instanceName, ...options } = config.options ?? {};
  if (!instanceName || given === undefined) {
    return config;
  }
  const port = (await portOfInstance(config.server, instanceName)) ?? given;
  return { ...config, options: { ...options, port } };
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
  const reachable = await withPort(config, connection.settings.port);
  const session = await logInSafely({ host, port, log }, wishes, {
    attempt: (way) => logIn(reachable, way),
    lacksTls: (error) => error instanceof NoTlsError,
    wantsOtherWay: (error) => codeOf(error) === 'EENCRYPT',
  });
  return new MssqlDriver(session, connection, rules);
}
