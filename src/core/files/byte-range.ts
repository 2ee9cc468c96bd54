import type { ByteRange } from './virtual-file';

/**
 * A range of content that cannot be read from a chosen place. The chunks begin at the offset `at`.
 */
export async function* within(
  chunks: AsyncIterable<Buffer>,
  { start = 0, end = Infinity }: ByteRange,
  at = 0,
): AsyncIterable<Buffer> {
  for await (const chunk of chunks) {
    if (at + chunk.length > start) {
      yield chunk.subarray(Math.max(start - at, 0), Math.min(end - at, chunk.length));
    }
    if ((at += chunk.length) >= end) {
      return;
    }
  }
}
