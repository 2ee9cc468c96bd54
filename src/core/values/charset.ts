import { StringDecoder } from 'node:string_decoder';
import type IconvLite from 'iconv-lite';
import { UnsupportedError } from '../errors';
import { requirePackage } from '../require-package';
import { systemProperties } from '../variables/system-properties';
import JAVA_CHARSETS from './data/charsets.json' with { type: 'json' };

export interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

export interface Charset {
  /** In lower case without signs: `utf8`, `iso88591`. */
  readonly id: string;
  /** For messages. */
  readonly name: string;
  readonly isSingleByte: boolean;
  /** ASCII characters are their own bytes, and those bytes occur in no other character. */
  readonly asciiSafe: boolean;
  /** What a file in this encoding starts with; empty for most. */
  readonly mark: Buffer;
  /** A character that the encoding lacks becomes one `?`. */
  readonly encode: (text: string) => Buffer;
  readonly decode: (bytes: Buffer) => string;
  /** For bytes that arrive in chunks. */
  readonly decoder: () => Decoder;
}

const NO_MARK = Buffer.alloc(0);
const QUESTION_MARK = 0x3f;
const REPLACEMENT = 0xfffd;
const BEYOND_16_BITS = /[\u{10000}-\u{10ffff}]/gu;

/** Encodings of several bytes that iconv-lite knows under another name than Java's first. */
const LIBRARY_NAMES: Readonly<Record<string, string | undefined>> = {
  windows31j: 'shiftjis',
  ibm943: 'shiftjis',
  ibm943c: 'shiftjis',
  pck: 'shiftjis',
  mswin936: 'cp936',
  eucjplinux: 'eucjp',
  eucjpopen: 'eucjp',
  ms950hkscs: 'big5hkscs',
  big5hkscs2001: 'big5hkscs',
};

/** The forms of Unicode whose files Java starts with a byte-order mark. */
const MARKED: Readonly<Record<string, string | undefined>> = {
  utf16: 'utf16be',
  utf16lebom: 'utf16le',
  utf32bebom: 'utf32be',
  utf32lebom: 'utf32le',
};

function builtIn(
  id: string,
  encoding: 'utf8' | 'latin1',
  encodable: (text: string) => string,
): Charset {
  return {
    id,
    name: encoding === 'utf8' ? 'UTF-8' : 'ISO-8859-1',
    isSingleByte: encoding === 'latin1',
    asciiSafe: true,
    mark: NO_MARK,
    encode: (text) => Buffer.from(encodable(text), encoding),
    decode: (bytes) => bytes.toString(encoding),
    decoder: () => new StringDecoder(encoding),
  };
}

export const UTF8 = builtIn('utf8', 'utf8', (text) => text.replace(/\p{Surrogate}/gu, '?'));
export const LATIN1 = builtIn('iso88591', 'latin1', (text) => text.replace(/[^\0-\xff]/gu, '?'));

/** `lastLetters` are those of the highest bytes; the bytes below them are their own letters. */
function fromTable(id: string, name: string, lastLetters: string): Charset {
  const own = 256 - lastLetters.length;
  const letters = Uint16Array.from({ length: 256 }, (_, byte) =>
    byte < own ? byte : lastLetters.charCodeAt(byte - own),
  );
  const bytesOf = new Uint8Array(0x10000).fill(letters.indexOf(QUESTION_MARK));
  // Of two bytes for one letter the first is written, which makes LF the new-line byte, as in Java.
  for (let byte = 255; byte >= 0; byte--) {
    if (letters[byte] !== REPLACEMENT) {
      bytesOf[letters[byte]] = byte;
    }
  }
  function decode(bytes: Buffer): string {
    const units = new Uint16Array(bytes.length);
    for (let at = 0; at < bytes.length; at++) {
      units[at] = letters[bytes[at]];
    }
    return Buffer.from(units.buffer).toString('utf16le');
  }
  function encode(given: string): Buffer {
    const text = given.replace(BEYOND_16_BITS, '?');
    const bytes = Buffer.allocUnsafe(text.length);
    for (let at = 0; at < text.length; at++) {
      bytes[at] = bytesOf[text.charCodeAt(at)];
    }
    return bytes;
  }
  return {
    id,
    name,
    isSingleByte: true,
    asciiSafe: own >= 127,
    mark: NO_MARK,
    encode,
    decode,
    decoder: () => ({ write: decode, end: () => undefined }),
  };
}

function fromLibrary(id: string, name: string): Charset {
  const iconv = requirePackage<typeof IconvLite>('iconv-lite');
  // Java's plain UTF-16 and UTF-32 are big-endian.
  const written = MARKED[id] ?? LIBRARY_NAMES[id] ?? id.replace(/^utf32$/, 'utf32be');
  if (!iconv.encodingExists(written)) {
    throw new UnsupportedError(`the encoding ${name} is not supported`, { subject: name });
  }
  // Java's GBK has the euro sign in two bytes.
  if (id === 'gbk') {
    const [most, euro] = ['cp936', 'gb18030'].map((other) => fromLibrary(other, name));
    return {
      ...euro,
      id,
      encode: (text) =>
        Buffer.concat(text.split(/(€)/).map((part) => (part === '€' ? euro : most).encode(part))),
    };
  }
  const isUnicode = /^(utf|cesu|gb18030)/.test(id);
  // These two take the order of their bytes from a mark.
  const isByMark = id === 'utf16' || id === 'utf32';
  const read = isByMark ? id : written;
  const reading = isByMark
    ? { defaultEncoding: written as 'utf16be' }
    : { stripBOM: Object.hasOwn(MARKED, id) };
  const asciiSafe = !/^(utf|ucs|shiftjis|sjis|gb|big5|cp9[345]\d|windows9[345]\d)/.test(written);
  return {
    id,
    name,
    isSingleByte: asciiSafe && !/^(euc|cesu)/.test(written),
    asciiSafe,
    mark: MARKED[id] ? iconv.encode('\ufeff', written) : NO_MARK,
    encode: (text) => iconv.encode(isUnicode ? text : text.replace(BEYOND_16_BITS, '?'), written),
    decode: (bytes) => iconv.decode(bytes, read, reading),
    decoder: () => iconv.getDecoder(read, reading),
  };
}

const charsets = new Map([UTF8, LATIN1].map((known) => [known.id, known]));

function load(bare: string, name: string): Charset {
  const [names, letters] = JAVA_CHARSETS.find(([all]) => all.split(' ').includes(bare)) ?? [bare];
  const [id] = names.split(' ');
  return charsets.get(id) ?? (letters ? fromTable(id, name, letters) : fromLibrary(id, name));
}

/** The encoding of that Java name, or the run's default for no name. */
export function charset(name?: string): Charset {
  const wanted = name || systemProperties.get('file.encoding') || 'UTF-8';
  const bare = wanted.toLowerCase().replace(/^x-|[^a-z0-9]/g, '');
  if (bare in Object.prototype) {
    throw new UnsupportedError(`the encoding ${wanted} is not supported`, { subject: wanted });
  }
  let found = charsets.get(bare);
  if (!found) {
    found = load(bare, wanted);
    charsets.set(bare, found);
  }
  return found;
}
