import { charset } from '../../../core/values/charset';
import { equalsIgnoringCase, foldCase, trim } from '../../../core/values';
import { defineClass, instancesOf } from '../classes';
import {
  checkIndex,
  compareStrings,
  enumeration,
  isNamed,
  JavaObject,
  Named,
  raise,
  toBuffer,
  toBytes,
  toText,
} from '../objects';
import { printf } from './printf';
import { replaceAll, replaceFirst, split, wholeRegex } from './regex';

declare module '../signature' {
  interface JavaTypes {
    Charset: Named;
    Form: Named;
  }
}

const OUTSIDE = 'StringIndexOutOfBoundsException';

export function substring(text: string, from: number, to = text.length): string {
  if (from < 0 || to > text.length || from > to) {
    raise(OUTSIDE, `${from} to ${to} is outside a text of ${text.length} characters`);
  }
  return text.slice(from, to);
}

export function encode(text: string, encoding?: string): Int8Array {
  return toBytes(charset(encoding).encode(text));
}

export function decode(bytes: Int8Array, encoding?: string): string {
  return charset(encoding).decode(toBuffer(bytes));
}

export function trimControls(text: string): string {
  return trim(text, 'both', (code) => code <= 32);
}

const letter = (code: number): string => String.fromCodePoint(code);
const letters = (codes: number[]): string => codes.map(letter).join('');
const codeAt = (text: string, at: number): number =>
  text.charCodeAt(checkIndex(at, text.length, OUTSIDE));
const language = (locale: Named): string => locale.id.slice(0, 2) || 'en';

defineClass('java.lang.String', {
  aliases: ['java.lang.CharSequence'],
  extends: ['Comparable'],
  is: (value) => typeof value === 'string',
  pure: true,
  constructors: {
    '()': () => '',
    '(String)': (text) => text ?? raise('NullPointerException'),
    '(char[])': letters,
    '(char[],int,int)': (codes, from, length) => letters(codes.slice(from, from + length)),
    '(byte[])': (bytes) => decode(bytes),
    '(byte[],String)': decode,
    '(byte[],Charset)': (bytes, { id }) => decode(bytes, id),
    '(byte[],int,int)': (bytes, from, length) => decode(bytes.subarray(from, from + length)),
    '(byte[],int,int,String)': (bytes, from, length, encoding) =>
      decode(bytes.subarray(from, from + length), encoding),
  },
  statics: {
    'String valueOf(Object)': toText,
    'String valueOf(char[])': letters,
    'String format(String,Object...)': (format, values) => printf(format, values),
    'String format(Locale,String,Object...)': ({ id }, format, values) =>
      printf(format, values, id),
    'String join(String,Object...)': (separator, parts) => parts.map(toText).join(separator),
    'String join(String,Collection)': (separator, parts) =>
      parts.toArray().map(toText).join(separator),
  },
  methods: {
    'int length()': (text) => text.length,
    'boolean isEmpty()': (text) => text === '',
    'char charAt(int)': codeAt,
    'int codePointAt(int)': (text, at) => text.codePointAt(checkIndex(at, text.length, OUTSIDE)),
    'boolean equals(Object)': (text, other) => text === other,
    'boolean contentEquals(String)': (text, other) => text === other,
    'boolean equalsIgnoreCase(String)': (text, other) =>
      other !== null && equalsIgnoringCase(text, other),
    'int compareTo(String)': compareStrings,
    'int compareToIgnoreCase(String)': (text, other) =>
      compareStrings(foldCase(text), foldCase(other)),
    'boolean contains(String)': (text, part) => text.includes(part.valueOf()),
    'boolean startsWith(String)': (text, part) => text.startsWith(part.valueOf()),
    'boolean startsWith(String,int)': (text, part, at) =>
      at >= 0 && text.startsWith(part.valueOf(), at),
    'boolean endsWith(String)': (text, part) => text.endsWith(part.valueOf()),
    'int indexOf(String)': (text, part) => text.indexOf(part.valueOf()),
    'int indexOf(String,int)': (text, part, from) => text.indexOf(part.valueOf(), from),
    'int indexOf(int)': (text, code) => text.indexOf(letter(code)),
    'int indexOf(int,int)': (text, code, from) => text.indexOf(letter(code), from),
    'int lastIndexOf(String)': (text, part) => text.lastIndexOf(part.valueOf()),
    'int lastIndexOf(String,int)': (text, part, from) =>
      from < 0 ? -1 : text.lastIndexOf(part.valueOf(), from),
    'int lastIndexOf(int)': (text, code) => text.lastIndexOf(letter(code)),
    'int lastIndexOf(int,int)': (text, code, from) =>
      from < 0 ? -1 : text.lastIndexOf(letter(code), from),
    'String substring(int)': (text, from) => substring(text, from),
    'String substring(int,int)': substring,
    'String subSequence(int,int)': substring,
    'String concat(String)': (text, more) => text + more.valueOf(),
    'String replace(String,String)': (text, part, by) =>
      text.replaceAll(part.valueOf(), by.replaceAll('$', '$$$$')),
    'String replace(char,char)': (text, code, by) => text.split(letter(code)).join(letter(by)),
    'String replaceAll(String,String)': replaceAll,
    'String replaceFirst(String,String)': replaceFirst,
    'boolean matches(String)': (text, pattern) => wholeRegex(pattern).test(text),
    'String[] split(String)': (text, pattern) => split(text, pattern),
    'String[] split(String,int)': split,
    'String toUpperCase()': (text) => text.toUpperCase(),
    'String toLowerCase()': (text) => text.toLowerCase(),
    'String toUpperCase(Locale)': (text, locale) => text.toLocaleUpperCase(language(locale)),
    'String toLowerCase(Locale)': (text, locale) => text.toLocaleLowerCase(language(locale)),
    'String trim()': trimControls,
    'String repeat(int)': (text, count) =>
      count < 0
        ? raise('IllegalArgumentException', `count is negative: ${count}`)
        : text.repeat(count),
    'String intern()': (text) => text,
    'char[] toCharArray()': (text) => text.split('').map((unit) => unit.charCodeAt(0)),
    'byte[] getBytes()': (text) => encode(text),
    'byte[] getBytes(String)': encode,
    'byte[] getBytes(Charset)': (text, { id }) => encode(text, id),
  },
});

