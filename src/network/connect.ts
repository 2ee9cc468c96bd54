/** TCP connections, direct or through a proxy. */
import { once } from 'node:events';
import http from 'node:http';
import net, { type Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { hideSecret } from '../core/log/secrets';
import { connectMillis, SocketWatchdog, NetworkError } from './socket-watchdog';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Login {
  readonly user: string;
  readonly password: string;
}

export interface Proxy extends Address, Partial<Login> {
  readonly kind: 'http' | 'socks';
}

export interface Route {
  /** One without a host counts as none. */
  readonly proxy?: Proxy;
  readonly signal?: AbortSignal;
  /** In milliseconds. */
  readonly connectTimeout?: number;
}

export class ProxyLoginError extends NetworkError {
  constructor(proxy: Proxy) {
    super(`the proxy ${hostAndPort(proxy)} ${proxy.user ? 'refused the' : 'asks for a'} login`);
  }
}

export const hostAndPort = ({ host, port }: Address): string =>
  `${net.isIPv6(host) ? `[${host}]` : host}:${port}`;

export function basicAuthorization({ user = '', password = '' }: Partial<Login>): string {
  return `Basic ${hideSecret(Buffer.from(`${user}:${password}`).toString('base64'))}`;
}

async function httpTunnel(socket: Socket, proxy: Proxy, target: Address): Promise<void> {
  const path = hostAndPort(target);
  const headers = {
    Host: path,
    ...(proxy.user && { 'Proxy-Authorization': basicAuthorization(proxy) }),
  };
  const request = http
    .request({
      method: 'CONNECT',
      path,
      headers,
      insecureHTTPParser: true,
      createConnection: () => socket,
    })
    .end();
  const [{ statusCode }, , early] = (await once(request, 'connect')) as [
    http.IncomingMessage,
    Socket,
    Buffer,
  ];
  if (statusCode === 407) {
    throw new ProxyLoginError(proxy);
  }
  if (statusCode !== 200) {
    throw new Error(`it refused a connection to ${path} with status ${statusCode}`);
  }
  socket.unshift(early);
}

async function socksTunnel(socket: Socket, proxy: Proxy, destination: Address): Promise<void> {
  const { SocksClient } = await import('socks');
  await SocksClient.createConnection({
    command: 'connect',
    proxy: {
      host: proxy.host,
      port: proxy.port,
      type: 5,
      userId: proxy.user,
      password: proxy.password,
    },
    destination: { host: destination.host, port: destination.port },
    existing_socket: socket,
  });
  // The library lets the socket flow on the next turn, whether or not anything listens.
  const early: Buffer[] = [];
  const keep = (bytes: Buffer): void => void early.push(bytes);
  socket.on('data', keep);
  await setImmediate();
  socket.pause().off('data', keep).unshift(Buffer.concat(early));
}

/** The socket may be paused. */
export async function connectTo(
  target: Address,
  { proxy, signal, connectTimeout }: Route = {},
): Promise<Socket> {
  if (!target.host) {
    throw new NetworkError('no server name is given');
  }
  const { host, port } = proxy?.host ? proxy : target;
  const role = proxy?.host ? 'the proxy ' : '';
  const label = `cannot connect to ${role}${hostAndPort({ host, port })}`;
  if (!(port > 0 && port < 65536)) {
    throw new NetworkError(`${label}: a port is a number from 1 to 65535`);
  }
  const watchdog = new SocketWatchdog(label, signal, connectMillis(connectTimeout));
  // Whoever uses the socket hears of a failure; one that comes in between must not end the process.
  const socket = watchdog.watch(
    net.connect({ host, port, noDelay: true, keepAlive: true }).on('error', () => undefined),
  );
  try {
    await watchdog.wait(once(socket, 'connect'));
    if (proxy?.host) {
      await watchdog.wait(
        (proxy.kind === 'http' ? httpTunnel : socksTunnel)(socket, proxy, target),
      );
    }
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}
