import {
  addDays,
  addMonths,
  type DateTime,
  dayNumberOf,
  dayOfYear,
  daysInMonth,
  fieldsOf,
  instantOf,
  weekOf,
  weekOfMonth,
} from '../../../core/values/calendar';
import { now } from '../../../core/values/clock';
import { localeNamed, type WeekRules } from '../../../core/values/locale';
import { type Zone, zoneNamed } from '../../../core/values/zone';
import { defineClass, instancesOf } from '../classes';
import { JavaObject, order, raise } from '../objects';
import { JavaDate } from './dates';
import { timeZone } from './locales';

/** In the order of Java's numbers for them. */
const FIELDS = [
  'ERA',
  'YEAR',
  'MONTH',
  'WEEK_OF_YEAR',
  'WEEK_OF_MONTH',
  'DAY_OF_MONTH',
  'DAY_OF_YEAR',
  'DAY_OF_WEEK',
  'DAY_OF_WEEK_IN_MONTH',
  'AM_PM',
  'HOUR',
  'HOUR_OF_DAY',
  'MINUTE',
  'SECOND',
  'MILLISECOND',
  'ZONE_OFFSET',
  'DST_OFFSET',
] as const;
export type CalendarField = (typeof FIELDS)[number];

const PARTS: Partial<Record<CalendarField, keyof DateTime>> = {
  YEAR: 'year',
  MONTH: 'month',
  DAY_OF_MONTH: 'day',
  HOUR_OF_DAY: 'hour',
  MINUTE: 'minute',
  SECOND: 'second',
  MILLISECOND: 'millisecond',
};
const MILLIS: Partial<Record<CalendarField, number>> = {
  AM_PM: 43_200_000,
  HOUR: 3_600_000,
  HOUR_OF_DAY: 3_600_000,
  MINUTE: 60_000,
  SECOND: 1000,
  MILLISECOND: 1,
};
const MAXIMUM: Partial<Record<CalendarField, number>> = {
  MONTH: 11,
  DAY_OF_WEEK: 7,
  AM_PM: 1,
  HOUR: 11,
  HOUR_OF_DAY: 23,
  MINUTE: 59,
  SECOND: 59,
  MILLISECOND: 999,
};

export class Calendar extends JavaObject {
  rules: WeekRules;
  lenient = true;
  /** As in Java, parts that are set roll over only when the time is next read. */
  private pending: DateTime | undefined;

  constructor(
    private time = now(),
    public zone: Zone = zoneNamed(),
    locale?: string,
  ) {
    super();
    this.rules = localeNamed(locale);
  }

  get millis(): number {
    const { pending } = this;
    if (!pending) {
      return this.time;
    }
    this.time = instantOf(pending, this.zone);
    this.pending = undefined;
    const actual = fieldsOf(this.time, this.zone);
    if (!this.lenient && Object.values(PARTS).some((part) => actual[part] !== pending[part])) {
      raise('IllegalArgumentException', 'the date does not exist');
    }
    return this.time;
  }

  set millis(millis: number) {
    this.time = millis;
    this.pending = undefined;
  }

  get(field: CalendarField): number {
    const date = fieldsOf(this.millis, this.zone);
    const part = PARTS[field];
    if (part) {
      return date[part] - (part === 'month' ? 1 : 0);
    }
    switch (field) {
      case 'WEEK_OF_YEAR':
        return weekOf(date, this.rules).week;
      case 'WEEK_OF_MONTH':
        return weekOfMonth(date, this.rules);
      case 'DAY_OF_YEAR':
        return dayOfYear(date);
      case 'DAY_OF_WEEK':
        return date.weekday;
      case 'DAY_OF_WEEK_IN_MONTH':
        return Math.ceil(date.day / 7);
      case 'AM_PM':
        return date.hour < 12 ? 0 : 1;
      case 'HOUR':
        return date.hour % 12;
      case 'ZONE_OFFSET':
        return this.zone.standardOffsetAt(this.time);
      case 'DST_OFFSET':
        return this.zone.offsetAt(this.time) - this.zone.standardOffsetAt(this.time);
      default:
        return date.year > 0 ? 1 : 0;
    }
  }

