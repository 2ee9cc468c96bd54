/** What a writer gives in place of its end when the page is full. */
export const NO_ROOM = -1;

/**
 * Records outside the JavaScript heap, where they cost the garbage collector nothing. A record is
 * whole 32-bit words: its length, the length of its key, the key, and the values.
 */
export class Page {
  readonly bytes: Buffer;
  readonly view: DataView;
  readonly words: Int32Array;
  /** Writers of texts stop here; the rest is for all that has a fixed size in one record. */
  readonly limit: number;

  constructor(size: number, reserve = 0) {
    this.bytes = Buffer.allocUnsafeSlow(size);
    this.view = new DataView(this.bytes.buffer);
    this.words = new Int32Array(this.bytes.buffer);
    this.limit = size - reserve;
  }
}

export const HEADER_WORDS = 2;

/** Compares the keys of two records from the word `from` on. */
export function compareKeys(
  first: Int32Array,
  a: number,
  second: Int32Array,
  b: number,
  from: number,
): number {
  for (let n = HEADER_WORDS + from, end = HEADER_WORDS + first[a + 1]; n < end; n++) {
    if (first[a + n] !== second[b + n]) {
      return first[a + n] < second[b + n] ? -1 : 1;
    }
  }
  return 0;
}
