import type { Writable } from 'node:stream';
import { createGzip } from 'node:zlib';
import type { Sink } from '../../core/files/virtual-file';

/** A sink that writes into `input`, while what comes out of `output` goes to `sink`. */
function through(input: Writable, output: AsyncIterable<Buffer | string>, sink: Sink): Sink {
  const copied = (async () => {
    try {
      for await (const chunk of output) {
        await sink.write(chunk as Buffer);
      }
    } finally {
      await sink.close();
    }
  })();
  // Once the copying has failed, nothing calls back the write that waits.
  let interrupt: (error: unknown) => void = () => undefined;
  let failure: unknown;
  copied.catch((error: unknown) => interrupt((failure = error)));
  let latest = Promise.resolve();
  return {
    // It waits only for the write before it, so that the other core packs while more is made.
    write: (bytes) =>
      new Promise((resolve, reject) => {
        interrupt = reject;
        if (failure) {
          reject(failure);
        } else {
          void latest.then(resolve);
          latest = new Promise((done) => input.write(Buffer.from(bytes), () => done()));
        }
      }),
    close: () => {
      if (!input.writableEnded && !failure) {
        input.end();
      }
      return copied;
    },
  };
}

export function gzipSink(sink: Sink): Sink {
  const gzip = createGzip({ chunkSize: 128 * 1024 });
  return through(gzip, gzip, sink);
}
