/** Kettle's own helpers, and those of commons-lang that it ships. */
import { EOL } from 'node:os';
import path from 'node:path';
import { capitalize, onlyDigits, withoutDigits } from '../../../core/values/edit-text';
import {
  escapeHtml,
  escapeSql,
  escapeXmlToAscii,
  unescapeHtml,
  unescapeXml,
} from '../../../text/escape';
import { levenshtein } from '../../../core/edit-distance';
import { Decimal, equalsIgnoringCase, toInt, trim } from '../../../core/values';
import { decryptPassword, encryptPassword } from '../../../core/variables/passwords';
import { defineClass } from '../classes';
import { toText } from '../objects';
import { parseDouble, parseLong } from './numbers';
import { trimControls } from './strings';

const orNull =
  <A extends unknown[]>(edit: (text: string, ...rest: A) => unknown) =>
  (text: string | null, ...rest: A): unknown =>
    text === null ? null : edit(text, ...rest);
const isBlank = (text: string | null): boolean => !text || trim(text) === '';

function orElse<T>(parse: (text: string) => T) {
  return (text: string, fallback: T): T => {
    try {
      return parse(text);
    } catch {
      return fallback;
    }
  };
}

defineClass('org.pentaho.di.core.Const', {
  aliases: ['org.pentaho.di.core.util.Utils'],
  pure: true,
  constants: { 'String CR': EOL, 'String FILE_SEPARATOR': path.sep },
  statics: {
    'String NVL(String,String)': (text, fallback) => text || fallback,
    'boolean isEmpty(String)': (text) => !text,
    'boolean isEmpty(Object[])': (items) => !items?.length,
    'boolean isEmpty(Collection)': (items) => !items?.size,
    'boolean isWindows()': () => process.platform === 'win32',
    'int toInt(String,int)': (text, fallback) => toInt(text ?? undefined, fallback),
    'long toLong(String,long)': orElse(parseLong),
    'double toDouble(String,double)': orElse(parseDouble),
    'double round(double,int)': (value, places) =>
      Number.isFinite(value)
        ? Decimal.ofNumber(value).round(places, 'HALF_EVEN').toNumber()
        : value,
    'String trim(String)': orNull((text) => trim(text)),
    'String ltrim(String)': orNull((text) => trim(text, 'left')),
    'String rtrim(String)': orNull((text) => trim(text, 'right')),
    'String rightPad(String,int)': (text, length) => (text ?? '').padEnd(length).slice(0, length),
    'String replace(String,String,String)': orNull((text, part: string, by: string) =>
      text.split(part).join(by),
    ),
    'String initCap(String)': capitalize,
    'String getDigitsOnly(String)': onlyDigits,
    'String removeDigits(String)': withoutDigits,
    'byte[] createByteArray(int)': (length) => new Int8Array(length),
  },
});

defineClass('org.pentaho.di.core.encryption.Encr', {
  statics: {
    'String encryptPassword(String)': (password) =>
      encryptPassword(password ?? '').replace(/^Encrypted /, ''),
    'String encryptPasswordIfNotUsingVariables(String)': (password) =>
      /\$\{.+\}|%%.+%%/.test(password) ? password : encryptPassword(password ?? ''),
    'String decryptPassword(String)': (digits) => decryptPassword(`Encrypted ${digits ?? ''}`),
    'String decryptPasswordOptionallyEncrypted(String)': orNull(decryptPassword),
  },
});

defineClass('org.pentaho.di.core.util.StringUtil', {
  statics: {
    'boolean isEmpty(String)': (text) => !text,
    'String initCap(String)': (text) =>
      trimControls(text ?? '') && text.charAt(0).toUpperCase() + text.slice(1),
    'String generateRandomString(int,String,String,boolean)': (length, prefix, suffix, upper) => {
      const letters = Array.from({ length }, () =>
        String.fromCharCode(97 + Math.floor(Math.random() * 26)),
      ).join('');
      const text = (prefix ?? '') + letters + (suffix ?? '');
      return upper ? text.toUpperCase() : text;
    },
  },
});

const before = (text: string, at: number): string => (at < 0 ? text : text.slice(0, at));
const after = (text: string, at: number, { length }: string): string =>
  at < 0 ? '' : text.slice(at + length);
const leftPad = orNull((text, length: number, filler: string = ' ') =>
  text.padStart(length, filler),
);
const rightPad = orNull((text, length: number, filler: string = ' ') =>
  text.padEnd(length, filler),
);
const joined = (items: unknown[], separator: string | null): string =>
  items.map((item) => toText(item ?? '')).join(separator ?? '');

