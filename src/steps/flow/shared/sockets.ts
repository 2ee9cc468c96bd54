/** What Socket reader and Socket writer share. */
import type { Socket } from 'node:net';
import { StartupError } from '../../../core/errors';
import { limit, limitExceeded } from '../../../core/limits';
import { expanded, flag, ignored } from '../../../core/model/options';

export const socketOptions = {
  port: expanded('port'),
  bufferSize: ignored('buffer_size', 'Rows travel in batches.'),
  compressed: flag('compressed'),
};

export function portNumber(port: string): number {
  if (/^\d+$/.test(port.trim()) && Number(port) > 0 && Number(port) < 65_536) {
    return Number(port);
  }
  throw new StartupError(`"${port}" is no port number`);
}

export function endWhenIdle(socket: Socket): void {
  socket.setTimeout(limit('PAN_SOCKET_IDLE_SECONDS') * 1000, () =>
    socket.destroy(
      limitExceeded('PAN_SOCKET_IDLE_SECONDS', 'nothing has moved on the connection for too long'),
    ),
  );
}
