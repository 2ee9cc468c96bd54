import { once } from 'node:events';
import net from 'node:net';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { constants, createGzip } from 'node:zlib';
import {
  defineStep,
  ignored,
  KettleError,
  messageOf,
  type Step,
  streamRows,
} from '../../core/engine';
import { endWhenIdle, portNumber, socketOptions } from './shared/sockets';
import { encodeLayout, rowEncoder } from '../../formats/binary-rows/write';
import { limit, limitExceeded } from '../../core/limits';

/** Listens, and gives a function that waits for the first reader. */
async function listen(port: number, step: Step): Promise<() => Promise<net.Socket>> {
  // Whoever connects first gets the rows, so other machines must be let in on purpose.
  const host = step.variables.get('PAN_SOCKET_ADDRESS') || '127.0.0.1';
  const server = Object.assign(net.createServer({ allowHalfOpen: true }), { maxConnections: 1 });
  let reader: net.Socket | undefined;
  // Kettle's reader sends a gzip header, which must be read. An error shows at the next write.
  server.on('connection', (socket) => {
    reader ??= socket.on('error', () => undefined).resume();
  });
  step.onClose((succeeded) => {
    server.close();
    // A reset tells the reader that the rows are not complete.
    if (succeeded) {
      reader?.destroy();
    } else if (reader && !reader.destroyed) {
      reader.resetAndDestroy();
    }
  });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new KettleError(`cannot listen on ${host} port ${port}: ${messageOf(error)}`, {
      cause: error,
    });
  });
  return async () => {
    const giveUp = (): boolean =>
      server.emit('error', limitExceeded('PAN_SOCKET_IDLE_SECONDS', 'no reader has connected'));
    const timer = setTimeout(giveUp, limit('PAN_SOCKET_IDLE_SECONDS') * 1000);
    try {
      if (!reader) {
        await once(server, 'connection', { signal: step.signal });
      }
    } finally {
      clearTimeout(timer);
    }
    return reader as net.Socket;
  };
}

/**
 * Writes to the socket without closing it at a failure, which the reader would take for the end of
 * the rows.
 */
function sinkFor(socket: net.Socket): Writable {
  return new Writable({
    write: (bytes: Buffer, _, done) =>
      socket.write(bytes, (error) => done(error && (socket.errored ?? error))),
    final: (done) => socket.end(done),
  });
}

export default defineStep({
  title: 'Socket writer',
  summary:
    "Sends its rows to the Socket reader that connects, in Kettle 9's form. " +
    'It listens on 127.0.0.1, or on PAN_SOCKET_ADDRESS.',
  traits: { effects: 'writes', state: 'run', placement: 'with-run', passesRows: true },
  options: {
    ...socketOptions,
    flushInterval: ignored('flush_interval', 'Each batch is sent at once.'),
  },
  validate: ({ options }) => void portNumber(options.port),
  open: ({ options, step }) => listen(portNumber(options.port), step),
  prepare: ({ options, input, step, opened }) =>
    streamRows(input, async function* (batches) {
      const socket = await opened()();
      endWhenIdle(socket);
      const encode = rowEncoder(input);
      async function* bytes(): AsyncGenerator<Buffer> {
        for await (const batch of batches) {
          if (step.counters.output === 0) {
            yield encodeLayout(input);
          }
          // The pipeline may still hold these bytes when the encoder reuses them.
          yield Buffer.from(encode(batch));
          step.counters.output += batch.length;
        }
      }
      const { signal } = step;
      if (options.compressed) {
        await pipeline(bytes, createGzip({ flush: constants.Z_SYNC_FLUSH }), sinkFor(socket), {
          signal,
        });
      } else {
        await pipeline(bytes, sinkFor(socket), { signal });
      }
      yield [];
    }),
});
