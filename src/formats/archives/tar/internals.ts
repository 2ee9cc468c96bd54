/** All that we use of tar-stream beyond its declarations. Its version is pinned for this. */
import { Readable } from 'node:stream';
import { extract, type Header } from 'tar-stream';
import { requireInternals } from '../../../core/internals';

interface PlacedHeader extends Header {
  /** Where the member's content begins. */
  readonly byteOffset: number;
}

/** The oldest format does not name itself in its headers. */
const OPTIONS: object = { allowUnknownFormat: true };

export async function* headersOf(bytes: AsyncIterable<Buffer>): AsyncIterable<PlacedHeader> {
  const input = Readable.from(bytes, { objectMode: false });
  const entries = extract(OPTIONS);
  input.on('error', (error) => entries.destroy(error)).pipe(entries);
  try {
    for await (const entry of entries) {
      const header = entry.header as PlacedHeader;
      requireInternals('tar-stream', { 'Header.byteOffset': header.byteOffset > 0 });
      yield header;
      entry.resume();
    }
  } finally {
    input.destroy();
  }
}
