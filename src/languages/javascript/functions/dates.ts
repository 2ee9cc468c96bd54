import { KettleError } from '../../../core/errors';
import { Calendar, type CalendarField } from '../../java/library/calendar';
import { formatMillis, parseMillis } from '../../java/library/dates';
import { DEFAULT_DATE_MASK } from '../../java/library/formats';
import { toInt32 } from '../../java/objects';
import { addDays, DAY, fieldsOf } from '../../../core/values/calendar';
import { zoneNamed } from '../../../core/values/zone';
import { systemProperties } from '../../../core/variables/system-properties';
import { wrapDate } from '../java-objects';
import { dateArgument, type Definitions, isDateValue, localeArgument } from './arguments';

const ADDED: Readonly<Record<string, CalendarField | undefined>> = {
  y: 'YEAR',
  m: 'MONTH',
  d: 'DAY_OF_MONTH',
  w: 'WEEK_OF_YEAR',
  hh: 'HOUR',
  mi: 'MINUTE',
  ss: 'SECOND',
};
const DAY_NUMBERS: Readonly<Record<string, CalendarField | undefined>> = {
  m: 'DAY_OF_MONTH',
  w: 'DAY_OF_WEEK',
  wm: 'DAY_OF_WEEK_IN_MONTH',
};
const SPANS: Readonly<Record<string, number | undefined>> = {
  w: 7 * DAY,
  hh: 3_600_000,
  mi: 60_000,
  ss: 1000,
};

const unitOf = (unit: unknown): string => String(unit).toLowerCase();
const part = (date: unknown, field: CalendarField): number =>
  new Calendar(dateArgument(date)).get(field);
const isWorkday = (millis: number): boolean => fieldsOf(millis, zoneNamed()).weekday % 6 !== 1;

function addWorkdays(millis: number, days: number): number {
  for (let left = days; left > 0; left -= isWorkday(millis) ? 1 : 0) {
    millis = addDays(millis, 1, zoneNamed());
  }
  return millis;
}

export function truncateDate(millis: number, level: number): number {
  if (!(level >= 0 && level <= 5)) {
    throw new KettleError(`the level for cutting a date must be from 0 to 5, not ${level}`);
  }
  const calendar = new Calendar(millis);
  const parts = [
    'MILLISECOND',
    'SECOND',
    'MINUTE',
    'HOUR_OF_DAY',
    'DAY_OF_MONTH',
    'MONTH',
  ] as const;
  for (const field of parts.slice(0, level + 1)) {
    calendar.set(field, field === 'DAY_OF_MONTH' ? 1 : 0);
  }
  return calendar.millis;
}

function difference(from: number, to: number, unit: string): number {
  const zone = zoneNamed();
  if (unit === 'y' || unit === 'm') {
    const start = fieldsOf(from, zone);
    const end = fieldsOf(to, zone);
    return unit === 'y'
      ? end.year - start.year
      : (end.year - start.year) * 12 + end.month - start.month;
  }
  const byClock = (systemProperties.get('KETTLE_DATEDIFF_DST_AWARE') || 'Y') === 'Y';
  const local = (millis: number): number => millis + (byClock ? zone.offsetAt(millis) : 0);
  if (unit !== 'wd') {
    return Math.trunc((local(to) - local(from)) / (SPANS[unit] ?? DAY)) + 0;
  }
  const direction = to < from ? 1 : -1;
  let days = 0;
  for (let at = to; (local(at) - local(from)) * direction < 0; at = addDays(at, direction, zone)) {
    days += isWorkday(at) ? 1 : 0;
  }
  return days;
}

const zoneArgument = (zone: unknown): string | undefined =>
  zone === undefined ? undefined : String(zone);
const NUMBER = { takes: 1, ifNull: NaN };

export const dateFunctions: Definitions = {
  year: [NUMBER, (date) => part(date, 'YEAR')],
  month: [NUMBER, (date) => part(date, 'MONTH')],
  quarter: [NUMBER, (date) => Math.floor(part(date, 'MONTH') / 3) + 1],
  week: [NUMBER, (date) => part(date, 'WEEK_OF_YEAR')],
  getDayNumber: [
    { takes: 2, ifNull: NaN, checks: 1 },
    (date, unit) =>
      isDateValue(date) ? part(date, DAY_NUMBERS[unitOf(unit)] ?? 'DAY_OF_YEAR') : null,
  ],
  isDate: [{ takes: 1, ifNull: null }, isDateValue],
  isWorkingDay: [
    { takes: 1, ifNull: null },
    (date) => (isDateValue(date) ? isWorkday(dateArgument(date)) : null),
  ],
  getNextWorkingDay: [
    { takes: 1, ifNull: null },
    (date) => wrapDate(addWorkdays(dateArgument(date), 1)),
  ],
  truncDate: [
    { takes: 2, ifNull: null, checks: 1 },
    (date, level) => wrapDate(truncateDate(dateArgument(date), Math.trunc(Number(level)))),
  ],
  dateDiff: [
    { takes: 3, ifNull: NaN },
    (from, to, unit) => difference(dateArgument(from), dateArgument(to), unitOf(unit)),
  ],
  dateAdd: [
    { takes: 3, ifNull: null },
    (date, unit, amount) => {
      const millis = dateArgument(date);
      const field = ADDED[unitOf(unit)];
      const count = toInt32(Number(amount));
      return wrapDate(
        field
          ? new Calendar(millis).add(field, count).millis
          : addWorkdays(millis, unitOf(unit) === 'wd' ? count : 0),
      );
    },
  ],
  getFiscalDate: [
    { takes: 2, ifNull: null },
    (date, firstDay) => {
      const year = part(date, 'YEAR');
      const days = Math.trunc(
        (dateArgument(date) - parseMillis(`${String(firstDay)}${year}`, 'dd.MM.yyyy')) / DAY,
      );
      return wrapDate(addDays(parseMillis(`${year + 1}`, 'yyyy'), days, zoneNamed()));
    },
  ],
  str2date: [
    { takes: [1, 4], ifNull: null },
    (text, mask = DEFAULT_DATE_MASK, locale, zone) =>
      wrapDate(parseMillis(String(text), String(mask), localeArgument(locale), zoneArgument(zone))),
  ],
  date2str: [
    { takes: [1, 4], ifNull: null },
    (date, mask = DEFAULT_DATE_MASK, locale, zone) =>
      formatMillis(dateArgument(date), String(mask), localeArgument(locale), zoneArgument(zone)),
  ],
};
