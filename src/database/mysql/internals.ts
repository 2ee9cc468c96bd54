/** All that we use of mysql2 beyond its declarations. Its version is pinned for this. */
import { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type mysql from 'mysql2';
import { isFunction, requireInternals } from '../../core/internals';

export function socketOf(session: mysql.Connection): Socket {
  const { stream } = session as unknown as { stream: Socket };
  requireInternals('mysql2', { 'Connection.stream': stream instanceof Socket });
  return stream;
}

interface Upgradable {
  startTLS(onSecure: (error?: Error) => void): void;
}

/** The login waits until TLS has begun, and is sent only if `passes` agrees. */
export function checkBeforeLogin(
  session: mysql.Connection,
  passes: (socket: TLSSocket) => boolean,
): void {
  const inner = session as unknown as Upgradable;
  const { startTLS } = inner;
  requireInternals('mysql2', { 'Connection.startTLS': isFunction(startTLS) });
  inner.startTLS = (onSecure) =>
    startTLS.call(inner, (error) => {
      const isRefused = !error && !passes(socketOf(session) as TLSSocket);
      onSecure(isRefused ? new Error('the certificate is refused') : error);
    });
}

const BLOB = 252;
const GEOMETRY = 255;

/**
 * The driver would make points of a geometry, where Kettle gives its bytes. It chooses its parsers
 * only after it has told of the fields.
 */
export function keepGeometryBytes(fields: readonly mysql.FieldPacket[]): void {
  for (const field of fields) {
    if (field.columnType === GEOMETRY) {
      field.columnType = BLOB;
    }
  }
}

interface Packet {
  readonly buffer: Buffer;
  readonly offset: number;
  isEOF(): boolean;
}

/** A state of a command, which gives the next. */
type State = (packet: Packet, session: unknown) => unknown;

/** Shows `takeRow` the bytes of each row. Those that it declines are left to the driver. */
export function divertRows(
  query: mysql.Query,
  takeRow: (bytes: Buffer, start: number) => boolean,
): void {
  const inner = query as unknown as { row: State };
  const { row } = inner;
  requireInternals('mysql2', { 'Query.row': isFunction(row) });
  const own: State = (packet, session) =>
    !packet.isEOF() && takeRow(packet.buffer, packet.offset)
      ? own
      : row.call(inner, packet, session);
  inner.row = own;
}
