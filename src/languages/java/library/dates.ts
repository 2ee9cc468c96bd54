/** java.util.Date, and its kinds in java.sql. */
import { millisOf, nanosOf, type Timestamp, timestamp } from '../../../core/values';
import { type DateFields, type DateTime, fieldsOf, instantOf } from '../../../core/values/calendar';
import { now } from '../../../core/values/clock';
import { dateFormatter } from '../../../core/values/date-format';
import type { DateStyle } from '../../../core/values/date-mask';
import { dateParser, parseSqlTimestamp } from '../../../core/values/date-parse';
import { defaultLocaleName, type Locale, localeNamed } from '../../../core/values/locale';
import { UTC, type Zone, zoneNamed } from '../../../core/values/zone';
import { JAVA_DATE_MASK } from '../../../core/values/standard-masks';
import { defineClass, instancesOf } from '../classes';
import { Boxed, cached, JavaObject, order, plain, raise } from '../objects';
import { touch } from '../touch';
import { readLooseDate } from './date-text';

declare module '../signature' {
  interface JavaTypes {
    Date: JavaDate;
  }
}

/** Compiles each mask once for as long as its locale and zone stay the same. */
function byMask<T>(
  compile: (mask: string, style: DateStyle) => T,
): (mask: string, locale: string, zone: string) => T {
  const variants = cached((): { locale: string; zone: Zone; compiled: T }[] => []);
  return (mask, given, timeZone) => {
    const locale = given || defaultLocaleName();
    const zone = zoneNamed(timeZone);
    const known = variants(mask);
    const found = known.find((variant) => variant.locale === locale && variant.zone === zone);
    return (
      found ??
      known[known.push({ locale, zone, compiled: compile(mask, { locale, timeZone }) }) - 1]
    ).compiled;
  };
}

const formatters = byMask(dateFormatter);
const strictParsers = byMask(dateParser);
const lenientParsers = byMask((mask, style) => dateParser(mask, { ...style, lenient: true }));

export function formatMillis(millis: number, mask: string, locale = '', zone = ''): string {
  return formatters(mask, locale, zone)(millis);
}

/** In a standard style of the run's locale. */
export function formatInStyle(millis: number, ...style: Parameters<Locale['mask']>): string {
  return formatMillis(millis, localeNamed().mask(...style));
}

export function parseMillis(
  text: string,
  mask: string,
  locale = '',
  zone = '',
  lenient = true,
): number {
  const time = (lenient ? lenientParsers : strictParsers)(mask, locale, zone)(text);
  return millisOf(
    time ??
      raise('ParseException', `Unparseable date: "${text}"`, `does not match the mask ${mask}`),
  );
}

export class JavaDate extends JavaObject {
  /** What a Timestamp has beyond its milliseconds. */
  heldNanos = 0;

  constructor(public heldMillis: number) {
    super();
  }

  /** Only the bridge uses what is held, which lacks the JVM's latest change. */
  get held(): Timestamp {
    return timestamp(this.heldMillis, this.heldNanos);
  }

  set held(time: Timestamp) {
    this.heldMillis = millisOf(time);
    this.heldNanos = nanosOf(time) % 1e6;
  }

  get millis(): number {
    return touch(this).heldMillis;
  }

  set millis(millis: number) {
    touch(this).heldMillis = millis;
  }

  get fields(): DateFields {
    return fieldsOf(this.millis, zoneNamed());
  }

  change(parts: Partial<DateTime>): void {
    this.millis = instantOf({ ...this.fields, ...parts }, zoneNamed());
  }

  override key(): string {
    return `Date ${this.millis}`;
  }

  override compareTo(other: unknown): number {
    return other instanceof JavaDate ? order(this.millis, other.millis) : super.compareTo(other);
  }

  override toString(): string {
    return formatMillis(this.millis, JAVA_DATE_MASK, 'en_US');
  }
}

export class JavaTimestamp extends JavaDate {
  constructor(time: Timestamp) {
    super(0);
    this.time = time;
  }

  get time(): Timestamp {
    return touch(this).held;
  }

  set time(time: Timestamp) {
    touch(this).held = time;
  }

  override toString(): string {
    const fraction = String(nanosOf(this.time)).padStart(9, '0').replace(/\B0+$/, '');
    return `${formatMillis(this.millis, 'yyyy-MM-dd HH:mm:ss')}.${fraction}`;
  }
}

export class SqlTime extends JavaDate {
  override toString(): string {
    return formatMillis(this.millis, 'HH:mm:ss');
  }
}

export class SqlDate extends JavaDate {
  override toString(): string {
    return formatMillis(this.millis, 'yyyy-MM-dd');
  }
}

/** A value of java.time. One without a zone is held as if it were in UTC. */
export class Temporal extends JavaObject {
  constructor(
    readonly kind: 'LocalDate' | 'LocalDateTime' | 'Instant',
    readonly millis: number,
  ) {
    super();
  }

  override key(): string {
    return `${this.kind} ${this.millis}`;
  }

  override compareTo(other: unknown): number {
    return other instanceof Temporal ? order(this.millis, other.millis) : super.compareTo(other);
  }

