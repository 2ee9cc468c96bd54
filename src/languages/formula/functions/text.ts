import { DataError, quote } from '../../../core/errors';
import { charset } from '../../../core/values/charset';
import { percentEscaped } from '../../../core/values/edit-text';
import { dateFormatter } from '../../../core/values/date-format';
import { javaRegex } from '../../../core/values/java-regex';
import { DATE_STYLES, localeNamed } from '../../../core/values/locale';
import { isWhitespace, trim } from '../../../core/values/java-text';
import { decimalFormatter, numberFormatter } from '../../../core/values/number-format';
import { numberMask } from '../../../core/values/number-mask';
import {
  asNumber,
  decimal,
  Double,
  flatten,
  isNumber,
  Moment,
  type Operand,
  toDouble,
  toLogical,
  toNumber,
  toPlainText,
  toText,
} from '../operand';
import { atLeast, eager, type FormulaFunction, type Functions, lazy, MANY } from './define';

function textual(
  least: number,
  most: number,
  apply: (...texts: string[]) => Operand,
): FormulaFunction {
  return eager(least, most, (...values) => apply(...values.map(toText)));
}

/** Keeps what was made for the last text, which in most formulas is a constant. */
function remembering<T>(make: (text: string) => T): (text: string) => T {
  let last: { text: string; made: T } | undefined;
  return (text) => (last = last?.text === text ? last : { text, made: make(text) }).made;
}

const numberFormat = (mask: string): ((value: Operand) => string) => {
  const exact = decimalFormatter(numberMask(mask));
  const binary = numberFormatter(numberMask(mask));
  return (value) =>
    value instanceof Double ? binary(value.toNumber()) : exact(decimal(toNumber(value)));
};

const decimalsOf = (count: Operand): string =>
  '.'.padEnd(atLeast(0, count, 'the number of decimals') + 1, '0');
const withDecimals = (mask: string, count: Operand): string =>
  (mask + decimalsOf(count)).replace(/\.$/, '');

function finder(find: (wanted: string, text: string, from: number) => number): FormulaFunction {
  return eager(2, 3, (wanted, text, start = 1) => {
    const at = find(toText(wanted), toText(text), atLeast(1, start, 'the start') - 1);
    if (at < 0) {
      throw new DataError(`${quote(toText(wanted))} is not found in ${quote(toText(text))}`);
    }
    return at + 1;
  });
}

function search(wildcards: string, text: string, from: number): number {
  const source = wildcards
    .replace(/[.{}()+\\]/g, '\\$&')
    .replace(/[?*]/g, (sign) => (sign === '?' ? '.' : '.*?'));
  const pattern = javaRegex(`(?i)${source}`, { global: true });
  pattern.lastIndex = from;
  return pattern.exec(text)?.index ?? -1;
}

function substitute(text: string, old: string, replacement: string, which?: number): string {
  if (!old) {
    return text;
  }
  if (which === undefined) {
    return text.split(old).join(replacement);
  }
  let at = text.indexOf(old);
  for (let n = 1; n < which && at >= 0; n++) {
    at = text.indexOf(old, at + 1);
  }
  return at < 0 ? text : text.slice(0, at) + replacement + text.slice(at + old.length);
}

/** Of each run of white space, the first character stays. */
function collapse(text: string): string {
  return trim(text).replace(/[\s\x1c-\x1f]{2,}/g, (run) =>
    [...run]
      .filter(
        (_, at) =>
          at === 0 || !isWhitespace(run.charCodeAt(at)) || !isWhitespace(run.charCodeAt(at - 1)),
      )
      .join(''),
  );
}

/** Full-width letters and katakana in their half-width forms. */
function halfWidth(text: string): string {
  const narrow = new Map<string, string>();
  for (let code = 0xff61; code <= 0xff9f; code++) {
    narrow.set(String.fromCharCode(code).normalize('NFKC'), String.fromCharCode(code));
  }
  return text.replace(/[！-～]|[、。「」ァ-ー]/g, (letter) => {
    if (letter >= '！') {
      return letter.normalize('NFKC');
    }
    const parts = [...letter.normalize('NFD')].map((part) => narrow.get(part));
    return parts.includes(undefined) ? letter : parts.join('');
  });
}

function urlEncode(text: string, encoding = 'UTF-8'): string {
  const { encode } = charset(encoding);
  return text.replace(/[^\w!'()*.~-]+/g, (run) => percentEscaped(encode(run)));
}

function clean(text: string, encoding = ''): string {
  const { encode, decode } = charset(encoding || 'UTF-8');
  return [...text.replace(/[\p{Cc}\p{Cn}]/gu, '')]
    .filter((letter) => decode(encode(letter)) === letter)
    .join('');
}

const STYLES: Readonly<Record<string, string | undefined>> = {
  'number,': '#,##0.###',
  'number,integer': '#,##0',
  'number,percent': '#,##0%',
  'number,currency': '¤#,##0.00',
};

/** `style` is a mask, or names one of the locale's. */
function momentMask(type: string | undefined, style: string): string {
  if (type !== 'date' && type !== 'time') {
    return type ? style : localeNamed().mask('datetime', 'short');
  }
  const named = DATE_STYLES.find((one) => one === (style.trim() || 'medium'));
  return named ? localeNamed().mask(type, named) : style;
}

/** Java's `MessageFormat`. */
function message(pattern: Operand, ...values: Operand[]): string {
  const part = /''|'((?:[^']|'')*)'?|\{(\d+)(?:,\s*(\w+)\s*(?:,([^}]*))?)?\}/g;
  return toText(pattern).replace(
    part,
    (all, quoted?: string, at?: string, type?: string, style: string = '') => {
      if (at === undefined) {
        return quoted?.replaceAll("''", "'") ?? "'";
      }
      const value = values[Number(at)];
      if (value === undefined) {
        return all;
      }
      if (type === 'choice') {
        throw new DataError('MESSAGE does not support the format type "choice"; use IF');
      }
      const mask = STYLES[`${type ?? 'number'},${style.trim()}`] ?? style;
      if (value instanceof Moment) {
        return dateFormatter(momentMask(type, style))(value.millis);
      }
      return isNumber(value) ? numberFormat(mask)(value) : toPlainText(value);
    },
  );
}

