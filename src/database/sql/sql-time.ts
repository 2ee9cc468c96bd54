/** Dates and times in the text form that databases use: `2021-03-04 05:06:07.089+01`. */
import { DAY, dateOfDayNumber, dayNumberOf } from '../../core/values/calendar';
import type { Column } from '../../core/values/column';
import { millisOf, nanosOf, timestamp, type Timestamp } from '../../core/values/value';
import { offsetText, type Zone, zoneNamed } from '../../core/values/zone';
import { clockOffset, isSkipped, markedIfSkipped, unmarked } from './skipped-time';

const TWO = Array.from({ length: 100 }, (_, n) => String(n).padStart(2, '0'));
const FIRST_DAY_AD = dayNumberOf(1, 1, 1);
const MOST_CACHED_DAYS = 50_000;
const DATE_TIME = new RegExp(
  String.raw`^(?:(\d{4,})-(\d\d?)-(\d\d?))?` +
    String.raw`[ T]?(?:(\d{1,3}):(\d\d)(?::(\d\d)(?:\.(\d{1,9})\d*)?)?)?` +
    String.raw` ?(?:(Z)|([+-])(\d\d):?(\d\d)?:?(\d\d)?)?( BC)?$`,
);

/**
 * Reads a date, a time, or both. One without an offset is in `zone`. Undefined if it is none of
 * these.
 */
export function parseSqlTime(text: string, zone: Zone): Timestamp | undefined {
  const match = DATE_TIME.exec(text);
  if (!match || (match[1] ?? match[4]) === undefined) {
    return undefined;
  }
  const [
    ,
    year = 1970,
    month = 1,
    day = 1,
    hour = 0,
    minute = 0,
    second = 0,
    fraction = '',
    utc,
    sign,
  ] = match;
  if (+month === 0 || +day === 0) {
    return undefined;
  }
  const days = dayNumberOf(match[13] ? 1 - +year : +year, +month, +day);
  const wallClock = days * DAY + ((+hour * 60 + +minute) * 60 + +second) * 1000;
  const offset = sign
    ? ((+match[10] * 60 + +(match[11] ?? 0)) * 60 + +(match[12] ?? 0)) *
      (sign === '-' ? -1000 : 1000)
    : 0;
  const millis = sign || utc ? wallClock - offset : zone.instantOf(wallClock);
  const time = fraction ? timestamp(millis, +fraction.padEnd(9, '0')) : millis;
  // A day stays the same day where its midnight is skipped.
  return sign || utc || !match[4] ? time : markedIfSkipped(time, wallClock, zone);
}

/**
 * Writes the values of a column as the clock in its zone shows them. A Date of precision 1 is only
 * a day.
 */
export function sqlTimeWriter(
  column: Column,
  { withOffset = false } = {},
): (time: Timestamp) => string {
  const zone = zoneNamed(column.timeZone);
  const onlyDay = column.type === 'Date' && column.precision === 1;
  const days = new Map<number, string>();
  let lastOffset = NaN;
  let lastOffsetText = '';
  return (time) => {
    const millis = Math.floor(millisOf(time));
    const offset = clockOffset(millisOf(time), zone);
    const dayNumber = Math.floor((millis + offset) / DAY);
    let text = days.get(dayNumber);
    if (text === undefined) {
      const { year, month, day } = dateOfDayNumber(dayNumber);
      text = `${String(year > 0 ? year : 1 - year).padStart(4, '0')}-${TWO[month]}-${TWO[day]}`;
      if (days.size < MOST_CACHED_DAYS) {
        days.set(dayNumber, text);
      }
    }
    if (!onlyDay) {
      const seconds = ((millis + offset - dayNumber * DAY) / 1000) | 0;
      const nanos = nanosOf(isSkipped(millisOf(time)) ? unmarked(time) : time);
      const minute = TWO[((seconds / 60) | 0) % 60];
      text += ` ${TWO[(seconds / 3600) | 0]}:${minute}:${TWO[seconds % 60]}`;
      if (nanos > 0) {
        text += `.${String(nanos)
          .padStart(9, '0')
          .replace(/(000)+$/, '')}`;
      }
    }
    if (withOffset && !onlyDay) {
      if (offset !== lastOffset) {
        const seconds = Math.abs(offset / 1000) % 60;
        lastOffset = offset;
        lastOffsetText = seconds
          ? `${offsetText(offset)}:${TWO[seconds]}`
          : offsetText(offset).replace(/:00$/, '');
      }
      text += lastOffsetText;
    }
    return dayNumber < FIRST_DAY_AD ? `${text} BC` : text;
  };
}