  override toString(): string {
    const text = new Date(this.millis).toISOString().replace('.000', '');
    if (this.kind === 'Instant') {
      return text;
    }
    return this.kind === 'LocalDate' ? text.slice(0, 10) : text.replace(/(:00)?Z/, '');
  }
}

/** What a formatter takes for a date. */
export function millisIn(given: unknown): number {
  const value = plain(given);
  if (value instanceof Boxed) {
    return Math.trunc(Number(value.value));
  }
  const { millis } = Object(value) as { millis?: number };
  return millis ?? raise('IllegalArgumentException', 'Cannot format given Object as a Date');
}

function dateAt(
  year: number,
  month: number,
  day: number,
  hour = 0,
  minute = 0,
  second = 0,
): JavaDate {
  return new JavaDate(
    instantOf({ year: year + 1900, month: month + 1, day, hour, minute, second }, zoneNamed()),
  );
}

function parseLoosely(text: string): number {
  const parts =
    readLooseDate(text, 'java') ?? raise('IllegalArgumentException', null, `"${text}" is no date`);
  // A year of two digits lies within the 80 years before today, or the 20 after.
  const first = new Date().getFullYear() - 80;
  const year = parts.year < 100 ? first + ((parts.year - (first % 100) + 100) % 100) : parts.year;
  const zone = parts.offset === undefined ? zoneNamed() : UTC;
  return instantOf({ ...parts, year }, zone) - (parts.offset ?? 0) * 60_000;
}

defineClass('java.util.Date', {
  extends: ['Comparable'],
  is: instancesOf(JavaDate),
  pure: true,
  constructors: {
    '()': () => new JavaDate(now()),
    '(long)': (millis) => new JavaDate(Number(millis)),
    '(String)': (text) => new JavaDate(parseLoosely(text)),
    '(int,int,int)': dateAt,
    '(int,int,int,int,int)': dateAt,
    '(int,int,int,int,int,int)': dateAt,
  },
  statics: {
    'long parse(String)': parseLoosely,
    'Date from(Temporal)': ({ millis }) => new JavaDate(millis),
  },
  methods: {
    'Instant toInstant()': ({ millis }) => new Temporal('Instant', millis),
    'long getTime()': ({ millis }) => millis,
    'void setTime(long)': (self, millis) => (self.millis = Number(millis)),
    'int getYear()': ({ fields }) => fields.year - 1900,
    'int getMonth()': ({ fields }) => fields.month - 1,
    'int getDate()': ({ fields }) => fields.day,
    'int getDay()': ({ fields }) => fields.weekday - 1,
    'int getHours()': ({ fields }) => fields.hour,
    'int getMinutes()': ({ fields }) => fields.minute,
    'int getSeconds()': ({ fields }) => fields.second,
    'int getTimezoneOffset()': ({ millis }) => (-zoneNamed().offsetAt(millis) / 60_000) | 0,
    'void setYear(int)': (self, year) => self.change({ year: year + 1900 }),
    'void setMonth(int)': (self, month) => self.change({ month: month + 1 }),
    'void setDate(int)': (self, day) => self.change({ day }),
    'void setHours(int)': (self, hour) => self.change({ hour }),
    'void setMinutes(int)': (self, minute) => self.change({ minute }),
    'void setSeconds(int)': (self, second) => self.change({ second }),
    'boolean before(Date)': (self, other) => self.millis < other.millis,
    'boolean after(Date)': (self, other) => self.millis > other.millis,
    'Object clone()': ({ millis }) => new JavaDate(millis),
    'String toLocaleString()': ({ millis }) => formatInStyle(millis, 'datetime', 'medium'),
    'String toGMTString()': ({ millis }) =>
      formatMillis(millis, "d MMM yyyy HH:mm:ss 'GMT'", 'en_US', 'UTC'),
  },
});

defineClass('java.sql.Timestamp', {
  extends: ['Date'],
  is: instancesOf(JavaTimestamp),
  pure: true,
  constructors: { '(long)': (millis) => new JavaTimestamp(Number(millis)) },
  statics: {
    'Timestamp valueOf(String)': (text) =>
      new JavaTimestamp(
        parseSqlTimestamp(text, zoneNamed()) ??
          raise(
            'IllegalArgumentException',
            'Timestamp format must be yyyy-mm-dd hh:mm:ss[.fffffffff]',
          ),
      ),
  },
  methods: {
    'void setTime(long)': (self, millis) => (self.time = Number(millis)),
    'int getNanos()': ({ time }) => nanosOf(time),
    'void setNanos(int)': (self, nanos) =>
      (self.time = timestamp(Math.floor(self.millis / 1000) * 1000, nanos)),
  },
});

defineClass('java.sql.Date', {
  name: 'SqlDate',
  extends: ['Date'],
  is: instancesOf(SqlDate),
  pure: true,
  constructors: { '(long)': (millis) => new SqlDate(Number(millis)) },
  statics: { 'SqlDate valueOf(String)': (text) => new SqlDate(parseMillis(text, 'yyyy-MM-dd')) },
});

defineClass('java.sql.Time', {
  extends: ['Date'],
  is: instancesOf(SqlTime),
  pure: true,
  constructors: { '(long)': (millis) => new SqlTime(Number(millis)) },
  statics: { 'Time valueOf(String)': (text) => new SqlTime(parseMillis(text, 'HH:mm:ss')) },
});