  set(field: CalendarField, value: number): this {
    const part = PARTS[field];
    const inWeek = (weekday: number): number => (((weekday - this.rules.firstDay) % 7) + 7) % 7;
    if (part) {
      this.pending = {
        ...(this.pending ?? fieldsOf(this.time, this.zone)),
        [part]: value + (part === 'month' ? 1 : 0),
      };
    } else if (field === 'DAY_OF_WEEK') {
      this.add(field, inWeek(value) - inWeek(this.get(field)));
    } else if (field === 'WEEK_OF_YEAR') {
      this.set('MONTH', 6).add(field, value - this.get(field));
    } else {
      this.add(field, value - this.get(field));
    }
    return this;
  }

  setDate(...values: number[]): this {
    (Object.keys(PARTS) as CalendarField[])
      .slice(0, values.length)
      .forEach((field, at) => this.set(field, values[at]));
    return this;
  }

  add(field: CalendarField, amount: number): this {
    const { millis, zone } = this;
    if (field === 'YEAR' || field === 'MONTH') {
      this.millis = addMonths(millis, field === 'YEAR' ? 12 * amount : amount, zone);
    } else if (/^DAY_OF_(MONTH|YEAR|WEEK)$/.test(field)) {
      this.millis = addDays(millis, amount, zone);
    } else if (field.includes('WEEK')) {
      this.millis = addDays(millis, 7 * amount, zone);
    } else {
      this.millis =
        millis +
        amount * (MILLIS[field] ?? raise('IllegalArgumentException', `${field} cannot be changed`));
    }
    return this;
  }

  maximum(field: CalendarField): number {
    const { year, month } = fieldsOf(this.millis, this.zone);
    if (field === 'DAY_OF_MONTH') {
      return daysInMonth(year, month);
    }
    if (field === 'DAY_OF_YEAR') {
      return dayNumberOf(year + 1, 1, 1) - dayNumberOf(year, 1, 1);
    }
    const on = (month: number, day: number): number =>
      this.copy().setDate(year, month, day).get(field);
    if (field === 'WEEK_OF_YEAR') {
      return Math.max(on(11, 31), on(11, 24));
    }
    return MAXIMUM[field] ?? on(month, 0);
  }

  copy(): Calendar {
    return Object.assign(new Calendar(), this);
  }

  override key(): string {
    return `Calendar ${this.millis}`;
  }

  override compareTo(other: unknown): number {
    return other instanceof Calendar ? order(this.millis, other.millis) : super.compareTo(other);
  }
}

const named = (code: number): CalendarField =>
  FIELDS[code] ?? raise('IllegalArgumentException', `there is no calendar field ${code}`);
const minimum = (code: number): number => (/^(DAY|WEEK|YEAR)/.test(named(code)) ? 1 : 0);
const numbered = (names: readonly string[], first: number): object =>
  Object.fromEntries(names.map((name, at) => [`int ${name}`, first + at]));
const setDate = (self: Calendar, ...parts: number[]): Calendar => self.setDate(...parts);
const onDate = (...parts: number[]): Calendar =>
  new Calendar().setDate(1970, 0, 1, 0, 0, 0, 0).setDate(...parts);

