import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { afterEach, expect, test } from '@jest/globals';
import { ClusterKey } from '../../src/cluster/key';
import { RpcPeer } from '../../src/cluster/rpc-peer';
import { connect, createServer } from '../../src/cluster/tls';
import { Wire } from '../../src/cluster/wire';
import { isRefusal, UnsupportedError } from '../../src/core/errors';
import { hasCommand, needs } from '../support/needs';
import { Sandbox } from '../support/sandbox';

const HOST = '127.0.0.1';
const KEY = new ClusterKey('the key of this cluster, long enough');
const WRONG_KEY = "the other side does not have the cluster's key";
const servers: net.Server[] = [];

afterEach(() => servers.splice(0).forEach((server) => server.close()));

async function listening(server: net.Server): Promise<number> {
  servers.push(server);
  await once(server.listen(0, HOST), 'listening');
  return (server.address() as net.AddressInfo).port;
}

/** A caller that sends each message back. */
async function echoingCaller() {
  let refused!: (reason: string) => void;
  const refusal = new Promise<string>((resolve) => (refused = resolve));
  const admitted: Wire[] = [];
  const admit = (socket: tls.TLSSocket) => {
    const wire = new Wire(socket, 'caller');
    wire.onMessage = (message) => wire.send(message);
    admitted.push(wire);
  };
  return { port: await listening(createServer(KEY, { admit, refused })), admitted, refusal };
}

test('messages arrive whole and in order, over TLS 1.3 with an ephemeral key', async () => {
  const socket = connect(KEY, HOST, (await echoingCaller()).port);
  const wire = new Wire(socket, 'worker');
  const sent = [1, 3_000_000, 2, 16_384].map((size, at) => Buffer.alloc(size, `${at}abcdef`));
  const received: Buffer[] = [];
  let agreed: unknown;
  wire.onOpen = () => {
    agreed = [socket.getProtocol(), socket.getEphemeralKeyInfo()];
    sent.forEach((message) => wire.send(message));
  };
  wire.onMessage = (message) => received.push(message) === sent.length && wire.close();
  await wire.closed;
  expect(received.map((message, at) => message.equals(sent[at]))).toEqual(sent.map(() => true));
  expect(agreed).toMatchObject(['TLSv1.3', { type: 'ECDH' }]);
});

test('both sides tell of a wrong key', async () => {
  const { port, admitted, refusal } = await echoingCaller();
  const other = new ClusterKey('another key, which is long enough');
  const wire = new Wire(connect(other, HOST, port), 'worker');
  expect([await wire.closed, await refusal]).toEqual([WRONG_KEY, WRONG_KEY]);
  expect([wire.isOpen, admitted]).toEqual([false, []]);
});

test('a client without any key is not admitted', async () => {
  const { port, admitted, refusal } = await echoingCaller();
  tls.connect({ host: HOST, port, rejectUnauthorized: false }).on('error', () => undefined);
  expect([await refusal, admitted]).toEqual([WRONG_KEY, []]);
});

needs('openssl', hasCommand('openssl'))('a certificate does not stand in for the key', async () => {
  const box = new Sandbox();
  const request = 'req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=127.0.0.1';
  execFileSync('openssl', request.split(' '), { cwd: box.dir, stdio: 'ignore' });
  const port = await listening(tls.createServer({ key: box.read('key'), cert: box.read('cert') }));
  const wire = new Wire(connect(KEY, HOST, port), 'worker');
  expect([await wire.closed, wire.isOpen]).toEqual([WRONG_KEY, false]);
});

test("the other side's refusal stays a refusal", async () => {
  type Service = { load(name: string): void };
  const asker = new RpcPeer<Service, object>((message) => answerer.receive(message));
  const answerer = new RpcPeer<object, Service>((message) => {
    setImmediate(() => asker.receive(message));
  });
  answerer.service.load = (name) => {
    throw name === 'odd' ? new UnsupportedError('not supported') : new Error('not there');
  };
  expect(await asker.ask('load', 'odd').catch(isRefusal)).toBe(true);
  expect(await asker.ask('load', 'none').catch(isRefusal)).toBe(false);
});
