/** Base64, hex, digests, URL encoding and random values. */
import type * as Crypto from 'node:crypto';
import { EOL } from 'node:os';
import { requirePackage } from '../../../core/require-package';
import { percentEscaped } from '../../../core/values/edit-text';
import { wrapInteger } from '../../../core/values';
import { defineClass, instancesOf } from '../classes';
import { isNamed, JavaObject, Named, raise, toBuffer, toBytes } from '../objects';
import { decode, encode } from './strings';

declare module '../signature' {
  interface JavaTypes {
    SecretKeySpec: SecretKey;
  }
}

const crypto = (): typeof Crypto => requirePackage('node:crypto');
const base64 = (bytes: Int8Array): string => toBuffer(bytes).toString('base64');
const fromBase64 = (text: string): Int8Array => toBytes(Buffer.from(text, 'base64'));
const chunked = (text: string): string => text.replace(/.{1,76}/g, '$&\r\n');
const hex = (bytes: Int8Array): string => toBuffer(bytes).toString('hex');
const fromHex = (text: string): Int8Array =>
  /^([\da-f]{2})*$/i.test(text)
    ? toBytes(Buffer.from(text, 'hex'))
    : raise('IllegalArgumentException', `${text} is not hexadecimal`);
const codes = (text: string): number[] => [...Buffer.from(text)];
const utf8 = (text: string): Int8Array => encode(text, 'UTF-8');

defineClass('org.apache.commons.codec.binary.Base64', {
  name: 'CommonsBase64',
  is: isNamed('CommonsBase64'),
  pure: true,
  constructors: { '()': () => new Named('CommonsBase64', 'Base64') },
  statics: {
    'byte[] encodeBase64(byte[])': (bytes) => utf8(base64(bytes)),
    'byte[] encodeBase64(byte[],boolean)': (bytes, inLines) =>
      utf8(inLines ? chunked(base64(bytes)) : base64(bytes)),
    'byte[] encodeBase64Chunked(byte[])': (bytes) => utf8(chunked(base64(bytes))),
    'String encodeBase64String(byte[])': base64,
    'String encodeBase64URLSafeString(byte[])': (bytes) => toBuffer(bytes).toString('base64url'),
    'byte[] decodeBase64(byte[])': (bytes) => fromBase64(decode(bytes, 'UTF-8')),
    'byte[] decodeBase64(String)': fromBase64,
  },
  methods: {
    'byte[] encode(byte[])': (_, bytes) => utf8(base64(bytes)),
    'String encodeToString(byte[])': (_, bytes) => base64(bytes),
    'String encodeAsString(byte[])': (_, bytes) => base64(bytes),
    'byte[] decode(byte[])': (_, bytes) => fromBase64(decode(bytes, 'UTF-8')),
    'byte[] decode(String)': (_, text) => fromBase64(text),
  },
});

function encodeAs({ id }: Named, bytes: Int8Array): string {
  let text = base64(bytes);
  if (id.includes('url')) {
    text = text.replaceAll('+', '-').replaceAll('/', '_');
  }
  if (id.includes('bare')) {
    text = text.replace(/=+$/, '');
  }
  return id.includes('mime') ? chunked(text).trimEnd() : text;
}

defineClass('java.util.Base64.Encoder', {
  aliases: ['java.util.Base64.Decoder'],
  is: isNamed('Encoder'),
  pure: true,
  methods: {
    'String encodeToString(byte[])': encodeAs,
    'byte[] encode(byte[])': (self, bytes) => utf8(encodeAs(self, bytes)),
    'Encoder withoutPadding()': ({ id }) => new Named('Encoder', `${id} bare`),
    'byte[] decode(String)': (_, text) => fromBase64(text),
    'byte[] decode(byte[])': (_, bytes) => fromBase64(decode(bytes, 'UTF-8')),
  },
});

defineClass('java.util.Base64', {
  pure: true,
  statics: Object.fromEntries(
    ['', 'Url', 'Mime'].flatMap((kind) =>
      ['Encoder', 'Decoder'].map((role) => [
        `Encoder get${kind}${role}()`,
        () => new Named('Encoder', kind.toLowerCase()),
      ]),
    ),
  ),
});

const inLines = (bytes: Int8Array): string => chunked(base64(bytes)).replaceAll('\r\n', EOL);

