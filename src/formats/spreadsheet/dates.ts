/**
 * Spreadsheets keep a date as a number of days, and tell it from other numbers only by its format.
 */
import { DAY } from '../../core/values/calendar';
import type { DateCell } from './workbook';

const DAYS_1900_TO_1970 = 25_569;
const DAYS_1904_TO_1970 = 24_107;
/** Excel counts a 29 February 1900, so the days before this one are off by one. */
const MARCH_1900 = 61;

/** The ids from 27 to 36 and from 50 to 58 are East Asian dates. */
export function isDateFormat(id: number, code?: string): boolean {
  if (code === undefined) {
    return (
      (id >= 14 && id <= 22) ||
      (id >= 27 && id <= 36) ||
      (id >= 45 && id <= 58 && id !== 48 && id !== 49)
    );
  }
  const [first] = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, '').split(';');
  return /[ymdhs]/i.test(first) && !/[#?@]|0/.test(first.replace(/[.,]0+/, ''));
}

/**
 * Kettle's JXL engine rounds to seconds, and puts a bare time on 30 December 1899 instead of the
 * 31st.
 */
export function wallClockOf({ serial, is1904 }: DateCell, asJxl = false): number {
  const early = !is1904 && serial < MARCH_1900 && !(asJxl && Math.abs(serial) < 1);
  const days = serial + Number(early) - (is1904 ? DAYS_1904_TO_1970 : DAYS_1900_TO_1970);
  return asJxl ? Math.round(days * 86_400) * 1000 : Math.round(days * DAY);
}

/** Negative before the start of the calendar. */
export function serialOf(wallClock: number, is1904 = false): number {
  const serial = wallClock / DAY + (is1904 ? DAYS_1904_TO_1970 : DAYS_1900_TO_1970);
  return !is1904 && serial < MARCH_1900 ? serial - 1 : serial;
}
