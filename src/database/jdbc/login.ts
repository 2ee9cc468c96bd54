/** From a connection's settings to what a JDBC driver is given. */
import { UnsupportedError } from '../../core/errors';
import type { Library } from '../../jvm/class-path';
import type { Wired } from '../../jvm/wire';
import type { ConnectionSettings } from '../connections/settings';
import { impliedOptions } from '../mssql/implied-options';
import { fill, type Product } from './product';
import { GENERIC, PRODUCTS } from './products';

const postgres: Product = {
  title: 'PostgreSQL',
  drivers: ['org.postgresql.Driver'],
  url: 'jdbc:postgresql://{host}<:{port}>/{database}',
  options: false,
};
const mysql: Product = {
  title: 'MySQL',
  drivers: ['com.mysql.cj.jdbc.Driver', 'com.mysql.jdbc.Driver', 'org.mariadb.jdbc.Driver'],
  url: 'jdbc:mysql://{host}<:{port}>/{database}',
  options: false,
};
const mssql: Product = {
  title: 'SQL Server',
  drivers: ['com.microsoft.sqlserver.jdbc.SQLServerDriver'],
  url: 'jdbc:sqlserver://{host}<:{port}>;databaseName={database}',
  options: false,
};

/** The types with a built-in driver, where Java is to connect all the same. */
const BUILT_IN: Readonly<Record<string, Product | undefined>> = {
  AZURESQLDB: mssql,
  GREENPLUM: postgres,
  INFINIDB: mysql,
  INFOBRIGHT: mysql,
  MSSQLNATIVE: mssql,
  MYSQL: mysql,
  POSTGRESQL: postgres,
  REDSHIFT: postgres,
  MARIADB: {
    ...mysql,
    title: 'MariaDB',
    drivers: ['org.mariadb.jdbc.Driver'],
    url: 'jdbc:mariadb://{host}<:{port}>/{database}',
  },
  MSSQL: {
    title: 'jTDS',
    drivers: ['net.sourceforge.jtds.jdbc.Driver'],
    url: 'jdbc:jtds:sqlserver://{host}<:{port}>/{database}',
    options: false,
  },
  ORACLE: {
    title: 'Oracle',
    drivers: ['oracle.jdbc.OracleDriver'],
    url: 'jdbc:oracle:thin:@{host}:{port}{service}',
    embedded: 'jdbc:oracle:thin:@{database}',
    port: 1521,
    options: false,
  },
  SQLITE: {
    title: 'SQLite',
    drivers: ['org.sqlite.JDBC'],
    url: 'jdbc:sqlite:{database}',
    options: false,
  },
};

const schemeOf = (url = ''): string => url.split(':', 2).join(':').toLowerCase();

/**
 * As in Kettle, a generic connection has no reserved words and empties a table by deleting. The
 * rest is told by its URL.
 */
export function productOf({ type, url }: ConnectionSettings): Product {
  const product = PRODUCTS[type] ?? BUILT_IN[type];
  if (product) {
    return product;
  }
  if (type !== 'GENERIC') {
    throw new UnsupportedError(
      `the database type ${type} is not supported; if it has a JDBC driver, ` +
        'use a Generic connection',
      { subject: type },
    );
  }
  const known =
    url && Object.values(PRODUCTS).find((next) => schemeOf(next?.url) === schemeOf(url));
  return known ? { ...known, reservedWords: '', truncate: GENERIC.truncate } : GENERIC;
}

export function driverOf(settings: ConnectionSettings): Library {
  const product = productOf(settings);
  const { jar, title, drivers } = product;
  const own =
    (settings.url ?? settings.readFrom) && settings.attributes.CUSTOM_DRIVER_CLASS?.trim();
  return {
    title:
      product === GENERIC
        ? `a JDBC driver for ${schemeOf(settings.url)}`
        : `the ${title} JDBC driver${jar ? ` (${jar})` : ''}`,
    classes: [...(own ? [own] : []), ...drivers],
  };
}

function addressOf(
  { url = '', embedded, port: usual = '' }: Product,
  settings: ConnectionSettings,
): string {
  const { type, database, serverName: server, attributes } = settings;
  const host =
    type === 'SNOWFLAKEHV' && !settings.host.includes('.')
      ? `${settings.host}.snowflakecomputing.com`
      : settings.host;
  const isEmbedded = embedded && (!host || (type === 'H2' && database.startsWith('mem:')));
  const onServer = database.includes('=') ? url.replace('schema={', '{') : url;
  const form = isEmbedded ? embedded : onServer;
  return fill(form, {
    ...{ host, database, server, port: settings.port ?? usual },
    ...{ account: host.split('.')[0], warehouse: attributes.warehouse ?? '' },
    service: database.replace(/^(?![:/])/, ':'),
  });
}

/**
 * The classes that may be the driver, the URL, and the properties, as java/Login.java takes them.
 */
export function loginOf(
  settings: ConnectionSettings,
): [classes: Wired, url: string, properties: Wired] {
  const product = productOf(settings);
  const { user, password } = settings;
  const options = Object.entries({ ...impliedOptions(settings), ...settings.options });
  let url = settings.url ?? settings.readFrom ?? addressOf(product, settings);
  const signs = product.options ?? [';', ';'];
  if (signs && options.length > 0) {
    const [first, between] = signs;
    url +=
      (first && url.includes(first) ? between : first) +
      options.map((pair) => pair.join('=')).join(between);
  }
  const properties = [
    ...(signs ? [] : options),
    ...(user || password ? Object.entries({ user, password }) : []),
  ];
  // HSQLDB writes its files late, unless it is shut down with its last connection.
  if (/^jdbc:hsqldb:(?!hsqls?:|https?:|mem:|res:)/i.test(url) && !/;shutdown=/i.test(url)) {
    properties.push(['shutdown', 'true']);
  }
  return [driverOf(settings).classes, url, properties];
}
