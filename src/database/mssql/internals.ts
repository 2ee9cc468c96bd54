/** All that we use of tedious beyond its declarations. Its version is pinned for this. */
import { TLSSocket } from 'node:tls';
import type * as Tedious from 'tedious';
import { isFunction, requireInternals } from '../../core/internals';
import { requireIfThere, requirePackage } from '../../core/require-package';
import { Decimal } from '../../core/values/decimal';

export interface Metadata {
  readonly colName: string;
  readonly type: { readonly name: string };
  readonly dataLength?: number;
  readonly precision?: number;
  readonly scale?: number;
}

interface ValueParser {
  readValue(
    bytes: Buffer,
    offset: number,
    metadata: Metadata,
    options: unknown,
  ): { value: unknown; offset: number };
}

/** The columns of our own queries that are read as text. Other users of tedious see no change. */
const exact = new WeakSet<object>();
let driver: typeof Tedious | undefined;

/** The text of a decimal or money value, from its bytes after the length. */
function exactText(bytes: Buffer, { type, scale = 0 }: Metadata): string {
  if (type.name.startsWith('Money')) {
    const units = (BigInt(bytes.readInt32LE(0)) << 32n) + BigInt(bytes.readUInt32LE(4));
    return new Decimal(units, 4).toPlainString();
  }
  const magnitude = BigInt(`0x${Buffer.from(bytes.subarray(1)).reverse().toString('hex')}`);
  return new Decimal(bytes[0] === 1 ? magnitude : -magnitude, scale).toPlainString();
}

function patchValueParser(): void {
  const parser = requireIfThere<ValueParser>('tedious/lib/value-parser') ?? ({} as ValueParser);
  const { readValue } = parser;
  const { writable = false } = Object.getOwnPropertyDescriptor(parser, 'readValue') ?? {};
  requireInternals('tedious', {
    'readValue in lib/value-parser': writable && isFunction(readValue),
  });
  parser.readValue = (bytes, offset, column, options) => {
    const result = readValue(bytes, offset, column, options);
    if (result.value !== null && exact.has(column)) {
      const start = column.type.name === 'Money' ? offset : offset + 1;
      result.value = exactText(bytes.subarray(start, result.offset), column);
    }
    return result;
  };
}

export function tedious(): typeof Tedious {
  if (!driver) {
    const loaded = requirePackage<typeof Tedious>('tedious');
    patchValueParser();
    driver = loaded;
  }
  return driver;
}

/** The driver makes a double of each decimal, which loses digits. After this it gives text. */
export function keepDigits(metadata: Metadata): void {
  const { name } = metadata.type;
  const isLongMoney = name === 'MoneyN' && metadata.dataLength === 8;
  if (isLongMoney || /^(DecimalN|NumericN|Money)$/.test(name)) {
    exact.add(metadata);
  }
}

/** What a date that was read has below the millisecond. The driver tells it in seconds. */
export function nanosIn(date: Date & { nanosecondsDelta?: number }): number {
  return Math.round((date.nanosecondsDelta ?? 0) * 1e7) * 100;
}

/** For a parameter, the driver spells the name without the s. */
export function withNanos(date: Date, nanos: number): Date {
  return Object.assign(date, { nanosecondDelta: nanos / 1e9 });
}

/**
 * What `check` throws keeps the login back. It gets no socket from a server that offers no TLS, to
 * which the driver would log in whatever it was told.
 */
export function checkBeforeLogin(
  session: Tedious.Connection,
  check: (socket: TLSSocket | undefined) => void,
): void {
  const inner = session as unknown as { socket?: unknown; sendLogin7Packet(): void };
  const { sendLogin7Packet } = inner;
  requireInternals('tedious', { 'Connection.sendLogin7Packet': isFunction(sendLogin7Packet) });
  let secure: TLSSocket | undefined;
  session.on('secure', (socket) => (secure = socket));
  inner.sendLogin7Packet = () => {
    const socket = inner.socket instanceof TLSSocket ? inner.socket : secure;
    // A redirect leads to another connection.
    secure = undefined;
    check(socket);
    sendLogin7Packet.call(inner);
  };
}