// Java 9 has dropped these two, so the JVM cannot serve them.
defineClass('sun.misc.BASE64Encoder', {
  is: isNamed('BASE64Encoder'),
  pure: true,
  constructors: { '()': () => new Named('BASE64Encoder', 'BASE64Encoder') },
  methods: {
    // Only a full line of 57 bytes is ended.
    'String encode(byte[])': (_, bytes) =>
      bytes.length % 57 === 0 ? inLines(bytes) : inLines(bytes).trimEnd(),
    'String encodeBuffer(byte[])': (_, bytes) => inLines(bytes),
  },
});
defineClass('sun.misc.BASE64Decoder', {
  is: isNamed('BASE64Decoder'),
  pure: true,
  constructors: { '()': () => new Named('BASE64Decoder', 'BASE64Decoder') },
  methods: { 'byte[] decodeBuffer(String)': (_, text) => fromBase64(text) },
});

defineClass('org.apache.commons.codec.binary.Hex', {
  is: isNamed('Hex'),
  pure: true,
  constructors: { '()': () => new Named('Hex', 'Hex') },
  statics: {
    'String encodeHexString(byte[])': hex,
    'char[] encodeHex(byte[])': (bytes) => codes(hex(bytes)),
    'byte[] decodeHex(char[])': (digits) => fromHex(Buffer.from(digits).toString()),
    'byte[] decodeHex(String)': fromHex,
  },
  methods: {
    'byte[] encode(byte[])': (_, bytes) => utf8(hex(bytes)),
    'byte[] decode(byte[])': (_, bytes) => fromHex(decode(bytes)),
  },
});

defineClass('org.apache.commons.codec.binary.StringUtils', {
  name: 'CodecStringUtils',
  pure: true,
  statics: {
    'String newStringUtf8(byte[])': (bytes) => bytes && decode(bytes, 'UTF-8'),
    'String newString(byte[],String)': (bytes, encoding) => bytes && decode(bytes, encoding),
    'byte[] getBytesUtf8(String)': (text) => (text === null ? null : utf8(text)),
  },
});

defineClass('javax.xml.bind.DatatypeConverter', {
  pure: true,
  statics: {
    'String printBase64Binary(byte[])': base64,
    'byte[] parseBase64Binary(String)': fromBase64,
    'String printHexBinary(byte[])': (bytes) => hex(bytes).toUpperCase(),
    'byte[] parseHexBinary(String)': fromHex,
  },
});

export class SecretKey extends JavaObject {
  constructor(
    readonly bytes: Int8Array,
    readonly algorithm: string,
  ) {
    super();
  }
}

class Digest extends JavaObject {
  secret: SecretKey | undefined;
  private readonly algorithm: string;
  private parts: Buffer[] = [];

  constructor(name: string) {
    super();
    this.algorithm = name
      .toLowerCase()
      .replace(/^hmac|-/g, '')
      .replace(/^sha$/, 'sha1');
    if (!/^(md5|sha(1|224|256|384|512))$/.test(this.algorithm)) {
      raise('NoSuchAlgorithmException', `${name} is not available`);
    }
  }

  update(bytes: Int8Array): this {
    this.parts.push(Buffer.from(toBuffer(bytes)));
    return this;
  }

  finish(): Int8Array {
    const hash = this.secret
      ? crypto().createHmac(this.algorithm, toBuffer(this.secret.bytes))
      : crypto().createHash(this.algorithm);
    for (const part of this.parts) {
      hash.update(part);
    }
    this.parts = [];
    return toBytes(hash.digest());
  }
}

defineClass('javax.crypto.spec.SecretKeySpec', {
  is: instancesOf(SecretKey),
  pure: true,
  constructors: {
    '(byte[],String)': (bytes, algorithm) => new SecretKey(bytes.slice(), algorithm),
  },
  methods: {
    'byte[] getEncoded()': ({ bytes }) => bytes.slice(),
    'String getAlgorithm()': ({ algorithm }) => algorithm,
  },
});

