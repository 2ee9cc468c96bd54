import type * as Tedious from 'tedious';
import { codeOf, UnsupportedError } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import type { Connection } from '../dialect';
import { DriverOptions } from '../connections/driver-options';
import type { DriverConnection } from '../driver';
import { MssqlDriver } from './driver';
import { tedious } from './internals';

const HARMLESS =
  'useCursors selectMethod responseBuffering useLOBs prepareSQL useNTLMv2 tds charset ' +
  'authenticationScheme';

/** The driver's settings. `encrypt` stays undefined if the connection does not say. */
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
  const ssl = options.get('ssl')?.toLowerCase();
  const encrypt = options.get('encrypt')?.toLowerCase();
  const asked = encrypt === 'true' || encrypt === 'strict' || ssl === 'authenticate';
  const isRequired = asked || ssl === 'require';
  const isStated = isRequired || Boolean(encrypt) || ssl === 'off';
  const encrypts = isStated ? isRequired : undefined;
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
      encrypt: encrypt === 'strict' ? encrypt : encrypts,
      trustServerCertificate: options.flag('trustServerCertificate') ?? !asked,
      serverName: options.get('hostNameInCertificate'),
      appName: options.get('applicationName', 'appName') ?? 'pan-kitchen',
      readOnlyIntent: /readonly/i.test(options.get('applicationIntent') ?? ''),
      multiSubnetFailover: options.flag('multiSubnetFailover') ?? false,
      connectTimeout: options.connectMillis(1000, 'loginTimeout'),
      requestTimeout:
        options.millis(1000, 'queryTimeout') ??
        options.millis(connection.settings.type === 'MSSQL' ? 1000 : 1, 'socketTimeout') ??
        0,
      useUTC: true,
    },
  };
}

function logIn(config: Tedious.ConnectionConfiguration): Promise<Tedious.Connection> {
  const session = new (tedious().Connection)(config);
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
  options.warnOfRest(log, HARMLESS);
  // Unless told, TLS is tried first.
  const session = await logIn(config).catch((error: unknown) =>
    config.options?.encrypt === undefined && codeOf(error) === 'ESOCKET'
      ? logIn({ ...config, options: { ...config.options, encrypt: false } })
      : Promise.reject(error),
  );
  return new MssqlDriver(session, connection, rules);
}
