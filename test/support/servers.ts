/** Servers on loopback that end with the test file. */
import { afterAll } from '@jest/globals';
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import type { Sandbox } from './sandbox';

export { freePort } from './ports';

export const HOST = '127.0.0.1';

const endings: (() => unknown)[] = [];
afterAll(() => Promise.all(endings.map((end) => end())));
export const atEnd = (end: () => unknown) => void endings.push(end);

export async function listen(server: net.Server): Promise<number> {
  const sockets = new Set<net.Socket>();
  server.on('connection', (socket: net.Socket) => sockets.add(socket.on('error', () => undefined)));
  await once(server.listen(0, HOST), 'listening');
  atEnd(() => {
    server.close();
    sockets.forEach((socket) => socket.destroy());
  });
  return (server.address() as net.AddressInfo).port;
}

export const silentServer = () => listen(net.createServer());

export interface Seen {
  method: string;
  url: string;
  headers: http.IncomingHttpHeaders;
  body: string;
}

export async function webServer(answer: (request: Seen, response: http.ServerResponse) => unknown) {
  const seen: Seen[] = [];
  const server = http.createServer(async (request, response) => {
    const { method = '', url = '', headers } = request;
    seen.push({ method, url, headers, body: (await buffer(request)).toString() });
    answer(seen[seen.length - 1], response);
  });
  const port = await listen(server);
  return { server, port, url: `http://${HOST}:${port}`, seen };
}

export function join(client: net.Socket, port: number): net.Socket {
  const server = net.connect(port, HOST).on('error', () => client.destroy());
  client.on('close', () => server.destroy());
  return server;
}

/** Passes bytes to and from a port, and drops or ignores a connection once so many have passed. */
export function faultyRelay(port: number, bytes: number, fault: 'drop' | 'stall'): Promise<number> {
  const relay = net.createServer((client) => {
    const server = join(client, port);
    let left = bytes;
    const pass = (to: net.Socket) => (chunk: Buffer) => {
      if ((left -= chunk.length) >= 0) {
        to.write(chunk);
      } else if (fault === 'drop') {
        client.destroy();
      }
    };
    client.on('data', pass(server));
    server.on('data', pass(client));
  });
  return listen(relay);
}

/** One address, behind which `target` may change from one server's port to another's. */
export async function switchboard(target: number) {
  const board = { target, port: 0 };
  const relay = net.createServer((client) => client.pipe(join(client, board.target)).pipe(client));
  board.port = await listen(relay);
  return board;
}

/** A SOCKS 5 proxy to loopback, without a login. `ports` are those that it was asked for. */
export async function socksProxy() {
  const ports: number[] = [];
  const proxy = net.createServer(async (client) => {
    await once(client, 'data');
    client.write(Buffer.from([5, 0]));
    const [request] = await once(client, 'data');
    ports.push(request.readUInt16BE(request.length - 2));
    client.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
    client.pipe(join(client, ports[ports.length - 1])).pipe(client);
  });
  return { port: await listen(proxy), ports };
}

/**
 * An HTTP proxy to loopback that wants the login `gate:keeper`. It answers plain requests itself.
 */
export async function httpProxy() {
  const allows = ({ headers }: Pick<Seen, 'headers'>) =>
    headers['proxy-authorization'] === `Basic ${btoa('gate:keeper')}`;
  const proxy = await webServer((request, response) =>
    response.writeHead(allows(request) ? 200 : 407).end(request.url),
  );
  proxy.server.on('connect', (request, client: net.Socket) => {
    if (!allows(request)) {
      return void client.end('HTTP/1.1 407 Who\r\n\r\n');
    }
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    client.pipe(join(client, Number(request.url?.split(':')[1]))).pipe(client);
  });
  return proxy.port;
}

/**
 * A self-signed certificate for loopback, also as cert.pem and key.pem in the sandbox. Needs
 * openssl.
 */
export function certificate(sandbox: Sandbox, name = `IP:${HOST}`) {
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem -subj /CN=test`;
  execFileSync('openssl', [...request.split(' '), '-addext', `subjectAltName=${name}`], {
    cwd: sandbox.dir,
    stdio: 'ignore',
  });
  return { key: sandbox.read('key.pem'), cert: sandbox.read('cert.pem') };
}

export const daemonPath = (name: string) =>
  ['/usr/sbin', '/usr/local/sbin'].map((folder) => `${folder}/${name}`).find(fs.existsSync);

/** Starts a server program in the foreground, and waits until it listens. */
export async function daemon(name: string, args: string[], port: number): Promise<ChildProcess> {
  const child = spawn(daemonPath(name) ?? name, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  const ended = once(child, 'exit');
  atEnd(() => {
    child.kill();
    child.stderr.destroy();
    return ended;
  });
  while (child.exitCode === null) {
    const socket = net.connect(port, HOST);
    const listens = await once(socket, 'connect').catch(() => false);
    socket.destroy();
    if (listens) {
      return child;
    }
    await setTimeout(30);
  }
  throw new Error(`${name} did not start: ${said}`);
}
