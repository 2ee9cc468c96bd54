import type { Logger } from '../../core/log/logger';
import { DriverOptions } from '../connections/driver-options';
import type { Address } from '../connections/settings';
import type { Connection } from '../dialect';
import type { DriverConnection } from '../driver';
import { OracleDriver, withAdvice } from './driver';
import { oracledb } from './internals';
import { setUpSession } from './session';

/**
 * As in Kettle, `/name` is a service, any other name a SID, and a name without a host a descriptor
 * or an alias.
 */
export function connectString({ host, port = 1521, database }: Address): string {
  if (!host || database.trim().startsWith('(')) {
    return database;
  }
  const target = database.startsWith('/')
    ? `SERVICE_NAME=${database.slice(1)}`
    : `SID=${database.replace(/^:/, '')}`;
  const server = `(ADDRESS=(PROTOCOL=TCP)(HOST=${host})(PORT=${port}))`;
  return `(DESCRIPTION=${server}(CONNECT_DATA=(${target})))`;
}

export async function openOracle(connection: Connection, log: Logger): Promise<DriverConnection> {
  const { settings } = connection;
  const options = new DriverOptions(connection);
  const [, user, role] =
    /^(.*?)(?:\s+as\s+(\w+))?$/is.exec(options.get('user') ?? settings.user) ?? [];
  const privilege = (options.get('internal_logon') ?? role)?.toUpperCase() as
    'SYSDBA' | 'SYSOPER' | undefined;
  const config = {
    user,
    password: options.get('password') ?? settings.password,
    privilege: privilege && oracledb()[privilege],
    connectString: connectString(settings),
    configDir: options.get('oracle.net.tns_admin', 'TNS_ADMIN'),
    connectTimeout: options.connectMillis(1, 'oracle.net.CONNECT_TIMEOUT') / 1000,
    expireTime: 1,
  };
  const callTimeout = options.millis(1, 'oracle.jdbc.ReadTimeout');
  const hasRegions = options.flag('oracle.jdbc.timezoneAsRegion') ?? true;
  options.warnOfRest(log, 'defaultRowPrefetch defaultBatchValue useFetchSizeWithLongColumn');
  const session = await withAdvice(connection, oracledb().getConnection(config));
  if (callTimeout) {
    session.callTimeout = callTimeout;
  }
  await setUpSession((sql) => session.execute(sql), hasRegions).catch(async (error: unknown) => {
    await session.close().catch(() => undefined);
    throw error;
  });
  return new OracleDriver(session, connection);
}
