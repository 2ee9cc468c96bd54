import { once } from 'node:events';
import net from 'node:net';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import {
  defineStep,
  expanded,
  KettleError,
  messageOf,
  type Step,
  streamRows,
} from '../../core/engine';
import { endWhenIdle, portNumber, socketOptions } from './shared/sockets';
import { openBinaryRows } from '../../formats/binary-rows/read';
import { limit } from '../../core/limits';
import { pause } from '../../core/run/pause';

const RETRY_MILLIS = 200;

/** The writer may start later than the reader. */
async function connect(host: string, port: number, step: Step): Promise<net.Socket> {
  const deadline = AbortSignal.timeout(limit('PAN_SOCKET_CONNECT_SECONDS') * 1000);
  let failure: unknown;
  while (!deadline.aborted) {
    const socket = net.connect({ host, port, signal: step.signal });
    try {
      await once(socket, 'connect', { signal: deadline });
      return socket;
    } catch (error) {
      socket.destroy();
      failure = deadline.aborted ? (failure ?? 'no answer') : error;
    }
    await pause(RETRY_MILLIS, step.signal);
  }
  throw new KettleError(
    `cannot connect: ${messageOf(failure)}; PAN_SOCKET_CONNECT_SECONDS sets how long to try`,
    { cause: failure },
  );
}

export default defineStep({
  title: 'Socket reader',
  summary: "Reads the rows that a Socket writer sends, in Kettle 9's form.",
  traits: { effects: 'writes', state: 'run', placement: 'with-run' },
  options: { host: expanded('hostname', { default: '127.0.0.1' }), ...socketOptions },
  validate: ({ options }) => void portNumber(options.port),
  prepare: ({ options: { host, port, compressed }, step }) =>
    streamRows(undefined, async function* () {
      try {
        const socket = await connect(host, portNumber(port), step);
        step.onClose(() => void socket.destroy());
        endWhenIdle(socket);
        // An error reaches the last stream, where reading throws it.
        const bytes = compressed ? pipeline(socket, createGunzip(), () => undefined) : socket;
        const rows = await openBinaryRows(bytes, 'the stream');
        if (rows.isEmpty) {
          return;
        }
        yield rows.layout;
        let batch = await rows.next(step.batchSize);
        while (batch.length > 0) {
          step.counters.input += batch.length;
          yield batch;
          batch = await rows.next(step.batchSize);
        }
      } catch (error) {
        throw new KettleError(`${host} port ${port}: ${messageOf(error)}`, { cause: error });
      }
    }),
});
