import { expect, test } from '@jest/globals';
import { createDecipheriv } from 'node:crypto';
import dgram from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import { buffer } from 'node:stream/consumers';
import { crc32 } from '../../src/text/checksums';
import { entry, grid, job, step, type Tags } from '../support/definitions';
import { Sandbox } from '../support/sandbox';
import { atEnd, HOST, listen, silentServer } from '../support/servers';
import { rowsOf } from '../support/steps';

async function syslogServer() {
  const socket = dgram.createSocket('udp4').bind(0, HOST);
  atEnd(() => socket.close());
  await once(socket, 'listening');
  const first = once(socket, 'message').then(([bytes]) => String(bytes));
  return { first, tags: { servername: HOST, port: socket.address().port } };
}

test('the syslog entry sends facility, priority and time', async () => {
  const { first, tags } = await syslogServer();
  const options = {
    facility: 'LOCAL1',
    priority: 'ERROR',
    message: 'late',
    addTimestamp: true,
    datePattern: 'yyyy',
  };
  expect(
    (await new Sandbox().run(job([entry('tell', 'SYSLOG', { ...tags, ...options })]))).success,
  ).toBe(true);
  expect(await first).toMatch(/^<139>\d{4} : late$/);
});

test('the syslog step sends a field and hands the row on', async () => {
  const { first, tags } = await syslogServer();
  const send = step('tell', 'SyslogMessage', {
    ...tags,
    facility: 'USER',
    priority: 'INFO',
    messagefieldname: 'm',
  });
  expect(await rowsOf([grid('in', { m: 'String' }, [['hello']]), send])).toEqual([{ m: 'hello' }]);
  expect(await first).toBe('<14>hello');
});

const greeting = Buffer.from(Array.from({ length: 132 }, (_, at) => at + 1));
const key = Buffer.from('sesame');
const passiveCheck = (port: number, tags: Tags) =>
  new Sandbox().run(
    job([
      entry('tell', 'SEND_NAGIOS_PASSIVE_CHECK', {
        servername: HOST,
        port,
        message: 'late',
        ...tags,
      }),
    ]),
  );

test.each<[string, (sent: Buffer) => Uint8Array]>([
  ['none', (sent) => sent],
  ['xor', (sent) => sent.map((byte, at) => byte ^ greeting[at % 128] ^ key[at % key.length])],
  [
    'tripledes',
    (sent) =>
      createDecipheriv('des-ede3-cfb8', Buffer.concat([key], 24), greeting.subarray(0, 8)).update(
        sent,
      ),
  ],
])('a passive check with the encryption %s', async (encryptionMode, decrypt) => {
  const server = net.createServer((socket) => socket.write(greeting));
  const sent = once(server, 'connection').then(([socket]) => buffer(socket));
  const tags = {
    encryptionMode,
    password: 'sesame',
    level: 'critical',
    senderServerName: 'etl',
    senderServiceName: 'load',
  };
  expect((await passiveCheck(await listen(server), tags)).errors).toEqual([]);
  const packet = Buffer.from(decrypt(await sent));
  const sum = packet.readUInt32BE(4);
  const texts = [14, 78, 206].map((at) => packet.toString('utf8', at, packet.indexOf(0, at)));
  expect([packet.length, packet.readInt16BE(12), ...texts]).toEqual([
    720,
    2,
    'etl',
    'load',
    'late',
  ]);
  expect(crc32(packet.fill(0, 4, 8))).toBe(sum);
});

test('a passive check fails if the server does not greet', async () => {
  const { success, log } = await passiveCheck(await silentServer(), { responseTimeOut: 40 });
  expect([success, String(log)]).toEqual([false, expect.stringContaining('no answer')]);
});