const character = eager(1, MANY, (code) => String.fromCharCode(atLeast(0, code, 'the code')));
const code = textual(1, MANY, (text) => {
  if (!text) {
    throw new DataError('an empty text has no code');
  }
  return text.charCodeAt(0);
});

export const TEXT: Functions = {
  LEN: textual(1, MANY, (text) => text.length),
  LOWER: textual(1, 1, (text) => text.toLowerCase()),
  UPPER: textual(1, 1, (text) => text.toUpperCase()),
  // The other letters stay as they are.
  PROPER: textual(1, 1, (text) =>
    text.replace(/(?<!\p{L})\p{L}/gu, (letter) => letter.toUpperCase()),
  ),
  TRIM: textual(1, MANY, collapse),
  CLEAN: textual(1, 2, clean),
  ASC: textual(1, 1, halfWidth),
  URLENCODE: textual(1, MANY, urlEncode),
  CHAR: character,
  UNICHAR: character,
  CODE: code,
  UNICODE: code,

  CONCATENATE: eager(1, MANY, (...values) => flatten(values).map(toText).join('')),
  LEFT: eager(1, 2, (text, length = 1) => toText(text).slice(0, atLeast(0, length, 'the length'))),
  RIGHT: eager(1, 2, (value, length = 1) => {
    const text = toText(value);
    return text.substring(text.length - atLeast(0, length, 'the length'));
  }),
  MID: eager(3, 3, (text, start, length) => {
    const from = atLeast(1, start, 'the start') - 1;
    return toText(text).slice(from, from + atLeast(0, length, 'the length'));
  }),
  REPLACE: eager(4, 4, (value, start, length, replacement) => {
    const text = toText(value);
    const from = atLeast(1, start, 'the start') - 1;
    return (
      text.slice(0, from) +
      toText(replacement) +
      text.slice(from + atLeast(0, length, 'the length'))
    );
  }),
  REPT: eager(2, 2, (text, times) => toText(text).repeat(atLeast(0, times, 'the count'))),
  SUBSTITUTE: eager(3, 4, (text, old, replacement, which) => {
    const nth = which === undefined ? undefined : atLeast(1, which, 'the occurrence');
    return substitute(toText(text), toText(old), toText(replacement), nth);
  }),

  FIND: finder((wanted, text, from) => text.indexOf(wanted, from)),
  SEARCH: finder(search),
  STRINGCOUNT: textual(2, 2, (text, wanted) => (wanted ? text.split(wanted).length - 1 : 0)),
  BEGINSWITH: textual(2, 2, (text, start) => text.startsWith(start)),
  ENDSWITH: textual(2, 2, (text, end) => text.endsWith(end)),
  CONTAINS: textual(2, 2, (text, part) => text.includes(part)),
  LIKE: lazy(2, 2, ([text, pattern]) => {
    const regex = remembering((source) => javaRegex(source.replace(/[*%]/g, '.*')));
    return (row) => regex(toText(pattern(row))).test(toText(text(row)));
  }),
  // Kettle compares two texts that read as numbers by their size, within a tolerance.
  EXACT: textual(2, 2, (a, b) => {
    if (asNumber(a) === undefined || asNumber(b) === undefined) {
      return a === b;
    }
    return Math.abs(Math.abs(toDouble(a)) - Math.abs(toDouble(b))) < 5e-5;
  }),

  TEXT: lazy(1, MANY, ([operand, mask]) => {
    const date = remembering(dateFormatter);
    const number = remembering(numberFormat);
    return (row) => {
      const value = operand(row);
      if (!mask) {
        return toText(value);
      }
      return value instanceof Moment
        ? date(toText(mask(row)))(value.millis)
        : number(toText(mask(row)))(value);
    };
  }),
  // With a third argument, Kettle passes over the second, and TRUE turns the grouping on.
  FIXED: eager(1, 3, (value, decimals, grouped) => {
    if (grouped !== undefined) {
      return numberFormat(toLogical(grouped) ? '#,##0.###' : '0.###')(value);
    }
    return numberFormat(decimals === undefined ? '#,##0.###' : withDecimals('#,##0', decimals))(
      value,
    );
  }),
  DOLLAR: eager(1, 2, (value, decimals = 2) => {
    const mask = withDecimals('¤#,##0', decimals);
    return numberFormat(`${mask};(${mask})`)(value);
  }),
  MESSAGE: eager(1, MANY, message),
};
