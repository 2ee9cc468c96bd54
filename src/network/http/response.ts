import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { pipeline, type Transform } from 'node:stream';
import zlib from 'node:zlib';
import { KettleError, messageOf } from '../../core/errors';
import { checkExpansion } from '../../formats/archives/expansion';
import { charset } from '../../core/values/charset';
import { decode } from '../../core/values/decode';
import { gather, type SocketWatchdog, NetworkError } from '../socket-watchdog';

type Decoder = Transform & zlib.Zlib;

function decoderFor(coding: string, firstByte: number): Decoder | undefined {
  // Some servers leave out the header that "deflate" should have.
  const isBare = coding === 'deflate' && (firstByte & 0x0f) !== 8 && firstByte !== 0x1f;
  if (isBare) {
    return zlib.createInflateRaw();
  }
  if (coding === 'gzip' || coding === 'deflate') {
    return zlib.createUnzip();
  }
  return coding === 'br' ? zlib.createBrotliDecompress() : undefined;
}

async function* unpacked(
  chunks: AsyncIterable<Buffer>,
  decoder: Decoder,
  server: string,
): AsyncGenerator<Buffer> {
  let size = 0;
  try {
    for await (const chunk of pipeline(chunks, decoder, () => undefined) as AsyncIterable<Buffer>) {
      size += chunk.length;
      checkExpansion(server, decoder.bytesWritten, size);
      yield chunk;
    }
  } catch (error) {
    throw error instanceof KettleError
      ? error
      : new NetworkError(`${server}: its answer cannot be unpacked: ${messageOf(error)}`, {
          cause: error,
        });
  }
}

/** Read its body or discard it. */
export class HttpResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;

  constructor(
    private readonly message: IncomingMessage,
    private readonly watchdog: SocketWatchdog,
  ) {
    this.status = message.statusCode ?? 0;
    this.headers = message.headers;
  }

  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  /** The values of each header, under its name as the server spelt it. */
  get spelledHeaders(): Map<string, string[]> {
    const { rawHeaders } = this.message;
    const all = new Map<string, string[]>();
    for (let at = 0; at < rawHeaders.length; at += 2) {
      all.set(rawHeaders[at], [...(all.get(rawHeaders[at]) ?? []), rawHeaders[at + 1]]);
    }
    return all;
  }

  /** Without its transfer compression, unless `raw`. A body that breaks off throws. */
  async *body(raw = false): AsyncGenerator<Buffer> {
    const { message, watchdog } = this;
    const coding = this.headers['content-encoding']?.toLowerCase().replace(/^x-/, '') ?? '';
    try {
      const chunks = watchdog.each<Buffer>(message);
      // The answer to HEAD names a compression and has no body.
      const first = await chunks.next();
      if (first.done) {
        return;
      }
      const all = (async function* (): AsyncGenerator<Buffer> {
        yield first.value;
        yield* chunks;
      })();
      const decoder = raw ? undefined : decoderFor(coding, first.value[0]);
      yield* decoder ? unpacked(all, decoder, watchdog.server) : all;
    } finally {
      this.discard();
    }
  }

  /** In the encoding that the server names, or else in `fallback`. */
  async text(fallback = 'UTF-8'): Promise<string> {
    const bytes = await gather(this.body(), this.watchdog.server);
    const named = /charset\s*=\s*["']?([\w.:-]+)/i.exec(this.headers['content-type'] ?? '')?.[1];
    return decode(bytes, charset(named ?? fallback), `the answer of ${this.watchdog.server}`);
  }

  discard(): void {
    if (this.message.complete) {
      this.message.resume();
    } else {
      this.message.destroy();
    }
  }

  /** Discards the body, and gives the error for a status that the caller cannot use. */
  refusal(detail = ''): NetworkError {
    this.discard();
    const scheme = /^(NTLM|Negotiate)\b/i.exec(this.headers['www-authenticate'] ?? '')?.[1];
    const hint = scheme
      ? `${scheme} authentication is not supported`
      : 'check the user name and password';
    const status = `${this.status} ${this.message.statusMessage}`.trim();
    const more = detail || (this.status === 401 ? hint : '');
    return new NetworkError(
      `${this.watchdog.server}: the server answered ${status}${more && `; ${more}`}`,
    );
  }
}
