import { DataError, quote } from '../errors';
import { quickParser } from './bytes/value-readers';
import { charset } from './charset';
import type { Column } from './column';
import { dateParser, parseSqlTimestamp } from './date-parse';
import { Decimal } from './decimal';
import { equalsIgnoringCase, isYes, trim, type Trim } from './java-text';
import {
  beyondInteger,
  groupingTest,
  lostFraction,
  misplacedGrouping,
  rolledOverDate,
  timestampObeysFormat,
} from './misreadings';
import { inputNumberMask, isPlain } from './number-mask';
import { readNumber, withLatinDigits } from './number-parse';
import { defaultMask, emptyDiffersFromNull, isSet } from './settings';
import {
  type Integer,
  isTemporal,
  MAX_INTEGER,
  millisOf,
  MIN_INTEGER,
  truncateToInteger,
  type Value,
  wrapInteger,
} from './value';
import { zoneNamed } from './zone';

export type Parser = (text: string | null) => Value;
/** Gives undefined for a text that does not fit. */
type Read = (text: string) => Value | undefined;

/** After so many texts a parser gets its quick first stage. */
const WORTH_COMPILING = 200;

/** `number` is in JavaScript's notation, and `text` is what it was read from. */
function toInteger(number: string, text: string, field: string): Integer {
  const approximate = Number(number);
  if (number.length < 16 && Number.isSafeInteger(approximate)) {
    return approximate + 0;
  }
  const exact =
    Math.abs(approximate) < 1e19 ? Decimal.parse(number)?.withoutTrailingZeros(0) : undefined;
  const whole = exact && exact.scale <= 0 ? exact.toBigInt() : undefined;
  if (whole !== undefined && whole >= MIN_INTEGER && whole <= MAX_INTEGER) {
    return wrapInteger(whole);
  }
  if (exact && whole === undefined) {
    lostFraction.trip({ text, field });
  } else {
    beyondInteger.trip({ value: quote(text), field });
  }
  return truncateToInteger(approximate);
}

function numberReader(column: Column): Read {
  const { type, name: field } = column;
  const mask = inputNumberMask(column);
  const lenient = column.lenientNumbers ?? isSet('KETTLE_LENIENT_STRING_TO_NUMBER_CONVERSION');
  const simple = isPlain(mask) && mask.decimal === '.' ? /^-?\d+(?:\.\d+)?$/ : undefined;
  const isMisgrouped = groupingTest(mask);
  const toFraction: Read = type === 'Number' ? Number : Decimal.parse;
  const convert = (number: string, text: string): Value | undefined =>
    type === 'Integer' ? toInteger(number, text, field) : toFraction(number);
  return (text) => {
    if (simple?.test(text)) {
      return convert(text, text);
    }
    const number = readNumber(text, mask, lenient);
    if (number === undefined) {
      return type === 'BigNumber' ? Decimal.parse(withLatinDigits(text)) : undefined;
    }
    if (isMisgrouped(text)) {
      misplacedGrouping.trip({ text, sign: mask.grouping, field });
    }
    return convert(number, text);
  };
}

function dateReader(column: Column): Read {
  const { type, locale, timeZone, lenientDates: lenient, name: field } = column;
  const mask = column.mask || defaultMask(type);
  const onRollover = (text: string): void => {
    if (!column.acceptsRollover) {
      rolledOverDate.trip({ text, mask, field });
    }
  };
  const fractions = type === 'Timestamp';
  const masked = dateParser(mask, { locale, timeZone, lenient, fractions, onRollover });
  if (type === 'Date') {
    return masked;
  }
  // Kettle first tries SQL's notation, in the run's zone, whatever the field says.
  const runZone = zoneNamed();
  const ownZone = zoneNamed(timeZone);
  const startsWithDay = mask.startsWith('yyyy-dd-MM');
  return (text) => {
    const inKettle = parseSqlTimestamp(text, runZone, startsWithDay ? undefined : onRollover);
    if (inKettle === undefined) {
      return masked(text);
    }
    if (!timeZone && !startsWithDay) {
      return inKettle;
    }
    const meant = (startsWithDay ? masked(text) : parseSqlTimestamp(text, ownZone)) ?? inKettle;
    const differs = millisOf(meant) !== millisOf(inKettle);
    return differs && timestampObeysFormat.applies() ? meant : inKettle;
  };
}

