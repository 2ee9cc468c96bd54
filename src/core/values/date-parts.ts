/** Reads the parts of a date from a text, each by its letters in the mask. */
import { type DateMask, type DatePart, FRACTION } from './date-mask';
import { foldCase, foldCode } from './java-text';
import { fractionOfSecond } from './misreadings';
import { localeNamed } from './locale';
import { readZoneName } from './zone-names';

/** What a text has said so far. */
export class Reading {
  at = 0;
  era: number | undefined;
  year: number | undefined;
  /** The year had two digits that may mean either end of the hundred-year window. */
  borderYear = false;
  weekYear: number | undefined;
  month: number | undefined;
  day: number | undefined;
  dayOfYear: number | undefined;
  week: number | undefined;
  weekOfMonth: number | undefined;
  weekdayInMonth: number | undefined;
  weekday: number | undefined;
  half: number | undefined;
  hour: number | undefined;
  hourOfHalf: number | undefined;
  minute: number | undefined;
  second: number | undefined;
  millisecond = 0;
  nanos = 0;
  /** A number lay outside its range. */
  overflows = false;
  offset: number | undefined;
  /** For a zone that is given by name, whose offset depends on the date. */
  offsetAt?: (millis: number) => number;
  /** Of several ways to name the day, the one given last counts. */
  dayBy: 'day' | 'dayOfYear' | 'week' | 'weekOfMonth' | 'weekdayInMonth' = 'day';

  constructor(readonly text: string) {}
}

type Slot =
  | { [K in keyof Reading]-?: number | undefined extends Reading[K] ? K : never }[keyof Reading]
  | 'millisecond';
type Reader = (reading: Reading) => boolean;

/** For each numeric letter: its slot and the range that a strict mask allows. */
const NUMBERS: Readonly<Record<string, readonly [Slot, number, number]>> = {
  M: ['month', 1, 12],
  L: ['month', 1, 12],
  d: ['day', 1, 31],
  D: ['dayOfYear', 1, 366],
  w: ['week', 1, 53],
  W: ['weekOfMonth', 0, 6],
  F: ['weekdayInMonth', 1, 6],
  u: ['weekday', 1, 7],
  H: ['hour', 0, 23],
  k: ['hour', 1, 24],
  K: ['hourOfHalf', 0, 11],
  h: ['hourOfHalf', 1, 12],
  m: ['minute', 0, 59],
  s: ['second', 0, 59],
  S: ['millisecond', 0, 999],
  y: ['year', 1, 292_278_994],
  Y: ['weekYear', 1, 292_278_994],
};

function skipBlanks(reading: Reading): void {
  const { text } = reading;
  while (reading.at < text.length && (text[reading.at] === ' ' || text[reading.at] === '\t')) {
    reading.at++;
  }
}

/** Reads a whole number that ends before `end`; NaN if there is none. */
function readNumber(reading: Reading, end: number): number {
  const { text } = reading;
  const negative = text[reading.at] === '-';
  const start = reading.at + (negative ? 1 : 0);
  let value = 0;
  let at = start;
  for (let digit; at < end && (digit = text.charCodeAt(at) - 48) >= 0 && digit <= 9; at++) {
    value = value * 10 + digit;
  }
  reading.at = at;
  if (at === start) {
    return NaN;
  }
  return negative ? -value | 0 : value | 0;
}

/** Whether digits under `S` are none that Java would have written for milliseconds. */
function isFraction(value: number, digits: number, width: number): boolean {
  return digits > 3
    ? value !== 0 && (value > 999 || value < 0 || digits > width)
    : value > 0 && digits < 3 && width >= 3;
}

function numberReader(
  { letter, width }: DatePart,
  abuts: boolean,
  { lenient }: DateMask,
  window: number,
  mendsFraction: boolean,
): Reader {
  const [slot, min, max] = NUMBERS[letter];
  const namesDay = ['day', 'dayOfYear', 'week', 'weekOfMonth', 'weekdayInMonth'].includes(slot);
  const isHour = 'HkKh'.includes(letter);
  const guessesCentury = (letter === 'y' || letter === 'Y') && width <= 2;
  return (reading) => {
    // A number that another follows directly takes only as many characters as the mask has letters.
    const end = abuts ? reading.at + width : reading.text.length;
    if (end > reading.text.length) {
      return false;
    }
    skipBlanks(reading);
    const start = reading.at;
    let value = readNumber(reading, end);
    if (guessesCentury && reading.at - start === 2 && value >= 0) {
      const first = new Date(window).getUTCFullYear();
      reading.borderYear = value === first % 100;
      value += first - (first % 100) + (value < first % 100 ? 100 : 0);
    }
    const digits = reading.at - start;
    if (mendsFraction && isFraction(value, digits, width) && fractionOfSecond.applies()) {
      value = Number(reading.text.slice(start, reading.at).padEnd(3, '0').slice(0, 3));
    }
    if (Number.isNaN(value) || (!lenient && (value < min || value > max))) {
      return false;
    }
    // Hours are judged together with the half of the day.
    reading.overflows ||= !isHour && (value < min || value > max);
    if (value === max && (letter === 'k' || letter === 'h')) {
      value = 0;
    }
    reading[slot] = letter === 'u' ? (value % 7) + 1 : value;
    if (namesDay) {
      reading.dayBy = slot as Reading['dayBy'];
    }
    return true;
  };
}

