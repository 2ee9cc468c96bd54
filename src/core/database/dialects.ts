import { UnsupportedError } from '../errors';
import type { Dialect } from './dialect';
import type { ConnectionSettings } from './settings';

type Load = () => Promise<Dialect>;

const mysql: Load = async () => (await import('./mysql/dialect')).mysql;
const mssql: Load = async () => (await import('./mssql/dialect')).mssql;

/** By Kettle's id of the database type. */
const DIALECTS: Readonly<Record<string, Load | undefined>> = {
  AZURESQLDB: mssql,
  GREENPLUM: async () => (await import('./postgres/dialect')).greenplum,
  INFINIDB: mysql,
  INFOBRIGHT: mysql,
  MARIADB: mysql,
  MSSQL: mssql,
  MSSQLNATIVE: mssql,
  MYSQL: mysql,
  ORACLE: async () => (await import('./oracle/dialect')).oracle,
  POSTGRESQL: async () => (await import('./postgres/dialect')).postgres,
  REDSHIFT: async () => (await import('./postgres/dialect')).redshift,
  SQLITE: async () => (await import('./sqlite/dialect')).sqlite,
};

export async function dialectOf({ type, access, url }: ConnectionSettings): Promise<Dialect> {
  if (access === 'ODBC') throw new UnsupportedError('access through ODBC is not supported');
  const load = DIALECTS[type];
  if (load) return load();
  const what = url ? `the JDBC driver for ${url.split(':', 2).join(':')}` : `the database type ${type}`;
  throw new UnsupportedError(`${what} is not supported`);
}
