import { DataError, quote } from '../../../core/errors';
import {
  addDays,
  type DateFields,
  dayNumberOf,
  dayOfYear,
  daysInMonth,
  fieldsOf,
  instantOf,
  startOfDay,
} from '../../../core/values/calendar';
import { now } from '../../../core/values/clock';
import { dateParser } from '../../../core/values/date-parse';
import { millisOf } from '../../../core/values/value';
import { zoneNamed } from '../../../core/values/zone';
import { Moment, type Operand, toFields, toMillis, toText, toWhole } from '../operand';
import { eager, type FormulaFunction, type Functions, MANY } from './define';

const part = (pick: (fields: DateFields) => number): FormulaFunction =>
  eager(1, 1, (date) => pick(toFields(date)));
const dateOf = (year: number, month: number, day: number): Moment =>
  new Moment(instantOf({ year, month, day }, zoneNamed()), 'date');
const daysAgo = (days: number): Moment =>
  new Moment(startOfDay(addDays(now(), -days, zoneNamed()), zoneNamed()), 'date');

/** Kettle adds one period after the other, so that a 31st that became a 28th stays one. */
function periodsBetween(from: DateFields, to: DateFields, months: number): number {
  const count = Math.floor(((to.year - from.year) * 12 + to.month - from.month) / months);
  if (from.year * 12 + from.month + count * months < to.year * 12 + to.month) {
    return count;
  }
  let { day } = from;
  for (let n = 1; n <= count && day > 28; n++) {
    day = Math.min(day, daysInMonth(from.year, from.month + n * months));
  }
  return day <= to.day ? count : count - 1;
}

function difference(from: DateFields, to: DateFields, unit: string): number {
  switch (unit) {
    case 'd':
      return to.dayNumber - from.dayNumber;
    case 'm':
      return periodsBetween(from, to, 1);
    case 'y':
      return periodsBetween(from, to, 12);
    case 'ym':
      return periodsBetween(from, to, 1) % 12;
    case 'md':
      return to.day - from.day + (from.day > to.day ? daysInMonth(to.year, to.month) : 0);
    case 'yd': {
      const days = dayOfYear(to) - dayOfYear(from);
      return days >= 0
        ? days
        : days + dayNumberOf(from.year + 1, 1, 1) - dayNumberOf(from.year, 1, 1);
    }
  }
  throw new DataError(`DATEDIF has no unit ${quote(unit)}; use "y", "m", "d", "ym", "md" or "yd"`);
}

function numbering(value: Operand, most: number): number {
  const type = toWhole(value);
  if (type < 1 || type > most) {
    throw new DataError(`the type of week is ${type}, but must be 1 to ${most}`);
  }
  return type;
}

export const DATES: Functions = {
  DATE: eager(3, 3, (year, month, day) => dateOf(toWhole(year), toWhole(month), toWhole(day))),
  TIME: eager(3, 3, (...parts) => {
    const [hour, minute, second] = parts.map(toWhole);
    const today = fieldsOf(now(), zoneNamed());
    return new Moment(
      instantOf({ ...today, hour, minute, second, millisecond: 0 }, zoneNamed()),
      'time',
    );
  }),
  DATEVALUE: eager(1, 1, (text) => new Moment(toMillis(text), 'date')),
  DATETIMEVALUE: eager(1, 1, (text) => new Moment(toMillis(text), 'datetime')),
  TIMEVALUE: eager(1, 1, (text) => {
    return new Moment(
      instantOf({ ...toFields(text), year: 1900, month: 1, day: 1 }, zoneNamed()),
      'time',
    );
  }),
  PARSEDATE: eager(2, 4, (text, mask, locale = '', timeZone = '') => {
    const time = dateParser(toText(mask), { locale: toText(locale), timeZone: toText(timeZone) })(
      toText(text),
    );
    if (time === undefined) {
      throw new DataError(`${quote(toText(text))} does not match the mask ${toText(mask)}`);
    }
    return new Moment(millisOf(time), 'datetime');
  }),

  NOW: eager(0, MANY, () => new Moment(Math.floor(now() / 1000) * 1000, 'datetime')),
  TODAY: eager(0, MANY, () => daysAgo(0)),
  YESTERDAY: eager(0, MANY, () => daysAgo(1)),
  PREVWEEKDAY: eager(0, 1, (type = 1) => {
    const sinceWeekend = (fieldsOf(now(), zoneNamed()).weekday + numbering(type, 2) - 2) % 7;
    return daysAgo(sinceWeekend < 2 ? sinceWeekend + 2 : 1);
  }),

  YEAR: part(({ year }) => year),
  MONTH: part(({ month }) => month),
  DAY: part(({ day }) => day),
  HOUR: part(({ hour }) => hour),
  MINUTE: part(({ minute }) => minute),
  SECOND: part(({ second }) => second),
  WEEKDAY: eager(1, 2, (date, type = 1) => {
    const { weekday } = toFields(date);
    return [weekday, ((weekday + 5) % 7) + 1, (weekday + 5) % 7][numbering(type, 3) - 1];
  }),
  MONTHEND: eager(1, 1, (date) => {
    const { year, month } = toFields(date);
    return dateOf(year, month + 1, 0);
  }),
  DAYS: eager(2, 2, (from, to) => toFields(to).dayNumber - toFields(from).dayNumber),
  DATEDIF: eager(3, 3, (start, end, unit) => {
    const from = toFields(start);
    const to = toFields(end);
    return from.dayNumber <= to.dayNumber
      ? difference(from, to, toText(unit))
      : 0 - difference(to, from, toText(unit));
  }),
};