export class StringBuilder extends JavaObject {
  constructor(public text = '') {
    super();
  }

  holding(text: string): this {
    this.text = text;
    return this;
  }

  splice(from: number, to: number, inserted: string): this {
    return this.holding(substring(this.text, 0, from) + inserted + this.text.slice(to));
  }

  override toString(): string {
    return this.text;
  }
}

defineClass('java.lang.StringBuilder', {
  aliases: ['java.lang.StringBuffer'],
  is: instancesOf(StringBuilder),
  pure: true,
  constructors: {
    '()': () => new StringBuilder(),
    '(int)': () => new StringBuilder(),
    '(String)': (text) => new StringBuilder(text.valueOf()),
  },
  methods: {
    'StringBuilder append(Object)': (self, value) => self.holding(self.text + toText(value)),
    'StringBuilder append(char[])': (self, codes) => self.holding(self.text + letters(codes)),
    'StringBuilder append(String,int,int)': (self, text, from, to) =>
      self.holding(self.text + substring(text, from, to)),
    'StringBuilder insert(int,Object)': (self, at, value) => self.splice(at, at, toText(value)),
    'StringBuilder replace(int,int,String)': (self, from, to, text) => self.splice(from, to, text),
    'StringBuilder delete(int,int)': (self, from, to) => self.splice(from, to, ''),
    'StringBuilder deleteCharAt(int)': (self, at) =>
      self.splice(checkIndex(at, self.text.length, OUTSIDE), at + 1, ''),
    'StringBuilder reverse()': (self) => self.holding([...self.text].reverse().join('')),
    'void setCharAt(int,char)': (self, at, code) =>
      self.splice(checkIndex(at, self.text.length, OUTSIDE), at + 1, letter(code)),
    'void setLength(int)': (self, length) =>
      (self.text = self.text.slice(0, length).padEnd(length, '\0')),
    'int length()': ({ text }) => text.length,
    'char charAt(int)': ({ text }, at) => codeAt(text, at),
    'int indexOf(String)': ({ text }, part) => text.indexOf(part),
    'int indexOf(String,int)': ({ text }, part, from) => text.indexOf(part, from),
    'int lastIndexOf(String)': ({ text }, part) => text.lastIndexOf(part),
    'String substring(int)': ({ text }, from) => substring(text, from),
    'String substring(int,int)': ({ text }, from, to) => substring(text, from, to),
  },
});

class StringTokenizer extends JavaObject {
  readonly tokens: string[];

  constructor(text: string, delimiters = ' \t\n\r\f') {
    super();
    this.tokens = text
      .split(new RegExp(`[${delimiters.replace(/[\\\]^-]/g, '\\$&')}]`))
      .filter(Boolean);
  }
}

defineClass('java.util.StringTokenizer', {
  is: instancesOf(StringTokenizer),
  pure: true,
  constructors: {
    '(String)': (text) => new StringTokenizer(text),
    '(String,String)': (text, delimiters) => new StringTokenizer(text, delimiters),
  },
  methods: {
    'int countTokens()': ({ tokens }) => tokens.length,
    'boolean hasMoreTokens()': ({ tokens }) => tokens.length > 0,
    'boolean hasMoreElements()': ({ tokens }) => tokens.length > 0,
    'String nextToken()': ({ tokens }) => tokens.shift() ?? raise('NoSuchElementException'),
    'Object nextElement()': ({ tokens }) => tokens.shift() ?? raise('NoSuchElementException'),
  },
});

defineClass('java.nio.charset.Charset', {
  is: isNamed('Charset'),
  pure: true,
  statics: {
    'Charset forName(String)': (name) => {
      // An unknown name fails here.
      charset(name);
      return new Named('Charset', name);
    },
    'Charset defaultCharset()': () => new Named('Charset', charset().id.replace('utf8', 'UTF-8')),
  },
  methods: { 'String name()': ({ id }) => id },
});
defineClass('java.nio.charset.StandardCharsets', {
  constants: Object.fromEntries(
    ['UTF-8', 'UTF-16', 'UTF-16BE', 'UTF-16LE', 'US-ASCII', 'ISO-8859-1'].map((id) => [
      `Charset ${id.replaceAll('-', '_')}`,
      new Named('Charset', id),
    ]),
  ),
});

defineClass('java.text.Normalizer.Form', {
  is: isNamed('Form'),
  constants: enumeration('Form', ['NFC', 'NFD', 'NFKC', 'NFKD']),
});
defineClass('java.text.Normalizer', {
  pure: true,
  statics: {
    'String normalize(String,Form)': (text, { id }) => text.normalize(id),
    'boolean isNormalized(String,Form)': (text, { id }) => text.normalize(id) === text,
  },
});
