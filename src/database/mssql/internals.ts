/** All that we use of mssql and tedious beyond their declarations. Both are pinned for this. */
import { createRequire } from 'node:module';
import { TLSSocket } from 'node:tls';
import type * as Mssql from 'mssql';
import type * as Tedious from 'tedious';
import { isFunction, requireInternals } from '../../core/internals';
import { packageFile, requirePackage } from '../../core/require-package';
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
const offsets = new WeakMap<Date, number>();
let driver: typeof Mssql | undefined;

/** A file of the copy of tedious that mssql loads, which need not be the one that we would find. */
function partOfTedious<T>(file: string): Partial<T> {
  try {
    return createRequire(packageFile('mssql'))(`tedious/lib/${file}`) as T;
  } catch {
    return {};
  }
}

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
  const parser = partOfTedious('value-parser') as ValueParser;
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
    } else if (result.value !== null && column.type.name === 'DateTimeOffset') {
      offsets.set(result.value as Date, bytes.readInt16LE(result.offset - 2) * 60_000);
    }
    return result;
  };
}

export function loadMssql(): typeof Mssql {
  if (!driver) {
    const loaded = requirePackage<typeof Mssql>('mssql');
    requireInternals('mssql', {
      'ConnectionPool._poolCreate': isFunction(
        Reflect.get(loaded.ConnectionPool.prototype, '_poolCreate'),
      ),
      'Request._setCurrentRequest': isFunction(
        Reflect.get(loaded.Request.prototype, '_setCurrentRequest'),
      ),
    });
    patchValueParser();
    driver = loaded;
  }
  return driver;
}

/** One session, and the pool whose requests all go to it. */
export interface Session {
  readonly pool: Mssql.ConnectionPool;
  readonly link: Tedious.Connection;
}

/**
 * The pool's own `connect` would log in twice, and later replace a lost session without a word,
 * although its transaction and settings are gone.
 */
export async function openSession(config: Mssql.config): Promise<Session> {
  const pool = new (loadMssql().ConnectionPool)(config).on('error', () => undefined);
  const inner = pool as unknown as { _poolCreate(): Promise<Tedious.Connection> };
  const link = await inner._poolCreate().catch((error: unknown) => {
    throw (error as { originalError?: Error }).originalError ?? error;
  });
  type Taker = (error: null, link: Tedious.Connection, config: Mssql.config) => void;
  Object.defineProperties(pool, {
    connected: { value: true },
    acquire: { value: (_: unknown, take: Taker) => take(null, link, config) },
    release: { value: () => pool },
  });
  return { pool, link };
}

/**
 * Tells of each result's columns as the server describes them. Their values then stay as it sends
 * them: mssql would parse a geometry, and join the rows of FOR JSON and FOR XML.
 */
export function onColumns(request: Mssql.Request, listener: (columns: Metadata[]) => void): void {
  const inner = request as unknown as { _setCurrentRequest(sent: Tedious.Request): unknown };
  const { _setCurrentRequest } = inner;
  inner._setCurrentRequest = (sent) => {
    sent.on('columnMetadata', (columns) => {
      listener(columns as Metadata[]);
      for (const column of columns as Metadata[]) {
        Object.assign(column, { colName: '', udtInfo: { typeName: '' } });
      }
    });
    return _setCurrentRequest.call(inner, sent);
  };
}

const BROWSER_MILLIS = 2000;

/** Asks the Browser service. Undefined if it does not tell. */
export function portOfInstance(server: string, instanceName: string): Promise<number | undefined> {
  type Lookup = { instanceLookup(options: object): Promise<number> };
  const { instanceLookup } = partOfTedious('instance-lookup') as Lookup;
  requireInternals('tedious', { instanceLookup: isFunction(instanceLookup) });
  const { signal } = new AbortController();
  const options = { server, instanceName, timeout: BROWSER_MILLIS, retries: 0, signal };
  return instanceLookup(options).catch(() => undefined);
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

/** The offset of a DATETIMEOFFSET that was read, in milliseconds. The driver passes over it. */
export function offsetIn(date: Date): number | undefined {
  return offsets.get(date);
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
