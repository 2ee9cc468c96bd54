import { UTF8 } from '../charset';

/** A growing buffer of UTF-8 text. Whoever writes into `bytes` directly calls `reserve` first. */
export class ByteWriter {
  bytes = Buffer.allocUnsafe(4000);
  at = 0;

  reserve(length: number): Buffer {
    if (this.at + length > this.bytes.length) {
      const larger = Buffer.allocUnsafe(2 * (this.at + length));
      this.bytes.copy(larger, 0, 0, this.at);
      this.bytes = larger;
    }
    return this.bytes;
  }

  raw(bytes: Uint8Array): void {
    this.reserve(bytes.length).set(bytes, this.at);
    this.at += bytes.length;
  }

  text(text: string): void {
    if (!this.plainText(text, -1, -1)) this.raw(UTF8.encode(text));
  }

  /** Writes a text unless it holds one of two ASCII characters or a surrogate, and tells whether it did. */
  plainText(text: string, first: number, second: number): boolean {
    const bytes = this.reserve(text.length * 3);
    let { at } = this;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code < 0x80) {
        if (code === first || code === second) return false;
        bytes[at++] = code;
        continue;
      }
      if (code < 0x800) bytes[at++] = 0xc0 | (code >> 6);
      else if ((code & 0xf800) === 0xd800) return false;
      else {
        bytes[at++] = 0xe0 | (code >> 12);
        bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
      }
      bytes[at++] = 0x80 | (code & 0x3f);
    }
    this.at = at;
    return true;
  }

  /** A whole number from 0 to 2^53, padded with zeros to `least` digits. */
  digits(value: number, least: number): void {
    if (value > 0x7fffffff) return this.text(String(value).padStart(least, '0'));
    let rest = value | 0;
    let length =
      rest < 1e4
        ? rest < 100
          ? rest < 10
            ? 1
            : 2
          : rest < 1e3
            ? 3
            : 4
        : rest < 1e7
          ? rest < 1e5
            ? 5
            : rest < 1e6
              ? 6
              : 7
          : rest < 1e8
            ? 8
            : rest < 1e9
              ? 9
              : 10;
    if (length < least) length = least;
    const bytes = this.reserve(length);
    const start = this.at;
    for (let at = (this.at += length) - 1; at >= start; at--) {
      const tens = (rest / 10) | 0;
      bytes[at] = 48 + rest - tens * 10;
      rest = tens;
    }
  }

  byte(code: number): void {
    this.reserve(1)[this.at++] = code;
  }

  /** What was written, valid until the next write. The writer starts again. */
  take(): Buffer {
    const written = this.bytes.subarray(0, this.at);
    this.at = 0;
    return written;
  }
}
