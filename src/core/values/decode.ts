/**
 * The one way from a document's bytes to its text. The encoding is that of a byte-order mark, or
 * else the one that is named. No other is ever tried.
 */
import { isAscii, isUtf8 } from 'node:buffer';
import { quote } from '../errors';
import { defineGuard, type Whereabouts } from '../guards';
import { limit, limitExceeded } from '../limits';
import { heapRoom, moreHeap } from '../run/heap';
import { type Charset, charset, type Decoder, UTF8 } from './charset';

/** `xml` stands for the one in the document's declaration, or else UTF-8. */
export type Encoding = Charset | 'xml';

const REPLACEMENT = '\ufffd';
/** Enough for an XML declaration. */
const HEAD_BYTES = 256;
/** Small enough for what is made of one piece to die young. */
const PIECE_BYTES = 32 * 1024;

/** With the length of each. XML may start with `<?` in the place of a mark. */
const MARKS = [
  ['efbbbf', 'UTF-8', 3],
  ['fffe0000', 'UTF-32LE', 4],
  ['0000feff', 'UTF-32BE', 4],
  ['fffe', 'UTF-16LE', 2],
  ['feff', 'UTF-16BE', 2],
  ['3c003f00', 'UTF-16LE', 0],
  ['003c003f', 'UTF-16BE', 0],
] as const;

export const badBytes = defineGuard<{ text: string; encoding: string }>({
  kind: 'garbled-text',
  fails: 'row',
  sentence: ({ text, encoding }) =>
    `${quote(text)} has bytes that are not ${encoding}; name the true encoding, such as windows-1252`,
});

const misreadUtf8 = defineGuard<{ text: string; encoding: string }>({
  kind: 'garbled-text',
  fails: 'row',
  sentence: ({ text, encoding }) =>
    `${quote(text)} is saved in UTF-8, but read as ${encoding}; set the encoding to UTF-8`,
});

/** The name of the encoding that the first bytes announce, and the length of their mark. */
export function markOf(
  head: Buffer,
): { readonly name: string; readonly length: number } | undefined {
  const start = head.toString('hex', 0, 4);
  const found = MARKS.find(([mark]) => start.startsWith(mark));
  return found && { name: found[1], length: found[2] };
}

function declaredIn(head: Buffer): Charset {
  const declaration = head.toString('latin1', 0, HEAD_BYTES);
  const name = /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(declaration)?.[1];
  // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
  return name && !/^(utf-?(16|32)|ucs|unicode)/i.test(name) ? charset(name) : UTF8;
}

function occurrences<T>(within: { indexOf(what: T, from: number): number }, what: T): number {
  let found = 0;
  for (let at = within.indexOf(what, 0); at >= 0; at = within.indexOf(what, at + 1)) {
    found++;
  }
  return found;
}

/** Whether they are UTF-8, but for a last character that may be cut off. */
export function startsAsUtf8(bytes: Buffer): boolean {
  const tail = bytes.subarray(-3);
  const lastStart = tail.findLastIndex((byte) => byte >= 0xc0);
  const whole = lastStart < 0 ? bytes : bytes.subarray(0, lastStart - tail.length);
  return isUtf8(bytes) || (isUtf8(whole) && !isAscii(whole));
}

/** The part of a text around its first fault, for a message. */
function excerpt(text: string, fault: number): string {
  const start = Math.max(text.lastIndexOf('\n', fault) + 1, fault - 60);
  return text.slice(start, fault + 60).split(/[\r\n]/)[0];
}

/**
 * Decodes one document, and notes whether its bytes fit. Those that do not fit do harm only once a
 * value that has them is used, so whoever uses one calls `check`.
 */
export class Decoding {
  private used = UTF8;
  private decoder: Decoder | undefined;
  private previous: Buffer = Buffer.alloc(0);
  private hasBadBytes = false;
  /** Told by the first bytes outside ASCII, under an encoding that takes any bytes. */
  private isMisreadUtf8: boolean | undefined;

  constructor(private readonly encoding: Encoding) {}

  get isUtf8(): boolean {
    return this.used === UTF8;
  }

  get encodingName(): string {
    return this.used.name;
  }

  /** Whether any text so far may be other than what was saved. */
  get isDamaged(): boolean {
    return this.hasBadBytes || this.isMisreadUtf8 === true;
  }

  /** Where the first character is that shows the damage; -1 if the text is whole. */
  faultIn(text: string): number {
    if (this.isMisreadUtf8) {
      return text.search(/[^\0-\x7f]/);
    }
    return this.badByteIn(text);
  }

  badByteIn(text: string): number {
    return this.hasBadBytes ? text.indexOf(REPLACEMENT) : -1;
  }

  /** Trips a guard if a text from this document is garbled. */
  check(text: string, place: Whereabouts): void {
    const fault = this.faultIn(text);
    if (fault >= 0) {
      const guard = this.isMisreadUtf8 ? misreadUtf8 : badBytes;
      guard.trip({ ...place, text: excerpt(text, fault), encoding: this.used.name });
    }
  }

