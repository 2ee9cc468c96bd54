/** The built-in functions on texts and numbers. */
import { KettleError } from '../../../core/errors';
import { charset } from '../../../core/values/charset';
import { decimalFormat, DEFAULT_NUMBER_MASK } from '../../java/library/formats';
import { globalRegex, replaceAll, wholeRegex } from '../../java/library/regex';
import { substring } from '../../java/library/strings';
import { capitalize, onlyDigits, withoutDigits } from '../../../core/values/edit-text';
import {
  escapeHtml,
  escapeSql,
  escapeXmlToAscii,
  inCdata,
  unescapeHtml,
  unescapeXml,
} from '../../../text/escape';
import { trim } from '../../../core/values';
import { passesLuhn } from '../../../text/luhn';
import { toScript } from '../java-objects';
import { type Builtin, type Definitions, localeArgument, type Rules } from './arguments';

const text = (takes: Rules['takes'], checks?: number): Rules => ({
  takes,
  checks,
  ifNull: null,
  strict: true,
});
const edit = (change: (text: string) => unknown): readonly [Rules, Builtin] => [
  text(1),
  (value) => change(String(value)),
];
/** These take null for the text `null`. */
const anyText = (change: (text: string) => unknown): readonly [Rules, Builtin] => [
  { takes: 1 },
  (value) => change(String(value)),
];
const rounded = (value: unknown): number => Math.round(Number(value)) || 0;

/** The whole filler is added each time, so the text may become too long. */
function filling(value: unknown, filler: unknown, length: unknown): string {
  const missing = Math.trunc(Number(length)) - String(value).length;
  const unit = String(filler);
  return missing > 0 && unit ? unit.repeat(Math.ceil(missing / unit.length)) : '';
}

function replace(value: unknown, ...pairs: unknown[]): string {
  if (pairs.length % 2 === 1) {
    throw new KettleError('replace needs a replacement for each pattern');
  }
  let changed = String(value);
  for (let at = 0; at < pairs.length; at += 2) {
    changed = replaceAll(changed, String(pairs[at]), String(pairs[at + 1]));
  }
  return changed;
}

function substr(value: unknown, from: unknown, ...length: unknown[]): string {
  const whole = String(value);
  const start = rounded(from);
  return substring(
    whole,
    start,
    length.length === 0
      ? undefined
      : Math.min(whole.length, start + Math.max(0, rounded(length[0]))),
  );
}

function decode(value: unknown, ...cases: unknown[]): unknown {
  for (let at = 0; at + 1 < cases.length; at += 2) {
    if (cases[at] === value) {
      return cases[at + 1];
    }
  }
  return cases.length % 2 === 1 ? cases.at(-1) : value;
}

function isCodepage(value: unknown, name: unknown): boolean {
  try {
    const bytes = charset().encode(String(value));
    return /ascii/i.test(String(name))
      ? bytes.every((byte) => byte < 128)
      : !charset(String(name)).decode(bytes).includes('\ufffd');
  } catch {
    return false;
  }
}

function isEmpty(value: unknown): boolean {
  if (value === null || value === undefined) {
    throw new KettleError(`isEmpty cannot take ${value}, as in Kettle; test with == null first`);
  }
  return String(value) === '';
}

export const valueFunctions: Definitions = {
  abs: [{ takes: 1, ifNull: NaN }, (value) => Math.abs(Number(value))],
  ceil: [{ takes: 1, ifNull: NaN }, (value) => Math.ceil(Number(value))],
  floor: [{ takes: 1, ifNull: NaN }, (value) => Math.floor(Number(value))],
  trunc: [{ takes: 1, ifNull: null }, (value) => Math.floor(Number(value))],
  isNum: [{ takes: 1, ifNull: null }, (value) => !Number.isNaN(Number(value))],
  num2str: [
    text([1, 3]),
    (value, mask = DEFAULT_NUMBER_MASK, locale) => {
      if (Number.isNaN(Number(value))) {
        throw new KettleError(`num2str needs a number, not "${String(value)}"`);
      }
      return decimalFormat(String(mask), { locale: localeArgument(locale) }).format(Number(value));
    },
  ],
  str2num: [
    { takes: [1, 3], ifNull: NaN },
    (value, mask, locale) => {
      if (mask === undefined) {
        return Number(decimalFormat().read(trim(String(value), 'left')));
      }
      return String(value) === 'null'
        ? null
        : Number(
            decimalFormat(String(mask), { locale: localeArgument(locale) }).read(String(value)),
          );
    },
  ],
  upper: edit((value) => value.toUpperCase()),
  lower: edit((value) => value.toLowerCase()),
  trim: edit((value) => trim(value)),
  ltrim: edit((value) => value.replace(/^[ \t-\r]+/, '')),
  rtrim: edit((value) => trim(value, 'right', (code) => code === 32 || (code >= 9 && code <= 13))),
  removeCRLF: edit((value) => value.replace(/[\r\n]/g, '')),
  initCap: anyText(capitalize),
  getDigitsOnly: anyText(onlyDigits),
  removeDigits: anyText(withoutDigits),
  escapeXml: anyText(escapeXmlToAscii),
  unEscapeXml: anyText(unescapeXml),
  escapeHtml: anyText(escapeHtml),
  unEscapeHtml: anyText(unescapeHtml),
  escapeSQL: anyText(escapeSql),
  protectXMLCDATA: anyText(inCdata),
  lpad: [text(3), (value, filler, length) => filling(value, filler, length) + String(value)],
  rpad: [text(3), (value, filler, length) => String(value) + filling(value, filler, length)],
  fillString: [
    text(2),
    (letter, count) => {
      if (String(letter).length !== 1) {
        throw new KettleError('fillString needs a single character');
      }
      return String(letter).repeat(Number(count));
    },
  ],
  substr: [text([2, 3], 1), substr],
  replace: [text([3, Infinity], 2), replace],
  indexOf: [
    { takes: [2, 3], ifNull: -1 },
    (value, part, from) => String(value).indexOf(String(part), rounded(from)),
  ],
  getOcuranceString: [
    { takes: 2, ifNull: 0, strict: true },
    (value, pattern) =>
      (String(value) && String(value).match(globalRegex(String(pattern)))?.length) || 0,
  ],
  isRegExp: [
    { takes: [0, Infinity], ifNull: null, checks: 2 },
    (value, ...patterns) =>
      patterns.findIndex((pattern) => wholeRegex(String(pattern)).test(String(value))) + 1 || -1,
  ],
  str2RegExp: [
    { takes: 2, ifNull: null },
    (value, pattern) => {
      const groups = wholeRegex(String(pattern)).exec(String(value))?.slice(1);
      return groups?.length
        ? toScript(
            groups.map((group) => group ?? null),
            'String[]',
          )
        : null;
    },
  ],
  decode: [{ takes: [2, Infinity], ifNull: null, checks: 2 }, decode],
  isEmpty: [{ takes: 1 }, isEmpty],
  isCodepage: [{ takes: 2, ifNull: null }, isCodepage],
  isMailValid: [
    { takes: 1, ifNull: false, strict: true },
    (value) => String(value).includes('@') && String(value).includes('.'),
  ],
  // Kettle's sum over no digits is 0, which passes.
  LuhnCheck: [{ takes: 1, ifNull: false }, (value) => passesLuhn(String(value) || '0')],
  Alert: [{ takes: [0, Infinity] }, () => ''],
};
