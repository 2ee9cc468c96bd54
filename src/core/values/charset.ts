import { StringDecoder } from 'node:string_decoder';
import type IconvLite from 'iconv-lite';
import { UnsupportedError } from '../errors';
import { requirePackage } from '../require-package';
import { systemProperties } from '../variables/system-properties';

import EBCDIC from './data/ebcdic.json' with { type: 'json' };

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

/** Java's names that iconv-lite spells otherwise. */
const ALIASES: Readonly<Record<string, string | undefined>> = {
  latin1: 'iso88591',
  unicodelittleunmarked: 'utf16le',
  unicodebigunmarked: 'utf16be',
  unicode: 'utf16',
  macroman: 'macintosh',
  ms932: 'shiftjis',
  windows31j: 'shiftjis',
  ms936: 'gbk',
  ms949: 'cp949',
  ms950: 'cp950',
  ms874: 'windows874',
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

function fromTable(id: string, name: string, letters: string): Charset {
  // Of two bytes for one letter the first is written, which makes LF the new-line byte, as in Java.
  const codes = new Map([...letters].map((letter, code) => [letter, code] as const).reverse());
  const decode = (bytes: Buffer): string =>
    bytes.toString('latin1').replace(/[^]/g, (byte) => letters[byte.charCodeAt(0)]);
  return {
    id,
    name,
    isSingleByte: true,
    asciiSafe: false,
    mark: NO_MARK,
    encode: (text) =>
      Buffer.from([...text].map((letter) => codes.get(letter) ?? letters.indexOf('?'))),
    decode,
    decoder: () => ({ write: decode, end: () => undefined }),
  };
}

function fromLibrary(id: string, name: string): Charset {
  const page = (EBCDIC as Record<string, string | undefined>)[id.replace(/^(ibm|cp)0*/, '')];
  if (page) {
    return fromTable(id, name, page);
  }
  const iconv = requirePackage<typeof IconvLite>('iconv-lite');
  if (!iconv.encodingExists(id)) {
    throw new UnsupportedError(`the encoding ${name} is not supported`, { subject: name });
  }
  // Java's GBK has the euro sign in two bytes.
  if (id === 'gbk') {
    return {
      ...charset('cp936'),
      id,
      name,
      encode: (text) =>
        Buffer.concat(
          text.split(/(€)/).map((part) => charset(part === '€' ? 'gb18030' : 'cp936').encode(part)),
        ),
    };
  }
  const isUnicode = /^(utf|gb18030)/.test(id);
  // Java's plain UTF-16 is big-endian, with a mark.
  const [written, reading] =
    id === 'utf16'
      ? ['utf16be', { defaultEncoding: 'utf16be' as const }]
      : [id, { stripBOM: false }];
  const asciiSafe = !/^(utf|ucs|shiftjis|sjis|gb|big5|cp9[345]\d|windows9[345]\d)/.test(id);
  return {
    id,
    name,
    isSingleByte: asciiSafe && !id.startsWith('euc'),
    asciiSafe,
    mark: id === 'utf16' ? Buffer.of(0xfe, 0xff) : NO_MARK,
    encode: (text) =>
      iconv.encode(isUnicode ? text : text.replace(/[\u{10000}-\u{10ffff}]/gu, '?'), written),
    decode: (bytes) => iconv.decode(bytes, id, reading),
    decoder: () => iconv.getDecoder(id, reading),
  };
}

const charsets = new Map([UTF8, LATIN1].map((known) => [known.id, known]));

/** The encoding of that Java name, or the run's default for no name. */
export function charset(name?: string): Charset {
  const wanted = name || systemProperties.get('file.encoding') || 'UTF-8';
  const bare = wanted.toLowerCase().replace(/^x-|[^a-z0-9]/g, '');
  if (bare in Object.prototype) {
    throw new UnsupportedError(`the encoding ${wanted} is not supported`, { subject: wanted });
  }
  const id = ALIASES[bare] ?? bare;
  let found = charsets.get(id);
  if (!found) {
    charsets.set(id, (found = fromLibrary(id, wanted)));
  }
  return found;
}
