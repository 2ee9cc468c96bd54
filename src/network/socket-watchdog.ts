/**
 * Waiting for a server, in a way that ends when the server goes silent or away, or the run stops.
 */
import type { Socket } from 'node:net';
import { codeOf, KettleError, messageOf } from '../core/errors';
import { limit, limitExceeded } from '../core/limits';

/** A failure whose message already names the server. */
export class NetworkError extends KettleError {}

const TRUST = 'name a trust store that holds it with javax.net.ssl.trustStore';
const CAUSES: Readonly<Record<string, string | undefined>> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the server closed the connection',
  EPIPE: 'the server closed the connection',
  ENOTFOUND: 'the host name is not known',
  EAI_AGAIN: 'the host name could not be looked up',
  EHOSTUNREACH: 'there is no route to the host',
  ENETUNREACH: 'there is no route to the network',
  ERR_SSL_WRONG_VERSION_NUMBER: 'the server does not speak TLS on this port',
  DEPTH_ZERO_SELF_SIGNED_CERT: `its certificate is self-signed; ${TRUST}`,
  SELF_SIGNED_CERT_IN_CHAIN: `the issuer of its certificate is not trusted; ${TRUST}`,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: `the issuer of its certificate is not trusted; ${TRUST}`,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: `the issuer of its certificate is not trusted; ${TRUST}`,
};

export const causeOf = (error: unknown): string =>
  CAUSES[codeOf(error) ?? ''] ?? messageOf(error).trim();

function networkError(server: string, error: unknown): KettleError {
  return error instanceof KettleError
    ? error
    : new NetworkError(`${server}: ${causeOf(error)}`, { cause: error });
}

/** A time-out in milliseconds. Kettle's "for ever", which is 0 or less, gets the limit. */
export const connectMillis = (own = 0): number =>
  own > 0 ? own : limit('PAN_NETWORK_CONNECT_SECONDS') * 1000;
export const idleMillis = (own = 0): number =>
  own > 0 ? own : limit('PAN_NETWORK_IDLE_SECONDS') * 1000;
export const silence = (millis: number): string => `no answer for ${millis / 1000} s`;

/** After a busy spell, timers fire before sockets are read, so the answer may be there already. */
export function onSilence(socket: Socket, millis: number | undefined, listener: () => void): void {
  socket.setTimeout(millis ?? 0).on('timeout', () => {
    const { bytesRead } = socket;
    setImmediate(() => socket.bytesRead === bytesRead && listener());
  });
}

const CHECKS = 4;

export class SocketWatchdog {
  private failure: KettleError | undefined;
  private socket: Socket | undefined;
  private readonly waiting = new Set<(error: KettleError) => void>();

  constructor(
    /** Such as `sftp://host:22`, for messages. */
    readonly server: string,
    private readonly signal?: AbortSignal,
    private readonly patience = idleMillis(),
  ) {}

  get isCut(): boolean {
    return this.failure !== undefined;
  }

  /** Its traffic counts as a sign of life, and it is destroyed when the line is cut. */
  watch(socket: Socket): Socket {
    if (this.failure) {
      socket.destroy();
    }
    return (this.socket = socket);
  }

  /** Ends all waits, now and later, with the first cause given. */
  cut(cause: unknown = new Error('the server closed the connection')): void {
    this.failure ??= networkError(this.server, cause);
    for (const reject of this.waiting) {
      reject(this.failure);
    }
    this.socket?.destroy();
  }

  /** Time runs only here, so a slow step downstream is never taken for a silent server. */
  wait<T>(work: Promise<T>, patience = this.patience): Promise<T> {
    let seen = this.traffic;
    let quiet = 0;
    const stop = (): void => this.cut(this.signal?.reason);
    const timer = setInterval(
      () => {
        quiet = seen === this.traffic ? quiet + 1 : 0;
        seen = this.traffic;
        if (quiet >= CHECKS) {
          this.cut(new Error(silence(patience)));
        }
      },
      Math.min(patience / CHECKS, 2 ** 31 - 1),
    );
    let interrupt: (error: KettleError) => void;
    return new Promise<T>((resolve, reject) => {
      this.waiting.add((interrupt = reject));
      work.then(resolve, (error: unknown) => reject(networkError(this.server, error)));
      if (this.failure) {
        reject(this.failure);
      } else if (this.signal?.aborted) {
        stop();
      } else {
        this.signal?.addEventListener('abort', stop);
      }
    }).finally(() => {
      clearInterval(timer);
      this.waiting.delete(interrupt);
      this.signal?.removeEventListener('abort', stop);
    });
  }

  /** Waits for each item. The caller closes the source. */
  async *each<T>(source: AsyncIterable<T>): AsyncGenerator<T> {
    const items = source[Symbol.asyncIterator]();
    for (let next; !(next = await this.wait(items.next())).done;) {
      yield next.value;
    }
  }

  private get traffic(): number {
    return this.socket ? this.socket.bytesRead + this.socket.bytesWritten : 0;
  }
}

/** A whole answer in memory. */
export async function gather(chunks: AsyncIterable<Buffer>, server: string): Promise<Buffer> {
  const all: Buffer[] = [];
  let room = limit('PAN_MAX_ANSWER_BYTES');
  for await (const chunk of chunks) {
    if ((room -= chunk.length) < 0) {
      throw limitExceeded('PAN_MAX_ANSWER_BYTES', `the answer of ${server} is too long`);
    }
    all.push(chunk);
  }
  return Buffer.concat(all);
}
