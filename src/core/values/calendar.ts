/**
 * Java's calendar: Gregorian from 15 October 1582 and Julian before. Months count from 1, and year
 * 0 is 1 BC.
 */
import type { WeekRules } from './locale';
import type { Zone } from './zone';

export const DAY = 86_400_000;
const FIRST_GREGORIAN_DAY = -141_427;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export interface DateTime extends CivilDate {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly millisecond: number;
}

export interface DateFields extends DateTime {
  /** Days since 1970-01-01. */
  readonly dayNumber: number;
  /** 1 for Sunday to 7 for Saturday. */
  readonly weekday: number;
}

export const ISO_WEEKS: WeekRules = { firstDay: 2, minimalDays: 4 };

const modulo = (n: number, by: number): number => n - Math.floor(n / by) * by;

/** Days since 1970-01-01. A month or day out of range rolls over. */
export function dayNumberOf(year: number, month: number, day: number): number {
  // Years start in March here, which puts the leap day last.
  const years = year + Math.floor((month - 3) / 12);
  const julian =
    years * 365 +
    Math.floor(years / 4) +
    Math.floor((153 * modulo(month - 3, 12) + 2) / 5) +
    day -
    719_471;
  const gregorian = julian - Math.floor(years / 100) + Math.floor(years / 400) + 2;
  return gregorian >= FIRST_GREGORIAN_DAY ? gregorian : julian;
}

const RECENT = 8192;
const recentDays = new Float64Array(RECENT).fill(NaN);
const recentDates = new Array<CivilDate>(RECENT);

/** The days in a table are few, so each is worked out once. */
export function dateOfDayNumber(dayNumber: number): CivilDate {
  const slot = dayNumber & (RECENT - 1);
  if (recentDays[slot] === dayNumber) {
    return recentDates[slot];
  }
  recentDays[slot] = dayNumber;
  return (recentDates[slot] = civilDate(dayNumber));
}

function civilDate(dayNumber: number): CivilDate {
  let days = dayNumber + 719_470;
  let centuries = 0;
  if (dayNumber >= FIRST_GREGORIAN_DAY) {
    centuries = Math.floor((4 * (days - 2) + 3) / 146_097);
    days -= 2 + Math.floor((146_097 * centuries) / 4);
  }
  const years = Math.floor((4 * days + 3) / 1461);
  const dayOfYear = days - Math.floor((1461 * years) / 4);
  const sinceMarch = Math.floor((5 * dayOfYear + 2) / 153);
  return {
    year: centuries * 100 + years + (sinceMarch >= 10 ? 1 : 0),
    month: sinceMarch >= 10 ? sinceMarch - 9 : sinceMarch + 3,
    day: dayOfYear - Math.floor((153 * sinceMarch + 2) / 5) + 1,
  };
}

function weekdayOf(dayNumber: number): number {
  return modulo(dayNumber + 4, 7) + 1;
}

export function daysInMonth(year: number, month: number): number {
  return dateOfDayNumber(dayNumberOf(year, month + 1, 1) - 1).day;
}

export function fieldsOf(millis: number, zone: Zone): DateFields {
  const wallClock = millis + zone.offsetAt(millis);
  const dayNumber = Math.floor(wallClock / DAY);
  const time = (wallClock - dayNumber * DAY) | 0;
  const { year, month, day } = dateOfDayNumber(dayNumber);
  return {
    year,
    month,
    day,
    hour: (time / 3_600_000) | 0,
    minute: ((time / 60_000) | 0) % 60,
    second: ((time / 1000) | 0) % 60,
    millisecond: time % 1000,
    dayNumber,
    weekday: weekdayOf(dayNumber),
  };
}

/** The instant of a wall-clock time. Parts out of range roll over. */
export function instantOf(time: CivilDate & Partial<DateTime>, zone: Zone): number {
  const { year, month, day, hour = 0, minute = 0, second = 0, millisecond = 0 } = time;
  return zone.instantOf(
    dayNumberOf(year, month, day) * DAY + ((hour * 60 + minute) * 60 + second) * 1000 + millisecond,
  );
}

export function dayOfYear({ year, dayNumber }: DateFields): number {
  return dayNumber - dayNumberOf(year, 1, 1) + 1;
}

/** The day on which week 1 of the year or month that begins on `firstDayNumber` starts. */
export function startOfFirstWeek(
  firstDayNumber: number,
  { firstDay, minimalDays }: WeekRules,
): number {
  const before = modulo(weekdayOf(firstDayNumber) - firstDay, 7);
  return firstDayNumber - before + (7 - before >= minimalDays ? 0 : 7);
}

/** The week of the year, and the year that this week counts to. */
export function weekOf(
  date: DateFields,
  rules: WeekRules,
): { readonly year: number; readonly week: number } {
  for (let year = date.year + 1; ; year--) {
    const start = startOfFirstWeek(dayNumberOf(year, 1, 1), rules);
    if (!(date.dayNumber < start)) {
      return { year, week: Math.floor((date.dayNumber - start) / 7) + 1 };
    }
  }
}

export function weekOfMonth(date: DateFields, rules: WeekRules): number {
  return (
    Math.floor(
      (date.dayNumber - startOfFirstWeek(dayNumberOf(date.year, date.month, 1), rules)) / 7,
    ) + 1
  );
}

/** Keeps the time of day across a change of daylight saving. */
export function addDays(millis: number, days: number, zone: Zone): number {
  const moved = millis + days * DAY;
  const adjusted = moved + zone.offsetAt(millis) - zone.offsetAt(moved);
  const dayOf = (instant: number): number => Math.floor((instant + zone.offsetAt(instant)) / DAY);
  return adjusted === moved || dayOf(adjusted) === dayOf(millis) + days ? adjusted : moved;
}

/** Ends on the month's last day where the month is too short. */
export function addMonths(millis: number, months: number, zone: Zone): number {
  if (months === 0) {
    return millis;
  }
  const fields = fieldsOf(millis, zone);
  const month = fields.month + months;
  return instantOf(
    { ...fields, month, day: Math.min(fields.day, daysInMonth(fields.year, month)) },
    zone,
  );
}

export function startOfDay(millis: number, zone: Zone): number {
  return zone.instantOf(Math.floor((millis + zone.offsetAt(millis)) / DAY) * DAY);
}
