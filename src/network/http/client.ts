/** The one HTTP client, for steps, entries and file names. */
import http, { type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { pipeline, Readable } from 'node:stream';
import tls, { type ConnectionOptions } from 'node:tls';
import { codeOf, KettleError, quote } from '../../core/errors';
import { unescapePath } from '../../core/files/file-name';
import type { VirtualFile } from '../../core/files/virtual-file';
import { hideSecret, isSecretName } from '../../core/log/secrets';
import { sameName } from '../../core/names';
import {
  basicAuthorization,
  connectTo,
  type Login,
  type Proxy,
  ProxyLoginError,
  type Route,
} from '../connect';
import { idleMillis, SocketWatchdog, NetworkError } from '../socket-watchdog';
import { checkTrustedName, tlsOptions } from '../trust';
import { digestAuthorization } from './digest';
import { systemProxy } from './proxy';
import { HttpResponse } from './response';
import { type Retries, withRetries } from './retry';
import { MOST_HEAD_BYTES, tidyNextHead } from './sloppy-head';

export type Header = readonly [name: string, value: string];

/** It may be read more than once. */
export interface Upload {
  readonly size: number;
  read(): AsyncIterable<Buffer>;
}

export interface HttpRequest {
  readonly url: URL;
  readonly method?: string;
  readonly headers?: readonly Header[];
  readonly body?: Buffer | Upload;
}

export interface HttpSettings extends Route {
  /** One without a user counts as none. */
  readonly login?: Login;
  /** The login is sent only once the server has asked for it. */
  readonly awaitsChallenge?: boolean;
  /** In milliseconds. */
  readonly idleTimeout?: number;
  readonly bypassesProxy?: (host: string) => boolean;
  /** Certificates to trust in the place of the usual ones. */
  readonly trusted?: string[];
  readonly followsRedirects?: false;
}

const MOST_REDIRECTS = 50;
const REDIRECTS = [301, 302, 303, 307, 308];
/** Any other header may be a credential, so only these follow a redirect to another server. */
const HARMLESS = /^(accept(-\w+)?|user-agent|range|cache-control)$/i;

/** The query and the login are left out, as they often hold secrets. */
export const urlLabel = ({ origin, pathname }: URL): string => origin + pathname;

export function parseUrl(text: string | null, base?: URL): URL {
  if (!text?.trim()) {
    throw new KettleError('the URL is empty');
  }
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') {
    return url;
  }
  throw new KettleError(`${quote(text.replace(/\?.*/s, '?…'))} is not an http: or https: URL`);
}

export async function fileUpload(file: VirtualFile): Promise<Upload> {
  const info = await file.stat();
  if (info?.type !== 'file') {
    throw new KettleError(`the file to send, ${file}, does not exist`);
  }
  return { size: info.size, read: () => file.read({ end: info.size }) };
}

const hasHeader = (headers: readonly Header[], wanted: string): boolean =>
  headers.some(([name]) => sameName(name, wanted));

/** Adds those of `defaults` that are not there yet. */
export function withDefaults(headers: readonly Header[], ...defaults: Header[]): Header[] {
  return [...headers, ...defaults.filter(([name]) => !hasHeader(headers, name))];
}

function checkHeader([name, value]: Header): void {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) {
    throw new KettleError(`${quote(name)} is not a valid name for a header`);
  }
  if (/authorization|cookie/i.test(name) || isSecretName(name)) {
    hideSecret(value);
  }
  if (/[^\t\x20-\x7e\x80-\xff]/.test(value)) {
    throw new KettleError(
      `the header ${name} holds a line break or another character that a header cannot carry`,
    );
  }
}

function isSameServer(from: URL, to: URL): boolean {
  const upgrades = to.protocol === 'https:' && !from.port && !to.port;
  return from.origin === to.origin || (upgrades && from.hostname === to.hostname);
}

export class HttpClient {
  private readonly agents = new Map<string, http.Agent>();
  private proxyWantsLogin = false;

  constructor(private readonly settings: HttpSettings = {}) {}

