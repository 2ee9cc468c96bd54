import net from 'node:net';
import tls from 'node:tls';
import {
  Client,
  type Entry,
  ResultCodeError,
  type SearchOptions,
  ServerSideSortingRequestControl,
} from 'ldapts';
import type { Activity } from '../core/run/activity';
import { type Address, hostAndPort, type Login } from './connect';
import { connectMillis, SocketWatchdog, NetworkError } from './socket-watchdog';
import { tlsOptions } from './trust';

export interface DirectorySettings extends Address {
  readonly protocol: 'LDAP' | 'LDAP SSL' | 'LDAP TLS';
  readonly login?: Login;
  readonly trusted?: string[];
  readonly trustsAll: boolean;
}

export interface Search extends Omit<SearchOptions, 'paged'> {
  /** Empty for the server's first naming context. */
  readonly base: string;
  readonly pageSize?: number;
  readonly sortedBy: readonly string[];
}

/** Gives pages of entries. */
export type Searcher = (search: Search) => AsyncIterable<Entry[]>;

export async function openDirectory(
  activity: Activity,
  settings: DirectorySettings,
): Promise<Searcher> {
  const { protocol, login, host } = settings;
  if (!host) {
    throw new NetworkError('no server name is given');
  }
  const url = `${protocol === 'LDAP SSL' ? 'ldaps' : 'ldap'}://${hostAndPort(settings)}`;
  const watchdog = new SocketWatchdog(url, activity.signal);
  const secure =
    protocol === 'LDAP'
      ? {}
      : { ...(await tlsOptions(host, settings.trusted)), rejectUnauthorized: !settings.trustsAll };
  // The library would connect again after a loss, and go on without the login.
  const watched = <S extends net.Socket>(socket: S): S =>
    watchdog.watch(
      socket.on('error', (error) => watchdog.cut(error)).on('close', () => watchdog.cut()),
    ) as S;
  const client = new Client({
    url,
    connectTimeout: connectMillis(),
    createConnection: (() => watched(net.connect(settings.port, host))) as typeof net.connect,
    ...(protocol === 'LDAP SSL' && {
      createSecureConnection: (() =>
        watched(tls.connect({ ...secure, port: settings.port }))) as typeof tls.connect,
    }),
  });
  activity.onClose(async () => {
    await watchdog.wait(client.unbind(), connectMillis()).catch(() => undefined);
    watchdog.cut();
  });

  const call = <T>(action: string, work: Promise<T>): Promise<T> =>
    watchdog.wait(
      work.catch((error: unknown) => {
        if (!(error instanceof ResultCodeError)) {
          throw error;
        }
        const kind = error.name
          .replace(/Error$/, '')
          .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
          .toLowerCase();
        throw new NetworkError(`${url}: cannot ${action}: ${kind} (${error.message.trim()})`, {
          cause: error,
        });
      }),
    );
  if (protocol === 'LDAP TLS') {
    await call('start TLS', client.startTLS(secure));
  }
  await call(
    `log in as "${login?.user ?? ''}"`,
    client.bind(login?.user ?? '', login?.password ?? ''),
  );

  async function firstContext(): Promise<string> {
    const { searchEntries } = await call(
      'find the search base',
      client.search('', { scope: 'base', attributes: ['namingContexts'] }),
    );
    return String([searchEntries[0]?.namingContexts ?? ''].flat()[0] ?? '');
  }

  return async function* ({ base: given, pageSize, sortedBy, ...options }) {
    const base = given || (await firstContext());
    const value = sortedBy.map((attributeType) => ({ attributeType }));
    const controls = value.length > 0 ? [new ServerSideSortingRequestControl({ value })] : [];
    if (!pageSize) {
      return yield (await call(`search ${base}`, client.search(base, options, controls)))
        .searchEntries;
    }
    const pages = client.searchPaginated(base, { ...options, paged: { pageSize } }, controls);
    for (let page; !(page = await call(`search ${base}`, pages.next())).done;) {
      yield page.value.searchEntries;
    }
  };
}
