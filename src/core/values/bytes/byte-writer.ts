import { UTF8 } from '../charset';
import { CR } from './cursor';

const POWERS = Int32Array.from({ length: 10 }, (_, n) => 10 ** n);
/** The two digits of each number below 100, as a little-endian word. */
export const DIGIT_PAIRS = Uint16Array.from(
  { length: 100 },
  (_, n) => (48 + Math.floor(n / 10)) | ((48 + (n % 10)) << 8),
);

/** Beyond this, the calls into Node take less time than a loop over the letters. */
const LONG_TEXT = 1000;
const SURROGATE = /[\ud800-\udfff]/;

const viewOf = (bytes: Buffer): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/**
 * A growing buffer of UTF-8 text. Whoever writes into `bytes` or their `view` directly calls
 * `reserve` first.
 */
export class ByteWriter {
  bytes: Buffer;
  view: DataView;
  at = 0;

  constructor(room = 4000) {
    this.bytes = Buffer.allocUnsafe(room);
    this.view = viewOf(this.bytes);
  }

  reserve(length: number): Buffer {
    if (this.at + length > this.bytes.length) {
      this.grow(length);
    }
    return this.bytes;
  }

  raw(bytes: Uint8Array): void {
    this.reserve(bytes.length).set(bytes, this.at);
    this.at += bytes.length;
  }

  text(text: string): void {
    if (!this.plainText(text, -1, -1, -1)) {
      this.raw(UTF8.encode(text));
    }
  }

  /**
   * Writes a text unless it holds one of two ASCII characters, a control character up to the line
   * breaks or a surrogate, and tells whether it did.
   */
  plainText(text: string, first: number, second: number, lastControl = CR): boolean {
    if (text.length > LONG_TEXT) {
      return this.longPlainText(text, first, second, lastControl);
    }
    const bytes = this.reserve(text.length * 3);
    let { at } = this;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code < 0x80) {
        if (code <= lastControl || code === first || code === second) {
          return false;
        }
        bytes[at++] = code;
        continue;
      }
      if (code < 0x800) {
        bytes[at++] = 0xc0 | (code >> 6);
      } else if ((code & 0xf800) === 0xd800) {
        return false;
      } else {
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
    if (value > 0x7fffffff) {
      return this.text(String(value).padStart(least, '0'));
    }
    let rest = value | 0;
    let length = 1;
    while (length < 10 && rest >= POWERS[length]) {
      length++;
    }
    if (length < least) {
      length = least;
    }
    const bytes = this.reserve(length);
    const { at: start, view } = this;
    let at = (this.at = start + length);
    while (at - start > 1) {
      const hundreds = (rest / 100) | 0;
      view.setUint16((at -= 2), DIGIT_PAIRS[rest - hundreds * 100], true);
      rest = hundreds;
    }
    if (at > start) {
      bytes[start] = 48 + rest;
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

  private longPlainText(text: string, first: number, second: number, lastControl: number): boolean {
    const controls = Array.from({ length: lastControl + 1 }, (_, code) => code);
    const has = (code: number): boolean => code >= 0 && text.includes(String.fromCharCode(code));
    if (has(first) || has(second) || controls.some(has) || SURROGATE.test(text)) {
      return false;
    }
    this.at += this.reserve(Buffer.byteLength(text)).write(text, this.at);
    return true;
  }

  private grow(length: number): void {
    const larger = Buffer.allocUnsafe(2 * (this.at + length));
    this.bytes.copy(larger, 0, 0, this.at);
    [this.bytes, this.view] = [larger, viewOf(larger)];
  }
}
