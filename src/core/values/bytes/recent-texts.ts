/**
 * V8 copies a shorter substring; a longer one would keep the whole block alive for as long as the
 * value lives.
 */
export const SHORT_TEXT = 13;

const SLOTS = 256;
const WORDS = 16;

/**
 * Decoding a text means a call into Node that takes longer than reading the rest of its row, and
 * most texts recur.
 */
export class RecentTexts {
  private readonly words = new Int32Array(SLOTS * WORDS);
  private readonly lengths = new Uint8Array(SLOTS);
  private readonly texts = new Array<string>(SLOTS).fill('');

  constructor(private readonly encoding: 'utf8' | 'latin1' = 'utf8') {}

  decode(bytes: Buffer, view: DataView, start: number, end: number): string {
    const length = end - start;
    if (length < 4 || length > 4 * WORDS) {
      return bytes.toString(this.encoding, start, end);
    }
    const { words } = this;
    const last = view.getInt32(end - 4, true);
    const slot =
      Math.imul(view.getInt32(start, true) + Math.imul(last, 31) + length, 0x9e3779b1) >>> 24;
    let differences = (this.lengths[slot] ^ length) | (words[slot * WORDS] ^ last);
    words[slot * WORDS] = last;
    for (let at = start, word = slot * WORDS + 1; at < end - 4; at += 4, word++) {
      const next = view.getInt32(at, true);
      differences |= words[word] ^ next;
      words[word] = next;
    }
    if (differences === 0) {
      return this.texts[slot];
    }
    this.lengths[slot] = length;
    return (this.texts[slot] = bytes.toString(this.encoding, start, end));
  }
}
