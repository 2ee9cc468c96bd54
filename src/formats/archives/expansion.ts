import { count } from '../../core/errors';
import { limit, limitExceeded } from '../../core/limits';

/** Refuses content that has grown both large and out of all proportion to its packed size. */
export function checkExpansion(label: string, packed: number, expanded: number): void {
  if (
    expanded > limit('PAN_UNCHECKED_EXPANSION_BYTES') &&
    expanded > packed * limit('PAN_MAX_EXPANSION_RATIO')
  ) {
    throw limitExceeded(
      'PAN_MAX_EXPANSION_RATIO',
      `${label} expands to ${count(Math.ceil(expanded / packed))} times its size`,
    );
  }
}

/** Runs a decompression under that check. */
export async function* expand(
  chunks: AsyncIterable<Buffer>,
  label: string,
  decompress: (chunks: AsyncIterable<Buffer>) => AsyncIterable<Buffer>,
): AsyncIterable<Buffer> {
  let packed = 0;
  let expanded = 0;
  async function* counted(): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      packed += chunk.length;
      yield chunk;
    }
  }
  for await (const chunk of decompress(counted())) {
    checkExpansion(label, packed, (expanded += chunk.length));
    yield chunk;
  }
}
