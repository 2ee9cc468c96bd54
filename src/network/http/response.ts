import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { pipeline, type Readable } from 'node:stream';
import zlib from 'node:zlib';
import { checkExpansion } from '../../formats/archives/expansion';
import { charset } from '../../core/values/charset';
import { decode } from '../../core/values/decode';
import { gather, type SocketWatchdog, NetworkError } from '../socket-watchdog';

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
    const unpack = !raw && {
      gzip: zlib.createUnzip,
      deflate: zlib.createUnzip,
      br: zlib.createBrotliDecompress,
    };
    const coding = this.headers['content-encoding']?.toLowerCase().replace(/^x-/, '') ?? '';
    const decoder =
      unpack && Object.hasOwn(unpack, coding) ? unpack[coding as keyof typeof unpack]() : undefined;
    const source: Readable = decoder ? pipeline(message, decoder, () => undefined) : message;
    let size = 0;
    try {
      for await (const chunk of watchdog.each<Buffer>(source)) {
        if (decoder) {
          checkExpansion(watchdog.server, decoder.bytesWritten, (size += chunk.length));
        }
        yield chunk;
      }
    } catch (error) {
      // The answer to HEAD names a compression and has no body.
      if (!(message.complete && decoder?.bytesWritten === 0)) {
        throw error;
      }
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
