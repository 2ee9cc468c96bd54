/**
 * Messages to and from java/Wire.java. Each is a mark, a channel and a length, of four bytes each,
 * and then one value: a letter for its type, and its content in network byte order.
 */
import { NanoTime, type Value } from '../core/values/value';

/**
 * A Decimal travels as its text, and a whole number comes back as a bigint only if it is not a safe
 * one.
 */
export type Wired = Value | readonly Wired[];

const MARK = Buffer.from('\xffPAN', 'latin1');
const HEAD = 12;
const [NULL, YES, NO, DOUBLE, INTEGER, TIME, STRING, BYTES, LIST] = Buffer.from('0YNDITSBL');

export function frame(channel: number, body: Wired): Buffer {
  let buffer = Buffer.allocUnsafe(512);
  let at = HEAD;
  const start = (tag: number, size: number): void => {
    if (at + size + 1 > buffer.length) {
      buffer = Buffer.concat([buffer.subarray(0, at)], 2 * (at + size + 1));
    }
    buffer[at++] = tag;
  };
  const write = (value: Wired): void => {
    if (value === null) {
      return start(NULL, 0);
    }
    if (typeof value === 'boolean') {
      return start(value ? YES : NO, 0);
    }
    if (typeof value === 'number') {
      start(DOUBLE, 8);
      at = buffer.writeDoubleBE(value, at);
    } else if (typeof value === 'bigint') {
      start(INTEGER, 8);
      at = buffer.writeBigInt64BE(value, at);
    } else if (value instanceof NanoTime) {
      start(TIME, 12);
      at = buffer.writeUInt32BE(value.extraNanos, buffer.writeDoubleBE(value.millis, at));
    } else if (Array.isArray(value)) {
      start(LIST, 4);
      at = buffer.writeUInt32BE(value.length, at);
      for (const item of value as Wired[]) {
        write(item);
      }
    } else {
      const content = Buffer.isBuffer(value) ? value : String(value);
      start(typeof content === 'string' ? STRING : BYTES, 4 + Buffer.byteLength(content));
      const size =
        typeof content === 'string' ? buffer.write(content, at + 4) : content.copy(buffer, at + 4);
      at = buffer.writeUInt32BE(size, at) + size;
    }
  };
  write(body);
  MARK.copy(buffer);
  buffer.writeUInt32BE(at - HEAD, buffer.writeUInt32BE(channel, 4));
  return buffer.subarray(0, at);
}

function decode(buffer: Buffer): Wired {
  let at = 0;
  const read = (): Wired => {
    const tag = buffer[at++];
    if (tag === DOUBLE) {
      return buffer.readDoubleBE((at += 8) - 8);
    }
    if (tag === NULL) {
      return null;
    }
    if (tag === YES || tag === NO) {
      return tag === YES;
    }
    if (tag === INTEGER) {
      return buffer.readBigInt64BE((at += 8) - 8);
    }
    if (tag === TIME) {
      const millis = buffer.readDoubleBE(at);
      const extraNanos = buffer.readUInt32BE((at += 12) - 4);
      return extraNanos ? new NanoTime(millis, extraNanos) : millis;
    }
    const size = buffer.readUInt32BE((at += 4) - 4);
    if (tag === STRING) {
      return buffer.toString('utf8', at, (at += size));
    }
    if (tag === BYTES) {
      return Buffer.from(buffer.subarray(at, (at += size)));
    }
    const list: Wired[] = [];
    while (list.length < size) {
      list.push(read());
    }
    return list;
  };
  return read();
}

/**
 * Gives a function that takes the chunks of a stream. What lies between messages was printed by the
 * JVM itself.
 */
export function frameReader(
  onMessage: (channel: number, body: Wired) => void,
  onNoise: (text: Buffer) => void,
): (chunk: Buffer) => void {
  let chunks: Buffer[] = [];
  let held = 0;
  let needed = 0;
  return (chunk) => {
    chunks.push(chunk);
    if ((held += chunk.length) < needed) {
      return;
    }
    let rest = chunks.length === 1 ? chunk : Buffer.concat(chunks);
    for (;;) {
      const mark = rest.indexOf(MARK);
      const cut = rest.indexOf(MARK[0], Math.max(0, rest.length - MARK.length + 1));
      const noise = [mark, cut].find((at) => at >= 0) ?? rest.length;
      if (noise > 0) {
        onNoise(rest.subarray(0, noise));
      }
      rest = rest.subarray(noise);
      needed = rest.length < HEAD ? 0 : HEAD + rest.readUInt32BE(8);
      if (rest.length < Math.max(HEAD, needed)) {
        break;
      }
      onMessage(rest.readUInt32BE(4), decode(rest.subarray(HEAD, needed)));
      rest = rest.subarray(needed);
    }
    chunks = rest.length > 0 ? [rest] : [];
    held = rest.length;
  };
}
