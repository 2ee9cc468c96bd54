/** All that we use of mysql2 beyond its declarations. Its version is pinned for this. */
import { Socket } from 'node:net';
import type mysql from 'mysql2';
import { requireInternals } from '../../core/internals';

export function socketOf(session: mysql.Connection): Socket {
  const { stream } = session as unknown as { stream: Socket };
  requireInternals('mysql2', { 'Connection.stream': stream instanceof Socket });
  return stream;
}