function mismatch(text: string, column: Column): DataError {
  const { name: field, type, mask, decimal } = column;
  if (type === 'Date' || type === 'Timestamp') {
    return new DataError(`${quote(text)} does not match the mask ${mask || defaultMask(type)}`, {
      field,
      subject: text,
    });
  }
  const kind = type === 'Integer' ? 'an Integer' : `a ${type}`;
  let hint = '';
  if (trim(text) !== text) {
    hint = '; it has spaces around it, so set the trim type';
  } else if (/^-?[\d. ]*\d,\d+$/.test(text) && decimal?.[0] !== ',') {
    hint = '; if the comma is a decimal comma, set the decimal symbol';
  }
  return new DataError(
    `${quote(text)} is not ${kind}${mask ? ` of the mask ${mask}` : ''}${hint}`,
    { field, subject: text },
  );
}

/**
 * Reads text as a value of the column, by its mask, symbols and trim type. An empty text is null
 * unless the column is a String.
 */
export function parser(column: Column): Parser {
  const sides = column.trim ?? 'none';
  if (column.type === 'String') {
    return sides === 'none' ? (text) => text : (text) => text && trim(text, sides);
  }
  if (column.type === 'Boolean') {
    return (raw) => {
      const text = raw && trim(raw, sides);
      return text ? isYes(text) : null;
    };
  }
  if (column.type === 'Binary') {
    const { encode } = charset(column.encoding);
    return (text) => (text === null ? null : encode(text));
  }
  let read: Read | undefined;
  let calls = 0;
  return (raw) => {
    const text = raw && trim(raw, sides);
    if (!text) {
      return null;
    }
    read ??= isTemporal(column.type) ? dateReader(column) : numberReader(column);
    if (++calls === WORTH_COMPILING) {
      read = quickParser(column, read);
    }
    const value = read(text);
    if (value === undefined) {
      throw mismatch(text, column);
    }
    return value;
  };
}

export interface CellRules {
  /** A text that means null, in any letter case and with any spaces after it. */
  readonly nullIf?: string;
  /** The text to read in the place of an empty or null one. */
  readonly ifNull?: string;
  /** Removes plain spaces only, before the column's own trim type applies. */
  readonly trim?: Trim;
}

/**
 * Reads a cell of a file or grid, where blank text counts as empty: Kettle's
 * `convertDataFromString`.
 */
export function cellParser(
  column: Column,
  { nullIf = '', ifNull = '', trim: sides = 'none' }: CellRules = {},
): Parser {
  const parse = parser(column);
  const empty = column.type === 'String' ? '' : null;
  const missing =
    emptyDiffersFromNull() && !isSet('KETTLE_DO_NOT_NORMALIZE_NULL_STRING_TO_EMPTY') ? empty : null;
  const keepsBlanks = isSet('KETTLE_DO_NOT_NORMALIZE_SPACES_ONLY_STRING_TO_EMPTY');
  const meansNull = (text: string): boolean =>
    equalsIgnoringCase(text, nullIf.padEnd(text.length).slice(0, text.length));
  return (cell) => {
    const text = ifNull && (!cell || meansNull(cell)) ? ifNull : cell;
    if (text === null) {
      return missing;
    }
    if (
      nullIf
        ? nullIf.length <= text.length && meansNull(text)
        : !keepsBlanks && trim(text, 'left') === ''
    ) {
      return empty;
    }
    return parse(trim(text, sides, (code) => code === 32));
  };
}
