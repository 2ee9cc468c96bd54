import { createCipheriv } from 'node:crypto';
import os from 'node:os';
import { finished } from 'node:stream/promises';
import { choice, defineEntry, expanded, integer, KettleError, secret } from '../../core/job';
import { connectTo, hostAndPort } from '../../network/connect';
import { idleMillis, SocketWatchdog, NetworkError } from '../../network/socket-watchdog';
import { crc32 } from '../../text/checksums';

/**
 * An NSCA server greets with an initialization vector and its time, and takes one packet of version
 * 3.
 */
const VECTOR_BYTES = 128;
const GREETING_BYTES = 132;
const PACKET_BYTES = 720;
const LEVELS = ['ok', 'warning', 'critical', 'unknown'] as const;

function packetOf(
  greeting: Buffer,
  level: number,
  host: string,
  service: string,
  message: string,
): Buffer {
  const packet = Buffer.alloc(PACKET_BYTES);
  packet.writeInt16BE(3, 0);
  greeting.copy(packet, 8, VECTOR_BYTES, GREETING_BYTES);
  packet.writeInt16BE(level, 12);
  // Each text keeps room for the zero that ends it.
  packet.write(host, 14, 63);
  packet.write(service, 78, 127);
  packet.write(message, 206, 511);
  packet.writeUInt32BE(crc32(packet), 4);
  return packet;
}

const CIPHERS = {
  none: (packet: Buffer): Uint8Array => packet,
  xor: (packet: Buffer, vector: Buffer, key: Buffer): Uint8Array =>
    packet.map((byte, at) => byte ^ vector[at % VECTOR_BYTES] ^ (key[at % key.length] ?? 0)),
  tripledes: (packet: Buffer, vector: Buffer, key: Buffer): Uint8Array =>
    createCipheriv('des-ede3-cfb8', Buffer.concat([key], 24), vector.subarray(0, 8)).update(packet),
};

export default defineEntry({
  title: 'Send Nagios passive check',
  summary: 'Sends the result of a passive check to Nagios through NSCA.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    host: expanded('servername'),
    port: integer('port', 5667, { storedAs: 'text' }),
    password: secret('password'),
    connectTimeout: integer('connectionTimeOut', 5000, {
      storedAs: 'text',
      about: 'in milliseconds',
    }),
    answerTimeout: integer('responseTimeOut', 10_000, {
      storedAs: 'text',
      about: 'in milliseconds',
    }),
    sender: expanded('senderServerName', { about: "this machine's name if it is empty" }),
    service: expanded('senderServiceName', { default: 'UNDEFINED' }),
    message: expanded('message'),
    encryption: choice('encryptionMode', ['none', 'tripledes', 'xor'], { lenient: true }),
    level: choice('level', LEVELS, { default: 'unknown', lenient: true }),
  },
  async run({ options, entry }) {
    if (!options.message) {
      throw new KettleError('the message is empty');
    }
    const line = new SocketWatchdog(
      `NSCA ${hostAndPort(options)}`,
      entry.signal,
      idleMillis(options.answerTimeout),
    );
    const socket = line.watch(await connectTo(options, { ...options, signal: entry.signal }));
    entry.onClose(() => void socket.destroy());
    let greeting = Buffer.alloc(0);
    for await (const bytes of line.each<Buffer>(socket)) {
      greeting = Buffer.concat([greeting, bytes]);
      if (greeting.length >= GREETING_BYTES) {
        break;
      }
    }
    if (greeting.length < GREETING_BYTES) {
      throw new NetworkError(`${line.server}: the server closed the connection`);
    }
    const sender = options.sender || os.hostname().split('.')[0];
    const packet = packetOf(
      greeting,
      LEVELS.indexOf(options.level),
      sender,
      options.service,
      options.message,
    );
    socket.end(CIPHERS[options.encryption](packet, greeting, Buffer.from(options.password)));
    await line.wait(finished(socket, { readable: false }));
    return true;
  },
});