defineClass('org.apache.commons.lang.StringUtils', {
  aliases: ['org.apache.commons.lang3.StringUtils'],
  pure: true,
  constants: { 'String EMPTY': '' },
  statics: {
    'boolean isEmpty(String)': (text) => !text,
    'boolean isNotEmpty(String)': (text) => Boolean(text),
    'boolean isBlank(String)': isBlank,
    'boolean isNotBlank(String)': (text) => !isBlank(text),
    'boolean isNumeric(String)': (text) => text !== null && /^\p{Nd}*$/u.test(text),
    'boolean equals(String,String)': (a, b) => a === b,
    'boolean equalsIgnoreCase(String,String)': (a, b) =>
      a === b || (a !== null && b !== null && equalsIgnoringCase(a, b)),
    'boolean contains(String,String)': (text, part) =>
      part !== null && (text?.includes(part) ?? false),
    'String defaultString(String)': (text) => text ?? '',
    'String defaultString(String,String)': (text, fallback) => text ?? fallback,
    'String defaultIfEmpty(String,String)': (text, fallback) => text || fallback,
    'String trim(String)': orNull(trimControls),
    'String trimToEmpty(String)': (text) => trimControls(text ?? ''),
    'String trimToNull(String)': (text) => trimControls(text ?? '') || null,
    'String upperCase(String)': orNull((text) => text.toUpperCase()),
    'String lowerCase(String)': orNull((text) => text.toLowerCase()),
    'String capitalize(String)': orNull((text) => text.charAt(0).toUpperCase() + text.slice(1)),
    'String reverse(String)': orNull((text) => [...text].reverse().join('')),
    'String repeat(String,int)': orNull((text, count: number) => text.repeat(Math.max(0, count))),
    'String stripAccents(String)': orNull((text) =>
      text.normalize('NFD').replace(/[\u0300-\u036f]/g, ''),
    ),
    'String left(String,int)': orNull((text, length: number) => text.slice(0, Math.max(0, length))),
    'String right(String,int)': orNull((text, length: number) =>
      length > 0 ? text.slice(-length) : '',
    ),
    'String substring(String,int)': orNull((text, from: number) => text.slice(from)),
    'String substring(String,int,int)': orNull((text, from: number, to: number) =>
      text.slice(from, to),
    ),
    'String substringBefore(String,String)': orNull((text, mark: string) =>
      before(text, text.indexOf(mark)),
    ),
    'String substringBeforeLast(String,String)': orNull((text, mark: string) =>
      before(text, text.lastIndexOf(mark)),
    ),
    'String substringAfter(String,String)': orNull((text, mark: string) =>
      after(text, text.indexOf(mark), mark),
    ),
    'String substringAfterLast(String,String)': orNull((text, mark: string) =>
      after(text, text.lastIndexOf(mark), mark),
    ),
    'String replace(String,String,String)': orNull((text, part: string, by: string) =>
      part && by !== null ? text.split(part).join(by) : text,
    ),
    'String leftPad(String,int)': leftPad,
    'String leftPad(String,int,String)': leftPad,
    'String leftPad(String,int,char)': (text, length, code) =>
      leftPad(text, length, String.fromCharCode(code)),
    'String rightPad(String,int)': rightPad,
    'String rightPad(String,int,String)': rightPad,
    'String rightPad(String,int,char)': (text, length, code) =>
      rightPad(text, length, String.fromCharCode(code)),
    'String join(Object[],String)': joined,
    'String join(Collection,String)': (items, separator) => joined(items.toArray(), separator),
    'int countMatches(String,String)': (text, part) =>
      text && part ? text.split(part).length - 1 : 0,
    'int getLevenshteinDistance(String,String)': levenshtein,
  },
});

defineClass('org.apache.commons.lang.StringEscapeUtils', {
  pure: true,
  statics: {
    'String escapeXml(String)': orNull(escapeXmlToAscii),
    'String unescapeXml(String)': orNull(unescapeXml),
    'String escapeHtml(String)': orNull(escapeHtml),
    'String unescapeHtml(String)': orNull(unescapeHtml),
    'String escapeSql(String)': orNull(escapeSql),
  },
});

// `Array.newInstance(java.lang.Byte.TYPE, n)` is how a script makes a Java array.
defineClass('java.lang.reflect.Array', {
  statics: {
    'Object newInstance(Object,int)': (type, length) =>
      toText(type) === 'byte' ? new Int8Array(length) : Array<unknown>(length).fill(null),
  },
});
