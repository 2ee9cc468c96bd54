import { KettleError } from '../../core/errors';
import { hideSecret } from '../../core/log/secrets';
import { type Address, portOf } from './settings';

const SCHEMES: Readonly<Record<string, string | undefined>> = {
  postgres: 'POSTGRESQL',
  postgresql: 'POSTGRESQL',
  redshift: 'REDSHIFT',
  greenplum: 'GREENPLUM',
  mysql: 'MYSQL',
  mariadb: 'MARIADB',
  mssql: 'MSSQLNATIVE',
  sqlserver: 'MSSQLNATIVE',
  'jtds:sqlserver': 'MSSQL',
  oracle: 'ORACLE',
};

const NOWHERE = { host: '', port: undefined, database: '', user: '', password: '', options: {} };
const SERVER = new RegExp(
  String.raw`^([\w:]+):\/\/(?:([^:/?;]*)(?::((?:(?!;\s*[\w ]+=)[^/])*))?@)?` +
    String.raw`(\[[^\]]*\]|[^:/?;,]*)(?::(\d+))?(?:,[^/]*)?` +
    String.raw`(?:\/([^?;]*))?([?;].*)?$`,
  's',
);

function decode(text = ''): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** `?a=1&b=2`, or SQL Server's `;a=1;b={2}`. */
function parseOptions(tail = ''): Record<string, string> {
  if (tail[0] === ';') {
    const pairs = [...tail.matchAll(/;\s*([^=;]+)=(?:\{((?:[^}]|\}\})*)\}|([^;]*))/g)];
    return Object.fromEntries(
      pairs.map(([, name, braced, plain]) => [name.trim(), plain ?? braced.replaceAll('}}', '}')]),
    );
  }
  const pairs = [...tail.matchAll(/[?&]([^=&]+)(?:=([^&]*))?/g)];
  return Object.fromEntries(pairs.map(([, name, value = 'true']) => [name, decode(value)]));
}

function parseOracle(
  user: string | undefined,
  password: string | undefined,
  target: string,
): Address {
  const login = {
    ...NOWHERE,
    type: 'ORACLE',
    user: user ?? '',
    password: hideSecret(password ?? ''),
  };
  const parts = /^(?:\/\/)?([\w.-]+)(?::(\d+))?([:/][\w.$#-]+)$/.exec(target);
  return parts
    ? { ...login, host: parts[1], port: portOf(parts[2]), database: parts[3] }
    : { ...login, database: target };
}

function parseServer(url: string): Address | undefined {
  const [, scheme = '', user, password, host, port, path, tail] = SERVER.exec(url) ?? [];
  const type = Object.hasOwn(SCHEMES, scheme.toLowerCase()) && SCHEMES[scheme.toLowerCase()];
  if (!type) {
    return undefined;
  }
  const options = parseOptions(tail);
  const take = (pattern: RegExp): string | undefined => {
    const name = Object.keys(options).find((key) => pattern.test(key)) ?? '';
    const value = options[name];
    delete options[name];
    return value;
  };
  return {
    type,
    host: take(/^(servername|host)$/i) ?? decode(host).replace(/^\[|\]$/g, ''),
    port: portOf(take(/^port(number)?$/i) ?? port),
    database: take(/^database(name)?$/i) ?? (type === 'ORACLE' ? '/' : '') + decode(path),
    user: take(/^user(name)?$/i) ?? decode(user),
    password: hideSecret(take(/^password$/i) ?? decode(password)),
    options,
  };
}

/**
 * Reads `postgres://ann:secret@host/db`, the like for `mysql`, `mssql` and `oracle`, `sqlite:file`,
 * and any JDBC URL.
 */
export function parseConnectionUrl(url: string): Address {
  const isJdbc = /^jdbc:/i.test(url);
  const rest = url.trim().slice(isJdbc ? 5 : 0);
  const source = isJdbc && { readFrom: url.trim() };
  const sqlite = /^sqlite:(?:file:)?(?:\/\/)?([^?]*)(.*)$/is.exec(rest);
  if (sqlite) {
    const options = parseOptions(sqlite[2]);
    return { ...NOWHERE, ...source, type: 'SQLITE', database: sqlite[1], options };
  }
  const oracle = /^oracle:(?:thin|oci8?):(?:([^/@]+)\/"?(.*?)"?)?@([^@]*)$/is.exec(rest);
  const address = oracle ? parseOracle(oracle[1], oracle[2], oracle[3]) : parseServer(rest);
  if (address) {
    return { ...address, ...source };
  }
  hideSecret(/(?:password|pwd)=([^;&]*)/i.exec(url)?.[1] ?? '');
  if (isJdbc) {
    return { ...NOWHERE, type: 'GENERIC', url };
  }
  throw new KettleError(
    'a connection URL looks like postgres://user:password@host:port/database, ' +
      'or begins with mysql://, mssql://, oracle://, sqlite: or jdbc:',
  );
}
