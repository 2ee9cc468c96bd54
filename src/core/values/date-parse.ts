/** Makes an instant of the parts that a text names. */
import {
  DAY,
  dateOfDayNumber,
  dayNumberOf,
  dayOfYear,
  fieldsOf,
  instantOf,
  startOfFirstWeek,
  weekOf,
  weekOfMonth,
} from './calendar';
import { type DateMask, dateMask, type DateStyle } from './date-mask';
import { partReader, Reading } from './date-parts';
import { withLatinDigits } from './number-parse';
import { timestamp, type Timestamp } from './value';
import { UTC } from './zone';

function dayNumberRead(reading: Reading, year: number, { locale }: DateMask): number {
  const { month = 1, weekday = locale.firstDay } = reading;
  const intoWeek = (weekday - locale.firstDay + 7) % 7;
  const inWeek = (first: number, week = 1): number =>
    startOfFirstWeek(first, locale) + (week - 1) * 7 + intoWeek;
  // A week year overrules month and day, which is why the mask YYYY-MM-dd gives a day near New
  // Year.
  if (reading.weekYear !== undefined && reading.year === undefined) {
    return inWeek(dayNumberOf(year, 1, 1), reading.week);
  }
  if (reading.dayBy === 'week') {
    return inWeek(dayNumberOf(year, 1, 1), reading.week);
  }
  if (reading.dayBy === 'weekOfMonth') {
    return inWeek(dayNumberOf(year, month, 1), reading.weekOfMonth);
  }
  if (reading.dayBy === 'dayOfYear') {
    return dayNumberOf(year, 1, 1) + (reading.dayOfYear ?? 1) - 1;
  }
  if (reading.day !== undefined) {
    return dayNumberOf(year, month, reading.day);
  }
  const first = dayNumberOf(year, month, 1);
  if (reading.weekday === undefined && reading.weekdayInMonth === undefined) {
    return first;
  }
  return (
    startOfFirstWeek(first, { firstDay: weekday, minimalDays: 7 }) +
    ((reading.weekdayInMonth ?? 1) - 1) * 7
  );
}

/** Whether the instant still shows all that the text said, which a strict mask demands. */
function agrees(
  reading: Reading,
  year: number,
  instant: number,
  { zone, locale }: DateMask,
): boolean {
  const date =
    reading.offset === undefined
      ? fieldsOf(instant, zone)
      : fieldsOf(instant + reading.offset, UTC);
  const same = (said: number | undefined, is: number): boolean => said === undefined || said === is;
  const byWeekYear = reading.weekYear !== undefined && reading.year === undefined;
  return (
    (byWeekYear ||
      (date.year === year && same(reading.month, date.month) && same(reading.day, date.day))) &&
    same(reading.weekday, date.weekday) &&
    same(reading.hour, date.hour) &&
    same(reading.hourOfHalf, date.hour % 12) &&
    same(reading.half, date.hour < 12 ? 0 : 1) &&
    same(reading.minute, date.minute) &&
    (reading.dayOfYear === undefined || reading.dayOfYear === dayOfYear(date)) &&
    (reading.week === undefined || reading.week === weekOf(date, locale).week) &&
    (reading.weekOfMonth === undefined || reading.weekOfMonth === weekOfMonth(date, locale))
  );
}

function isPastMonth(year: number, month: number, day: number): boolean {
  return day > 28 && dateOfDayNumber(dayNumberOf(year, month, day)).month !== month;
}

/** 24:00 is the end of a day, and `hh` without a half of the day is often written for `HH`. */
function isPastDay(hour: number, minute: number, second: number): boolean {
  return hour < 0 || hour > 24 || (hour === 24 && minute + second > 0);
}

function hourOfDay({ hour, hourOfHalf = 0, half = 0 }: Reading): number {
  return hour ?? hourOfHalf + half * 12;
}

/** Whether a lenient mask would give another day or time than the text shows. */
function rollsOver(reading: Reading): boolean {
  const { year = 1970, month = 1, day = 1, minute = 0, second = 0 } = reading;
  const hour = hourOfDay(reading);
  return reading.overflows || isPastMonth(year, month, day) || isPastDay(hour, minute, second);
}

function resolve(reading: Reading, mask: DateMask, centuries = 0): number | undefined {
  const yearOfEra = (reading.year ?? reading.weekYear ?? 1970) + centuries * 100;
  const year = reading.era === 0 ? 1 - yearOfEra : yearOfEra;
  const hour = hourOfDay(reading);
  const time =
    ((hour * 60 + (reading.minute ?? 0)) * 60 + (reading.second ?? 0)) * 1000 + reading.millisecond;
  const wallClock = dayNumberRead(reading, year, mask) * DAY + time;
  reading.offset = reading.offsetAt?.(wallClock) ?? reading.offset;
  const instant =
    reading.offset === undefined ? mask.zone.instantOf(wallClock) : wallClock - reading.offset;
  return mask.lenient || agrees(reading, year, instant, mask) ? instant : undefined;
}

/**
 * Compiles a `SimpleDateFormat` pattern into its parser, which ignores what follows the date and
 * gives undefined on a mismatch.
 */
export function dateParser(
  pattern: string,
  style?: DateStyle,
): (text: string) => Timestamp | undefined {
  const mask = dateMask(pattern, style);
  const today = dateOfDayNumber(Math.floor(Date.now() / DAY));
  const window = instantOf({ ...today, year: today.year - 80 }, UTC);
  const onRollover = style?.onRollover;
  const readers = mask.parts.map((part, at) => {
    const followsPoint = part.letter === 'S' && /^[.,]$/.test(mask.parts[at - 1]?.literal ?? '');
    const mendsFraction = followsPoint && onRollover !== undefined;
    return partReader(part, mask.parts[at + 1], mask, window, mendsFraction);
  });
  return function parse(text): Timestamp | undefined {
    const reading = new Reading(text);
    for (const read of readers) {
      if (read(reading)) {
        continue;
      }
      const latin = withLatinDigits(text);
      return latin === text ? undefined : parse(latin);
    }
    if (onRollover && mask.lenient && rollsOver(reading)) {
      onRollover(text);
    }
    let instant = resolve(reading, mask);
    if (reading.borderYear && instant !== undefined && instant < window) {
      instant = resolve(reading, mask, 1);
    }
    return instant === undefined || reading.nanos === 0
      ? instant
      : timestamp(instant, reading.nanos);
  };
}

const SQL_TIMESTAMP = /^\s*(\d{4})-(\d\d?)-(\d\d?) (\d+):(\d+):(\d+)(?:\.(\d{1,9}))?\s*$/;

/** Reads `yyyy-MM-dd HH:mm:ss[.fraction]` in the given zone, as Java's `Timestamp.valueOf` does. */
export function parseSqlTimestamp(
  text: string,
  zone: DateMask['zone'],
  onRollover?: (text: string) => void,
): Timestamp | undefined {
  const match = SQL_TIMESTAMP.exec(text);
  if (!match) {
    return undefined;
  }
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map(Number);
  if (month < 1 || month > 12 || day < 1 || day > 31) {
    return undefined;
  }
  if (
    isPastMonth(year, month, day) ||
    isPastDay(hour, minute, second) ||
    minute > 59 ||
    second > 59
  ) {
    onRollover?.(text);
  }
  return timestamp(
    instantOf({ year, month, day, hour, minute, second }, zone),
    Number((match[7] ?? '').padEnd(9, '0')),
  );
}