defineClass('java.security.MessageDigest', {
  aliases: ['javax.crypto.Mac'],
  is: instancesOf(Digest),
  pure: true,
  statics: { 'MessageDigest getInstance(String)': (name) => new Digest(name) },
  methods: {
    'void init(SecretKeySpec)': (self, secret) => (self.secret = secret),
    'void update(byte[])': (self, bytes) => self.update(bytes),
    'void update(byte[],int,int)': (self, bytes, from, length) =>
      self.update(bytes.subarray(from, from + length)),
    'void reset()': (self) => self.finish(),
    'byte[] digest()': (self) => self.finish(),
    'byte[] digest(byte[])': (self, bytes) => self.update(bytes).finish(),
    'byte[] doFinal()': (self) => self.finish(),
    'byte[] doFinal(byte[])': (self, bytes) => self.update(bytes).finish(),
  },
});

defineClass('org.apache.commons.codec.digest.DigestUtils', {
  pure: true,
  statics: Object.fromEntries(
    ['md5', 'sha', 'sha1', 'sha256', 'sha384', 'sha512'].flatMap((name) => {
      const digest = (data: string | Int8Array): Int8Array =>
        new Digest(name).update(typeof data === 'string' ? utf8(data) : data).finish();
      return ['String', 'byte[]'].flatMap(
        (type): [string, (data: string | Int8Array) => unknown][] => [
          [`byte[] ${name}(${type})`, digest],
          [`String ${name}Hex(${type})`, (data) => hex(digest(data))],
        ],
      );
    }),
  ),
});

function urlEncode(text: string, encoding?: string): string {
  return text
    .replace(/[^\w.* -]+/gu, (run) => percentEscaped(toBuffer(encode(run, encoding))))
    .replaceAll(' ', '+');
}

function urlDecode(text: string, encoding?: string): string {
  return text
    .replaceAll('+', ' ')
    .replace(/(%.{0,2})+/g, (run) => decode(fromHex(run.replaceAll('%', '') || run), encoding));
}

defineClass('java.net.URLEncoder', {
  pure: true,
  statics: { 'String encode(String)': urlEncode, 'String encode(String,String)': urlEncode },
});
defineClass('java.net.URLDecoder', {
  pure: true,
  statics: { 'String decode(String)': urlDecode, 'String decode(String,String)': urlDecode },
});

defineClass('java.util.UUID', {
  is: isNamed('UUID'),
  statics: {
    'UUID randomUUID()': () => new Named('UUID', crypto().randomUUID()),
    'UUID fromString(String)': (text) =>
      new Named(
        'UUID',
        /^[\da-f]+(-[\da-f]+){4}$/i.test(text)
          ? text.toLowerCase()
          : raise('IllegalArgumentException', `Invalid UUID string: ${text}`),
      ),
    'UUID nameUUIDFromBytes(byte[])': (name) => {
      const bytes = new Digest('md5').update(name).finish();
      bytes[6] = (bytes[6] & 0x0f) | 0x30;
      bytes[8] = (bytes[8] & 0x3f) | 0x80;
      return new Named('UUID', hex(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'));
    },
  },
});

/** Java's generator, so that a seed gives the same numbers. */
class Random extends JavaObject {
  private state: bigint;

  constructor(seed: number | bigint = Math.floor(Math.random() * 2 ** 48)) {
    super();
    this.state = BigInt.asUintN(48, BigInt(seed) ^ 0x5deece66dn);
  }

  next(bits: number): number {
    this.state = BigInt.asUintN(48, this.state * 0x5deece66dn + 11n);
    return Number(this.state >> BigInt(48 - bits)) | 0;
  }

  below(bound: number): number {
    if (bound <= 0) {
      raise('IllegalArgumentException', 'bound must be positive');
    }
    if ((bound & (bound - 1)) === 0) {
      return Math.floor((this.next(31) / 2 ** 31) * bound);
    }
    const drawn = this.next(31);
    return drawn - (drawn % bound) + bound > 2 ** 31 ? this.below(bound) : drawn % bound;
  }
}

defineClass('java.util.Random', {
  is: instancesOf(Random),
  constructors: { '()': () => new Random(), '(long)': (seed) => new Random(seed) },
  methods: {
    'int nextInt()': (self) => self.next(32),
    'int nextInt(int)': (self, bound) => self.below(bound),
    'long nextLong()': (self) =>
      wrapInteger((BigInt(self.next(32)) << 32n) + BigInt(self.next(32))),
    'boolean nextBoolean()': (self) => self.next(1) === 1,
    'float nextFloat()': (self) => self.next(24) / 2 ** 24,
    'double nextDouble()': (self) => (self.next(26) * 2 ** 27 + self.next(27)) / 2 ** 53,
  },
});