  /**
   * Answers a request for the login, and follows redirects as Kettle does: all for GET and HEAD,
   * and otherwise only 303. A retry repeats only the last request of such a chain.
   */
  async send(first: HttpRequest, retries: Retries = { most: 0 }): Promise<HttpResponse> {
    let { url, method = 'GET', headers = [], body } = first;
    headers.forEach(checkHeader);
    let login = this.settings.login?.user ? this.settings.login : undefined;
    if (url.username) {
      login ??= {
        user: unescapePath(url.username),
        password: hideSecret(unescapePath(url.password)),
      };
    }
    const cookies = new Map<string, string>();
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const sent =
        cookies.size > 0
          ? withDefaults(headers, ['Cookie', [...cookies.values()].join('; ')])
          : headers;
      const response = await withRetries(
        () => this.authorized({ url, method, headers: sent, body }, login),
        { method, server: urlLabel(url) },
        retries,
      );
      const { location, 'set-cookie': given = [] } = response.headers;
      const follows = ['GET', 'HEAD'].includes(method)
        ? REDIRECTS.includes(response.status)
        : response.status === 303;
      if (!follows || !location || this.settings.followsRedirects === false) {
        return response;
      }
      response.discard();
      for (const cookie of given) {
        cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
      }
      const next = parseUrl(location, url);
      if (!isSameServer(url, next)) {
        login = undefined;
        headers = headers.filter(([name]) => HARMLESS.test(name));
        cookies.clear();
      }
      url = next;
      method = method === 'HEAD' ? method : 'GET';
      body = undefined;
    }
    throw new NetworkError(`${urlLabel(first.url)}: more than ${MOST_REDIRECTS} redirects`);
  }

  close(): void {
    for (const agent of this.agents.values()) {
      agent.destroy();
    }
  }

  private async authorized(request: HttpRequest, login?: Login): Promise<HttpResponse> {
    const { url, method = 'GET', headers = [] } = request;
    const sendWith = (authorization: string): Promise<HttpResponse> =>
      this.routed({ ...request, headers: withDefaults(headers, ['Authorization', authorization]) });
    if (!login) {
      return this.routed(request);
    }
    const { awaitsChallenge } = this.settings;
    const response = await (awaitsChallenge
      ? this.routed(request)
      : sendWith(basicAuthorization(login)));
    const challenge = (response.status === 401 && response.headers['www-authenticate']) || '';
    const digest = /\bDigest .*/i.exec(challenge)?.[0];
    if (!digest && !(awaitsChallenge && /\bBasic\b/i.test(challenge))) {
      return response;
    }
    response.discard();
    const uri = url.pathname + url.search;
    return sendWith(
      digest ? digestAuthorization(digest, login, method, uri) : basicAuthorization(login),
    );
  }

  private async routed(request: HttpRequest): Promise<HttpResponse> {
    const { proxy: own, bypassesProxy, login } = this.settings;
    let proxy = own?.host ? own : systemProxy(request.url);
    if (bypassesProxy?.(request.url.hostname)) {
      proxy = undefined;
    }
    if (proxy && this.proxyWantsLogin) {
      proxy = { ...proxy, ...login };
    }
    try {
      return await this.exchange(request, proxy);
    } catch (error) {
      // Kettle has one login for both the server and the proxy.
      if (!(error instanceof ProxyLoginError) || !own?.host || proxy?.user || !login?.user) {
        throw error;
      }
      this.proxyWantsLogin = true;
      return this.routed(request);
    }
  }

  private async exchange(request: HttpRequest, proxy?: Proxy): Promise<HttpResponse> {
    const { url, method = 'GET', body } = request;
    const relay = proxy?.kind === 'http' && url.protocol === 'http:' ? proxy : undefined;
    const headers = withDefaults(
      // The length is ours to tell, since a wrong one would garble the request.
      (request.headers ?? []).filter(
        ([name]) => !/^(content-length|transfer-encoding)$/i.test(name),
      ),
      ['Host', url.host],
      ['User-Agent', 'pan-kitchen'],
      ['Accept-Encoding', 'gzip'],
    );
    if (body || /^(POST|PUT|PATCH)$/.test(method)) {
      headers.push([
        'Content-Length',
        String(Buffer.isBuffer(body) ? body.length : (body?.size ?? 0)),
      ]);
    }
    if (relay?.user) {
      headers.push(['Proxy-Authorization', basicAuthorization(relay)]);
    }
    // A kept connection may have been closed meanwhile, and only what changes nothing can safely be
    // sent again.
    const repeatable = method === 'GET' || method === 'HEAD';
    const watchdog = new SocketWatchdog(
      urlLabel(url),
      this.settings.signal,
      idleMillis(this.settings.idleTimeout),
    );
    const outgoing = http.request({
      method,
      path: (relay ? url.origin : '') + url.pathname + url.search,
      headers: headers.flat(),
      agent: this.agent(url, proxy, repeatable),
      maxHeaderSize: MOST_HEAD_BYTES,
      insecureHTTPParser: true,
    });
    // Where a sloppy answer ends is less sure, so its connection is not used again.
    outgoing.on('socket', (socket) =>
      tidyNextHead(socket, () => (outgoing.shouldKeepAlive = false)),
    );
    const connected = new Promise((resolve) =>
      outgoing.on('socket', (socket) => resolve(watchdog.watch(socket))),
    );
    const answered = new Promise<IncomingMessage>((resolve, reject) =>
      outgoing.on('response', resolve).on('error', reject),
    );
    if (!body || Buffer.isBuffer(body)) {
      outgoing.end(body);
    } else {
      pipeline(
        Readable.from(body.read()).on('error', watchdog.cut.bind(watchdog)),
        outgoing,
        () => undefined,
      );
    }
    try {
      // Connecting has a time-out of its own.
      await Promise.race([connected, answered.catch(() => undefined)]);
      const response = new HttpResponse(await watchdog.wait(answered), watchdog);
      if (response.status !== 407 || !relay) {
        return response;
      }
      throw new ProxyLoginError(relay);
    } catch (error) {
      outgoing.destroy();
      const wasStale =
        outgoing.reusedSocket && error instanceof Error && codeOf(error.cause) === 'ECONNRESET';
      if (wasStale) {
        return this.exchange(request, proxy);
      }
      throw error;
    }
  }

  private agent(url: URL, proxy: Proxy | undefined, keepAlive: boolean): http.Agent {
    const key = `${url.origin} ${proxy?.user} ${keepAlive}`;
    let agent = this.agents.get(key);
    if (!agent) {
      // Only the latest servers keep their connections, however many the rows name.
      if (this.agents.size >= 16) {
        this.forgetIdle();
      }
      agent = Object.assign(new http.Agent({ keepAlive }), {
        createConnection: (_: unknown, done: (error: unknown, socket?: Socket) => void) =>
          void this.connect(url, proxy).then((socket) => done(null, socket), done),
      });
      this.agents.set(key, agent);
    }
    return agent;
  }

  private forgetIdle(): void {
    for (const [key, agent] of this.agents) {
      if (Object.values(agent.sockets).some((busy) => busy?.length)) {
        continue;
      }
      agent.destroy();
      this.agents.delete(key);
    }
  }

  private async connect(url: URL, proxy?: Proxy): Promise<Socket> {
    const { signal, connectTimeout, trusted } = this.settings;
    const secure = url.protocol === 'https:';
    const target = {
      host: url.hostname.replace(/^\[|\]$/g, ''),
      port: Number(url.port) || (secure ? 443 : 80),
    };
    if (proxy?.kind === 'http' && !secure) {
      return connectTo(proxy, { signal, connectTimeout });
    }
    const options: ConnectionOptions | false = secure && (await tlsOptions(target.host, trusted));
    const socket = await connectTo(target, { proxy, signal, connectTimeout });
    if (!options) {
      return socket.resume();
    }
    return tls.connect({
      ...options,
      socket,
      ...(trusted && { checkServerIdentity: checkTrustedName }),
    });
  }
}