defineClass('java.util.Calendar', {
  aliases: ['java.util.GregorianCalendar'],
  extends: ['Comparable'],
  is: instancesOf(Calendar),
  constants: {
    ...numbered(FIELDS, 0),
    ...numbered(
      [
        'JANUARY',
        'FEBRUARY',
        'MARCH',
        'APRIL',
        'MAY',
        'JUNE',
        'JULY',
        'AUGUST',
        'SEPTEMBER',
        'OCTOBER',
        'NOVEMBER',
        'DECEMBER',
      ],
      0,
    ),
    ...numbered(['SUNDAY', 'MONDAY', 'TUESDAY', 'WEDNESDAY', 'THURSDAY', 'FRIDAY', 'SATURDAY'], 1),
    ...numbered(['AM', 'PM'], 0),
    ...numbered(['SHORT', 'LONG'], 1),
    'int DATE': 5,
  },
  constructors: {
    '()': () => new Calendar(),
    '(TimeZone)': ({ id }) => new Calendar(undefined, zoneNamed(id)),
    '(Locale)': ({ id }) => new Calendar(undefined, undefined, id),
    '(TimeZone,Locale)': (zone, { id }) => new Calendar(undefined, zoneNamed(zone.id), id),
    '(int,int,int)': onDate,
    '(int,int,int,int,int)': onDate,
    '(int,int,int,int,int,int)': onDate,
  },
  statics: {
    'Calendar getInstance()': () => new Calendar(),
    'Calendar getInstance(TimeZone)': ({ id }) => new Calendar(undefined, zoneNamed(id)),
    'Calendar getInstance(Locale)': ({ id }) => new Calendar(undefined, undefined, id),
    'Calendar getInstance(TimeZone,Locale)': (zone, { id }) =>
      new Calendar(undefined, zoneNamed(zone.id), id),
  },
  methods: {
    'int get(int)': (self, field) => self.get(named(field)),
    'void set(int,int)': (self, field, value) => self.set(named(field), value),
    'void set(int,int,int)': setDate,
    'void set(int,int,int,int,int)': setDate,
    'void set(int,int,int,int,int,int)': setDate,
    'void add(int,int)': (self, field, amount) => self.add(named(field), amount),
    'void roll(int,int)': (self, code, amount) => {
      const field = named(code);
      const least = minimum(code);
      const span = field === 'YEAR' ? Infinity : self.maximum(field) - least + 1;
      const wanted = (self.get(field) - least + amount) % span;
      self.add(field, (wanted < 0 ? wanted + span : wanted) + least - self.get(field));
    },
    'void clear()': (self) => self.setDate(1970, 0, 1, 0, 0, 0, 0),
    'void clear(int)': (self, field) => self.set(named(field), minimum(field)),
    'int getActualMaximum(int)': (self, field) => self.maximum(named(field)),
    'int getActualMinimum(int)': (_, field) => minimum(field),
    'Date getTime()': ({ millis }) => new JavaDate(millis),
    'void setTime(Date)': (self, { millis }) => (self.millis = millis),
    'long getTimeInMillis()': ({ millis }) => millis,
    'void setTimeInMillis(long)': (self, millis) => (self.millis = Number(millis)),
    'TimeZone getTimeZone()': ({ zone }) => timeZone(zone.id),
    'void setTimeZone(TimeZone)': (self, { id }) => (self.zone = zoneNamed(id)),
    'int getFirstDayOfWeek()': ({ rules }) => rules.firstDay,
    'void setFirstDayOfWeek(int)': (self, firstDay) => (self.rules = { ...self.rules, firstDay }),
    'int getMinimalDaysInFirstWeek()': ({ rules }) => rules.minimalDays,
    'void setMinimalDaysInFirstWeek(int)': (self, minimalDays) =>
      (self.rules = { ...self.rules, minimalDays }),
    'int getWeekYear()': ({ millis, zone, rules }) => weekOf(fieldsOf(millis, zone), rules).year,
    'void setLenient(boolean)': (self, lenient) => (self.lenient = lenient),
    'boolean isLeapYear(int)': (_, year) => daysInMonth(year, 2) === 29,
    'boolean before(Object)': (self, other) =>
      other instanceof Calendar && self.millis < other.millis,
    'boolean after(Object)': (self, other) =>
      other instanceof Calendar && self.millis > other.millis,
    'Object clone()': (self) => self.copy(),
    'String getDisplayName(int,int,Locale)': (self, code, style, { id }) => {
      const locale = localeNamed(id);
      const field = named(code);
      if (field === 'MONTH') {
        return (style === 1 ? locale.shortMonths : locale.months)[self.get(field)];
      }
      if (field === 'DAY_OF_WEEK') {
        return (style === 1 ? locale.shortDays : locale.days)[self.get(field) - 1];
      }
      if (field === 'AM_PM') {
        return locale.halves[self.get(field)];
      }
      return field === 'ERA' ? locale.eras[self.get(field)] : null;
    },
  },
});
