import { type DateFields, dayOfYear, fieldsOf, weekOf, weekOfMonth } from './calendar';
import { type DateMask, dateMask, type DatePart, type DateStyle, FRACTION } from './date-mask';
import { millisOf, nanosOf, type Timestamp } from './value';
import { offsetText } from './zone';
import { zoneName } from './zone-names';

type Piece = (date: DateFields, time: Timestamp) => string;

const TWO_DIGITS = Array.from({ length: 100 }, (_, n) => String(n).padStart(2, '0'));

function piece({ letter, width, literal }: DatePart, { locale, zone, parts }: DateMask): Piece {
  const pad = (n: number): string =>
    width === 2 && n < 100 ? TWO_DIGITS[n] : String(n).padStart(width, '0');
  const year = (n: number): string => {
    const ofEra = n > 0 ? n : 1 - n;
    return pad(width === 2 ? ofEra % 100 : ofEra);
  };
  switch (letter) {
    case 'G':
      return (date) => locale.eras[date.year > 0 ? 1 : 0];
    case 'y':
      return (date) => year(date.year);
    case 'Y':
      return (date) => year(weekOf(date, locale).year);
    case 'M':
    case 'L': {
      if (width < 3) {
        return (date) => pad(date.month);
      }
      const alone = letter === 'L' || parts.filter((part) => part.letter).length === 1;
      const [long, short] = alone
        ? [locale.loneMonths, locale.loneShortMonths]
        : [locale.months, locale.shortMonths];
      return (date) => (width > 3 ? long : short)[date.month - 1];
    }
    case 'w':
      return (date) => pad(weekOf(date, locale).week);
    case 'W':
      return (date) => pad(weekOfMonth(date, locale));
    case 'D':
      return (date) => pad(dayOfYear(date));
    case 'd':
      return (date) => pad(date.day);
    case 'F':
      return (date) => pad(Math.ceil(date.day / 7));
    case 'E':
      return (date) => (width > 3 ? locale.days : locale.shortDays)[date.weekday - 1];
    case 'u':
      return (date) => pad(date.weekday - 1 || 7);
    case 'a':
      return (date) => locale.halves[date.hour < 12 ? 0 : 1];
    case 'H':
      return (date) => pad(date.hour);
    case 'k':
      return (date) => pad(date.hour || 24);
    case 'K':
      return (date) => pad(date.hour % 12);
    case 'h':
      return (date) => pad(date.hour % 12 || 12);
    case 'm':
      return (date) => pad(date.minute);
    case 's':
      return (date) => pad(date.second);
    case 'S':
      return (date) => pad(date.millisecond);
    case FRACTION:
      return (_, time) => String(nanosOf(time)).padStart(9, '0').slice(0, width).padEnd(width, '0');
    case 'z':
      return (_, time) => zoneName(zone, millisOf(time), width > 3, locale);
    case 'Z':
      return (_, time) => offsetText(zone.offsetAt(millisOf(time)), '');
    case 'X':
      return (_, time) => {
        const offset = zone.offsetAt(millisOf(time));
        return offset === 0
          ? 'Z'
          : offsetText(offset, width === 3 ? ':' : '').slice(0, width === 1 ? 3 : undefined);
      };
    default:
      return () => literal;
  }
}

/** Compiles a `SimpleDateFormat` pattern into its formatter. */
export function dateFormatter(pattern: string, style?: DateStyle): (time: Timestamp) => string {
  const mask = dateMask(pattern, style);
  const pieces = mask.parts.map((part) => piece(part, mask));
  return (time) => {
    const date = fieldsOf(millisOf(time), mask.zone);
    let text = '';
    for (const write of pieces) {
      text += write(date, time);
    }
    return text;
  };
}

/** For a date that is formatted once, such as the one in a file's name. */
export function formatDate(time: Timestamp, pattern: string): string {
  return dateFormatter(pattern)(time);
}