  whole(bytes: Buffer): string {
    return this.write(this.begin(bytes)) + this.end();
  }

  /** For a cell that is cut out of a record by its bytes. */
  part(bytes: Buffer): string {
    this.used = this.encoding === 'xml' ? UTF8 : this.encoding;
    const text = this.used.decode(bytes);
    this.examine(bytes, text);
    return text;
  }

  async *stream(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncIterable<string> {
    for await (const chunk of this.withoutMark(chunks)) {
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
        yield this.write(chunk.subarray(at, at + PIECE_BYTES));
      }
    }
    yield this.end();
  }

  /** The text as UTF-8. What is that already passes unseen, so hand its lines to `notice`. */
  async *utf8Stream(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const chunk of this.withoutMark(chunks)) {
      yield this.used === UTF8 ? chunk : Buffer.from(this.write(chunk));
    }
    yield Buffer.from(this.end());
  }

  /** Looks at whole lines from `utf8Stream`, and tells whether they may be garbled. */
  notice(lines: Buffer): boolean {
    if (this.used !== UTF8) {
      return this.isMisreadUtf8 ? !isAscii(lines) : this.hasBadBytes && lines.includes(REPLACEMENT);
    }
    const isBad = !isUtf8(lines);
    this.hasBadBytes ||= isBad;
    return isBad;
  }

  private begin(head: Buffer): Buffer {
    const mark = markOf(head);
    if (mark) {
      this.used = charset(mark.name);
    } else {
      this.used = this.encoding === 'xml' ? declaredIn(head) : this.encoding;
    }
    return head.subarray(mark?.length);
  }

  private async *withoutMark(
    chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  ): AsyncIterable<Buffer> {
    const needed = this.encoding === 'xml' ? HEAD_BYTES : 4;
    let head: Buffer | undefined = Buffer.alloc(0);
    for await (const chunk of chunks) {
      if (!head) {
        yield chunk;
        continue;
      }
      head = head.length > 0 ? Buffer.concat([head, chunk]) : chunk;
      if (head.length >= needed) {
        yield this.begin(head);
        head = undefined;
      }
    }
    if (head) {
      yield this.begin(head);
    }
  }

  private write(bytes: Buffer): string {
    this.decoder ??= this.used.decoder();
    const text = this.decoder.write(bytes);
    this.examine(bytes, text);
    this.previous = bytes;
    return text;
  }

  private examine(bytes: Buffer, text: string): void {
    const { isSingleByte, asciiSafe } = this.used;
    if (isSingleByte && asciiSafe && this.isMisreadUtf8 === undefined && !isAscii(bytes)) {
      this.isMisreadUtf8 = startsAsUtf8(bytes);
    }
    if (!this.hasBadBytes && text.includes(REPLACEMENT)) {
      this.hasBadBytes = occurrences(text, REPLACEMENT) > this.savedReplacements(bytes);
    }
  }

  /** A document may hold the replacement character as a letter of its own. */
  private savedReplacements(bytes: Buffer): number {
    const saved = this.used.encode(REPLACEMENT);
    const begun = this.previous.subarray(1 - saved.length);
    return saved.length < 2 ? 0 : occurrences(Buffer.concat([begun, bytes]), saved);
  }

  private end(): string {
    const rest = this.decoder?.end() ?? '';
    this.hasBadBytes ||= rest.includes(REPLACEMENT);
    return rest;
  }
}

/** The text of a document that is used as a whole. */
export function decode(bytes: Buffer, encoding: Encoding, where: string): string {
  const decoding = new Decoding(encoding);
  const text = decoding.whole(bytes);
  decoding.check(text, { where });
  return text;
}

/** As `decode`, a piece at a time. */
export async function* decodeStream(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  encoding: Encoding,
  where?: string,
): AsyncIterable<string> {
  const decoding = new Decoding(encoding);
  for await (const text of decoding.stream(chunks)) {
    decoding.check(text, { where });
    yield text;
  }
}

const SURELY_SHORT = 4_000_000;

/** A text that is held whole is there twice for a moment. */
function requireTextRoom(length: number): void {
  if (length > limit('PAN_MAX_DOCUMENT_CHARACTERS')) {
    throw limitExceeded('PAN_MAX_DOCUMENT_CHARACTERS', 'the document is too long to be held whole');
  }
  if (length > SURELY_SHORT && 3 * length > heapRoom()) {
    throw limitExceeded(
      'PAN_MAX_HEAP_PERCENT',
      `the document is too long for the heap; allow more with ${moreHeap()}`,
    );
  }
}

export async function wholeText(pieces: AsyncIterable<string> | string): Promise<string> {
  if (typeof pieces === 'string') {
    return pieces;
  }
  const all: string[] = [];
  let length = 0;
  for await (const piece of pieces) {
    length += piece.length;
    requireTextRoom(length);
    all.push(piece);
  }
  return all.join('');
}
