/** All that we use of pg beyond its declarations. Its version is pinned for this. */
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type pg from 'pg';
import { messageOf } from '../../core/errors';
import { isFunction, requireInternals } from '../../core/internals';
import { requirePackage } from '../../core/require-package';
import { Cursor } from '../../core/values/bytes/cursor';

/** The protocol's messages, as the `pg` package sends them for a query object of one's own. */
export interface Wire {
  readonly stream: Socket;
  parse(message: { text: string; name?: string; types?: number[] }): void;
  bind(message: { statement?: string; values?: (string | null)[] }): void;
  describe(message: { type: 'P' | 'S'; name?: string }): void;
  execute(message: { rows?: number }): void;
  close(message: { type: 'S'; name: string }): void;
  sync(): void;
  sendCopyFromChunk(chunk: Buffer): void;
  endCopyFrom(): void;
  sendCopyFail(reason: string): void;
}

/** A query object of one's own. It also needs each handler that pg's own query class has. */
export interface OwnQuery {
  submit(wire: Wire): void;
}

const MESSAGES = [
  'parse',
  'bind',
  'describe',
  'execute',
  'close',
  'sync',
  'sendCopyFromChunk',
  'endCopyFrom',
  'sendCopyFail',
] as const;
const HANDLERS = [
  'handleRowDescription',
  'handleCommandComplete',
  'handleEmptyQuery',
  'handlePortalSuspended',
  'handleCopyInResponse',
  'handleError',
  'handleReadyForQuery',
];
const DATA_ROW = 68;
const CANCEL_CODE = 80_877_102;

let driver: typeof pg | undefined;

/** Without a `navigator`, as on Node 20, pg probes `Response`, which loads all of fetch. */
function requireWithoutFetch(): typeof pg {
  if ('navigator' in globalThis) {
    return requirePackage('pg');
  }
  Object.assign(globalThis, { navigator: { userAgent: 'Node.js' } });
  try {
    return requirePackage('pg');
  } finally {
    Reflect.deleteProperty(globalThis, 'navigator');
  }
}

function methodsOf(
  loaded: object,
  owner: string,
  names: readonly string[],
): Record<string, boolean> {
  const { prototype = {} } = Object(Reflect.get(loaded, owner)) as {
    prototype?: Record<string, unknown>;
  };
  return Object.fromEntries(names.map((name) => [`${owner}.${name}`, isFunction(prototype[name])]));
}

export function loadPg(): typeof pg {
  if (!driver) {
    const loaded = requireWithoutFetch();
    requireInternals('pg', {
      ...methodsOf(loaded, 'Connection', MESSAGES),
      ...methodsOf(loaded, 'Query', HANDLERS),
    });
    driver = loaded;
  }
  return driver;
}

/** pg gives this failure no code. */
export function lacksTls(error: unknown): boolean {
  return messageOf(error).includes('does not support SSL');
}

export function socketOf(client: pg.Client): Socket {
  return client.connection.stream as Socket;
}

/** What `check` throws ends a secure connection before the server can ask for a password. */
export function checkBeforeLogin(client: pg.Client, check: (socket: TLSSocket) => void): void {
  client.connection.prependOnceListener('sslconnect', () => {
    const socket = socketOf(client) as TLSSocket;
    socket.prependOnceListener('secureConnect', () => {
      try {
        check(socket);
      } catch (error) {
        socket.destroy(error as Error);
      }
    });
  });
}

export function submit(client: pg.Client, query: OwnQuery): void {
  client.query(query as unknown as pg.Submittable);
}

/** The process that the client was told of. A pooler makes one up. */
export function processOf(client: pg.Client): number | null {
  return (client as pg.Client & { processID: number | null }).processID;
}

/** Tells after each round trip whether no transaction is open. */
export function onReady(client: pg.Client, listener: (isIdle: boolean) => void): void {
  client.connection.prependListener('readyForQuery', ({ status }: { status: string }) =>
    listener(status === 'I'),
  );
}

/** The message that cancels the client's statement, for another connection to its server. */
export function cancelRequestFor(client: pg.Client): Buffer {
  // They are null behind a pooler that sends no key.
  const { processID, secretKey } = client as pg.Client & Record<'processID' | 'secretKey', number>;
  requireInternals('pg', {
    'Client.processID': processID !== undefined,
    'Client.secretKey': secretKey !== undefined,
  });
  const request = Buffer.alloc(16);
  [request.length, CANCEL_CODE, processID, secretKey].forEach((word, at) =>
    request.writeInt32BE(word, at * 4),
  );
  return request;
}

function int32(bytes: Buffer, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

/**
 * Takes the data rows out of what arrives, and hands all other messages to those who listened so
 * far.
 */
export function divertRows(socket: Socket, onRow: (received: Cursor, start: number) => void): void {
  const listeners = socket.listeners('data') as ((chunk: Buffer) => void)[];
  requireInternals('pg', { "a listener for its socket's data": listeners.length > 0 });
  let pending: Buffer[] = [];
  let missingBytes = 0;
  const received = new Cursor();
  socket.removeAllListeners('data').on('data', (chunk: Buffer) => {
    pending.push(chunk);
    if ((missingBytes -= chunk.length) > 0) {
      return;
    }
    const bytes = pending.length === 1 ? chunk : Buffer.concat(pending);
    received.start(bytes);
    let at = 0;
    for (;;) {
      const end = at + 5 > bytes.length ? at + 5 : at + 1 + int32(bytes, at + 1);
      if ((missingBytes = end - bytes.length) > 0) {
        break;
      }
      if (bytes[at] === DATA_ROW) {
        onRow(received, at + 7);
      } else {
        for (const listener of listeners) {
          listener(bytes.subarray(at, end));
        }
      }
      at = end;
    }
    pending = at < bytes.length ? [bytes.subarray(at)] : [];
  });
}