function nameReader(slot: Slot, first: number, ...lists: (readonly string[])[]): Reader {
  const names = lists.flatMap((list) =>
    list.map((name, at) => ({ name: foldCase(name), value: at + first })),
  );
  names.sort((a, b) => b.name.length - a.name.length);
  const byInitial = new Map(
    names.map(({ name }) => [
      name.charCodeAt(0),
      names.filter((other) => other.name[0] === name[0]),
    ]),
  );
  return (reading) => {
    const { text, at } = reading;
    for (const { name, value } of byInitial.get(foldCode(text.charCodeAt(at) || 0)) ?? []) {
      let same = 0;
      while (
        same < name.length &&
        at + same < text.length &&
        foldCode(text.charCodeAt(at + same)) === name.charCodeAt(same)
      ) {
        same++;
      }
      if (same === name.length) {
        reading[slot] = value;
        reading.at += same;
        return true;
      }
    }
    return false;
  };
}

function offsetReader(syntax: RegExp): Reader {
  return (reading) => {
    skipBlanks(reading);
    const match = syntax.exec(reading.text.slice(reading.at));
    if (!match) {
      return false;
    }
    const [all, sign, hours = 0, minutes = 0] = match;
    reading.offset = (sign === '-' ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
    reading.at += all.length;
    return Number(hours) < 24 && Number(minutes) < 60;
  };
}

function zoneReader({ zone, locale }: DateMask): Reader {
  const numeric = [
    offsetReader(/^([+-])(\d\d)(\d\d)/),
    offsetReader(/^GMT(?:([+-])(\d\d?):(\d\d)|(?![+-]))/i),
  ];
  return (reading) => {
    if (numeric.some((read) => read(reading))) {
      return true;
    }
    const rest = reading.text.slice(reading.at);
    const named = /^GMT/i.test(rest)
      ? undefined
      : (readZoneName(rest, zone, locale) ?? readZoneName(rest, zone, localeNamed('en')));
    reading.offsetAt = named?.offsetAt;
    reading.at += named?.length ?? 0;
    return named !== undefined;
  };
}

const ISO_OFFSETS = [
  /^(?:Z|([+-])(\d\d))/,
  /^(?:Z|([+-])(\d\d)(\d\d))/,
  /^(?:Z|([+-])(\d\d):(\d\d))/,
];

/** `window` is the start of the hundred years in which a year of two digits lies. */
export function partReader(
  part: DatePart,
  next: DatePart | undefined,
  mask: DateMask,
  window: number,
  mendsFraction: boolean,
): Reader {
  const { letter, width, literal } = part;
  const { locale } = mask;
  if (literal.length === 1 && letter === '') {
    const code = literal.charCodeAt(0);
    return (reading) => reading.text.charCodeAt(reading.at++) === code;
  }
  if (letter === '') {
    return (reading) => {
      const start = reading.at;
      reading.at += literal.length;
      return reading.text.startsWith(literal, start);
    };
  }
  if ((letter === 'M' || letter === 'L') && width >= 3) {
    return nameReader(
      'month',
      1,
      locale.months,
      locale.shortMonths,
      locale.loneMonths,
      locale.loneShortMonths,
    );
  }
  if (letter === 'G') {
    return nameReader('era', 0, locale.eras);
  }
  if (letter === 'E') {
    return nameReader('weekday', 1, locale.days, locale.shortDays);
  }
  if (letter === 'a') {
    return nameReader('half', 0, locale.halves);
  }
  if (letter === 'z' || letter === 'Z') {
    return zoneReader(mask);
  }
  if (letter === 'X') {
    return offsetReader(ISO_OFFSETS[width - 1]);
  }
  if (letter === FRACTION) {
    return (reading) => {
      const start = reading.at;
      const value = readNumber(reading, Math.min(reading.text.length, start + Math.min(width, 9)));
      reading.nanos = value * 10 ** (9 - (reading.at - start));
      return value >= 0;
    };
  }
  const abuts =
    next !== undefined &&
    next.letter in NUMBERS &&
    !('ML'.includes(next.letter) && next.width >= 3);
  return numberReader(part, abuts, mask, window, mendsFraction);
}
