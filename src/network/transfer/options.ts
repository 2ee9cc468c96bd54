/** How the transfer steps and entries name a server, and the connections that they get for it. */
import {
  choice,
  expanded,
  flag,
  group,
  ignored,
  integer,
  type Option,
  path,
  secret,
  type Values,
} from '../../core/model/options';
import type { Activity } from '../../core/run/activity';
import type { SshSettings } from '../ssh';
import type { FtpSettings } from './ftp';
import type { Remote } from './remote';

const serverOptions = {
  host: expanded('servername'),
  user: expanded('username'),
  password: secret('password'),
};

export const sftpOptions = {
  ...serverOptions,
  port: integer('serverport', 22, { storedAs: 'text' }),
  useKey: flag('usekeyfilename'),
  keyFile: path('keyfilename', 'read'),
  passphrase: secret('keyfilepass'),
  compression: choice('compression', ['none', 'zlib'], { lenient: true }),
  proxy: group('.', {
    kind: choice('proxyType', ['http', 'socks'], { aliases: { SOCKS5: 'socks' } }),
    host: expanded('proxyHost'),
    port: integer('proxyPort', 0),
    user: expanded('proxyUsername'),
    password: secret('proxyPassword'),
  }),
};

export const ftpOptions = {
  ...serverOptions,
  idleTimeout: integer('timeout', 10_000, { about: 'in milliseconds' }),
  active: ignored('active', 'transfers are always passive'),
  gateway: group('.', {
    host: expanded('proxy_host'),
    port: integer('proxy_port', 21, { storedAs: 'text' }),
    user: expanded('proxy_username'),
    password: secret('proxy_password'),
  }),
};

export const socksOption = group('.', {
  host: expanded('socksproxy_host'),
  port: integer('socksproxy_port', 0),
  user: expanded('socksproxy_username'),
  password: secret('socksproxy_password'),
});

export const plainFtpOptions = {
  ...ftpOptions,
  socks: socksOption,
  binary: flag('binary', { about: 'otherwise line ends are converted' }),
  encoding: expanded('control_encoding', { default: 'US-ASCII' }),
};

const SECURITY = {
  FTP_CONNECTION: 'none',
  IMPLICIT_SSL_FTP_CONNECTION: 'implicit',
  AUTH_SSL_FTP_CONNECTION: 'AUTH SSL',
  IMPLICIT_SSL_WITH_CRYPTED_DATA_FTP_CONNECTION: 'implicit',
  AUTH_TLS_FTP_CONNECTION: 'AUTH TLS',
  IMPLICIT_TLS_FTP_CONNECTION: 'implicit',
  IMPLICIT_TLS_WITH_CRYPTED_DATA_FTP_CONNECTION: 'implicit',
} as const;
type Security = keyof typeof SECURITY;

export const securityOption = (tag: string): Option<Security> =>
  choice(tag, Object.keys(SECURITY) as Security[]);

export const ftpsOptions = {
  ...ftpOptions,
  security: securityOption('connection_type'),
  binary: ignored('binary', 'files are transferred unchanged'),
};

function closedWith<R extends Remote>(activity: Activity, remote: R): R {
  activity.onClose(() => remote.close());
  activity.log.detailed(`Connected to ${remote.watchdog.server}`);
  return remote;
}

export async function openSsh(activity: Activity, settings: SshSettings): Promise<Remote> {
  const { SftpRemote } = await import('./sftp');
  const { signal, variables, log } = activity;
  return closedWith(activity, await SftpRemote.open({ ...settings, signal, variables, log }));
}

export function openSftp(activity: Activity, options: Values<typeof sftpOptions>): Promise<Remote> {
  const keyFile = options.useKey ? options.keyFile : undefined;
  return openSsh(activity, { ...options, keyFile, compress: options.compression === 'zlib' });
}

export interface FtpAccess extends Values<typeof ftpOptions> {
  readonly port: number;
  readonly socks?: ReturnType<typeof socksOption.read>;
  readonly security?: Security;
  readonly binary?: boolean;
  readonly encoding?: string;
}

export async function openFtp(activity: Activity, options: FtpAccess): Promise<Remote> {
  const { host, port, user, password, gateway, socks, idleTimeout, encoding } = options;
  // An FTP proxy learns the server from the user name.
  const login = gateway.host && {
    host: gateway.host,
    port: gateway.port || 21,
    user: `${user}@${host}${gateway.user && ` ${gateway.user}`}`,
    password: password + (gateway.password && ` ${gateway.password}`),
  };
  const settings: FtpSettings = {
    ...{ host, port, user, password, idleTimeout, encoding, ...login },
    proxy: socks && { kind: 'socks', ...socks },
    security: SECURITY[options.security ?? 'FTP_CONNECTION'],
    ascii: options.binary === false,
    signal: activity.signal,
    log: activity.log,
  };
  const { FtpRemote } = await import('./ftp');
  return closedWith(activity, await FtpRemote.open(settings));
}
