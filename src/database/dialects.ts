import { hideIfSecret } from '../core/log/secrets';
import { wantsJdbc } from './connections/own-driver';
import type { ConnectionSettings } from './connections/settings';
import type { Dialect } from './dialect';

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

/**
 * On the other routes, the database's name may be a whole connection string, and drivers repeat
 * their URL in errors.
 */
function hideLogin({ database, url = '', options }: ConnectionSettings): void {
  const written = [...`${database};${url}`.matchAll(/(\w+)=(\{.*?\}(?=;|$)|[^;&,]*)/g)].map(
    (match) => match.slice(1),
  );
  for (const [name, value] of [...written, ...Object.entries(options)]) {
    hideIfSecret(`option.${name}`, value);
  }
}

/**
 * A type without a built-in driver is reached through its JDBC driver, or through ODBC if it has
 * none.
 */
export async function dialectOf(settings: ConnectionSettings): Promise<Dialect> {
  const load = DIALECTS[settings.type];
  if (load && settings.access !== 'ODBC' && !wantsJdbc(settings)) {
    return load();
  }
  hideLogin(settings);
  const { productOf } = await import('./jdbc/login');
  const product = productOf(settings);
  const isOdbc = settings.url
    ? /^jdbc:odbc:/i.test(settings.url)
    : settings.access === 'ODBC' || !product.url;
  const sql = load ? await load() : (await import('./jdbc/product')).dialectSql(product);
  return isOdbc
    ? (await import('./odbc/dialect')).odbcDialect(sql)
    : (await import('./jdbc/dialect')).jdbcDialect(settings, sql);
}
