/** The common part of java.time, to the millisecond. */
import { DAY, fieldsOf, instantOf } from '../../../core/values/calendar';
import { now } from '../../../core/values/clock';
import { findZone, UTC, zoneNamed } from '../../../core/values/zone';
import { defineClass, instancesOf } from '../classes';
import { enumeration, isNamed, JavaObject, Named, order, raise } from '../objects';
import { refuse } from '../refusals';
import { Calendar, type CalendarField } from './calendar';
import { formatMillis, parseMillis, Temporal } from './dates';

declare module '../signature' {
  interface JavaTypes {
    Temporal: Temporal;
    DateTimeFormatter: Formatter;
    ZoneId: Named;
  }
}

export class Formatter extends JavaObject {
  private readonly own: string;

  constructor(
    readonly pattern: string,
    readonly locale?: string,
    /** Its name, if it is one of Java's. */
    readonly constant?: string,
  ) {
    super();
    this.own = pattern.replace(/'[^']*'|u/g, (part) => (part === 'u' ? 'y' : part));
  }

  get mask(): string {
    return this.own || refuse(`DateTimeFormatter.${this.constant} for a class that is built in`);
  }
}

/** The formatters that only the JVM's classes can use. */
const OF_JVM =
  `ISO_OFFSET_DATE_TIME ISO_ZONED_DATE_TIME ISO_DATE_TIME ISO_LOCAL_DATE_TIME ISO_INSTANT
  RFC_1123_DATE_TIME`.split(/\s+/);

const UNITS = {
  Years: ['YEAR', 1],
  Months: ['MONTH', 1],
  Weeks: ['DAY_OF_MONTH', 7],
  Days: ['DAY_OF_MONTH', 1],
  Hours: ['HOUR', 1],
  Minutes: ['MINUTE', 1],
  Seconds: ['SECOND', 1],
} as const;
const PARTS = {
  Year: 'YEAR',
  DayOfMonth: 'DAY_OF_MONTH',
  DayOfYear: 'DAY_OF_YEAR',
  Hour: 'HOUR_OF_DAY',
  Minute: 'MINUTE',
  Second: 'SECOND',
} as const;
const SPANS: Readonly<Record<string, number | undefined>> = {
  WEEKS: 7 * DAY,
  DAYS: DAY,
  HOURS: 3_600_000,
  MINUTES: 60_000,
  SECONDS: 1000,
  MILLIS: 1,
};

const calendarOf = ({ millis }: Temporal): Calendar => new Calendar(millis, UTC);
const wallClock = (millis: number, zone?: string): number =>
  millis + zoneNamed(zone).offsetAt(millis);
const date = (millis: number): Temporal =>
  new Temporal('LocalDate', Math.floor(millis / DAY) * DAY);
const dateTime = (millis: number): Temporal => new Temporal('LocalDateTime', millis);
const instant = (millis: number): Temporal => new Temporal('Instant', millis);

function exact(year: number, month: number, day: number, hour = 0, minute = 0, second = 0): number {
  const parts = { year, month, day, hour, minute, second };
  const millis = instantOf(parts, UTC);
  const actual = fieldsOf(millis, UTC);
  const exists = (Object.keys(parts) as (keyof typeof parts)[]).every(
    (part) => actual[part] === parts[part],
  );
  return exists
    ? millis
    : raise('DateTimeException', `${Object.values(parts).join(', ')} is no date and time`);
}

function parseIso(text: string, shape: RegExp): number {
  if (!shape.test(text)) {
    raise('DateTimeParseException', `Text '${text}' could not be parsed`);
  }
  const [year, month, day, hour, minute, second] = text.split(/\D/).filter(Boolean).map(Number);
  return (
    exact(year, month, day, hour, minute, second) +
    Math.floor(Number(/\.\d+/.exec(text) ?? 0) * 1000 + 1e-7)
  );
}

function parseWith(text: string, { mask, locale }: Formatter): number {
  try {
    return parseMillis(text, mask, locale, 'UTC', false);
  } catch {
    return raise('DateTimeParseException', `Text '${text}' could not be parsed with ${mask}`);
  }
}

function between({ id }: Named, from: Temporal, to: Temporal): number {
  const span = SPANS[id];
  if (span) {
    return Math.trunc((to.millis - from.millis) / span) + 0;
  }
  // A month is complete once the same day and time of day are reached.
  const position = ({ millis }: Temporal): number => {
    const { year, month, day, dayNumber } = fieldsOf(millis, UTC);
    return ((year * 12 + month) * 32 + day - dayNumber) * DAY + millis;
  };
  return Math.trunc((position(to) - position(from)) / (32 * DAY * (id === 'YEARS' ? 12 : 1))) + 0;
}

defineClass('java.time.ZoneId', {
  aliases: ['java.time.ZoneOffset'],
  is: isNamed('ZoneId'),
  pure: true,
  constants: enumeration('ZoneId', ['UTC']),
  statics: {
    'ZoneId systemDefault()': () => new Named('ZoneId', zoneNamed().id),
    'ZoneId of(String)': (id) =>
      new Named(
        'ZoneId',
        findZone(id) ? id : raise('DateTimeException', `Unknown time-zone ID: ${id}`),
      ),
  },
});

defineClass('java.time.format.DateTimeFormatter', {
  is: instancesOf(Formatter),
  pure: true,
  constants: {
    ...Object.fromEntries(
      OF_JVM.map((name) => [`DateTimeFormatter ${name}`, new Formatter('', undefined, name)]),
    ),
    'DateTimeFormatter ISO_LOCAL_DATE': new Formatter('yyyy-MM-dd', undefined, 'ISO_LOCAL_DATE'),
    'DateTimeFormatter BASIC_ISO_DATE': new Formatter('yyyyMMdd', undefined, 'BASIC_ISO_DATE'),
  },
  statics: {
    'DateTimeFormatter ofPattern(String)': (pattern) => new Formatter(pattern),
    'DateTimeFormatter ofPattern(String,Locale)': (pattern, { id }) => new Formatter(pattern, id),
  },
  methods: {
    'String format(Temporal)': ({ mask, locale }, { millis }) =>
      formatMillis(millis, mask, locale, 'UTC'),
  },
});

defineClass('java.time.temporal.ChronoUnit', {
  is: isNamed('ChronoUnit'),
  pure: true,
  constants: enumeration('ChronoUnit', ['YEARS', 'MONTHS', ...Object.keys(SPANS)]),
  methods: { 'long between(Temporal,Temporal)': between },
});

defineClass('java.time.temporal.Temporal', {
  extends: ['Comparable'],
  is: instancesOf(Temporal),
  pure: true,
  methods: {
    'boolean isBefore(Temporal)': (a, b) => order(a.millis, b.millis) < 0,
    'boolean isAfter(Temporal)': (a, b) => order(a.millis, b.millis) > 0,
    'boolean isEqual(Temporal)': (a, b) => a.millis === b.millis,
  },
});

function defineKind(kind: Temporal['kind'], statics: object, methods: object): void {
  const moves = Object.entries(UNITS).flatMap(([unit, [field, size]]) =>
    [1, -1].map(
      (sign) =>
        [
          `${kind} ${sign > 0 ? 'plus' : 'minus'}${unit}(long)`,
          (self: Temporal, amount: number) =>
            new Temporal(kind, calendarOf(self).add(field, sign * size * amount).millis),
        ] as const,
    ),
  );
  defineClass(`java.time.${kind}`, {
    extends: ['Temporal'],
    is: (value): value is Temporal => value instanceof Temporal && value.kind === kind,
    pure: true,
    statics: { ...statics },
    methods: { ...Object.fromEntries(moves), ...methods },
  });
}

const localMethods = (kind: Temporal['kind']): object => ({
  ...Object.fromEntries(
    Object.entries<CalendarField>(PARTS).map(([name, field]) => [
      `int get${name}()`,
      (self: Temporal) => calendarOf(self).get(field),
    ]),
  ),
  'int getMonthValue()': (self: Temporal) => calendarOf(self).get('MONTH') + 1,
  'int lengthOfMonth()': (self: Temporal) => calendarOf(self).maximum('DAY_OF_MONTH'),
  [`${kind} withDayOfMonth(int)`]: (self: Temporal, day: number) => {
    const { year, month, dayNumber } = fieldsOf(self.millis, UTC);
    return new Temporal(kind, exact(year, month, day) + self.millis - dayNumber * DAY);
  },
  'String format(DateTimeFormatter)': ({ millis }: Temporal, { mask, locale }: Formatter) =>
    formatMillis(millis, mask, locale, 'UTC'),
});

const onDate = (year: number, month: number, day: number, ...time: number[]): Temporal =>
  dateTime(exact(year, month, day, ...time));

defineKind(
  'LocalDate',
  {
    'LocalDate now()': () => date(wallClock(now())),
    'LocalDate of(int,int,int)': (year: number, month: number, day: number) =>
      date(exact(year, month, day)),
    'LocalDate parse(String)': (text: string) => date(parseIso(text, /^\d{4}-\d\d-\d\d$/)),
    'LocalDate parse(String,DateTimeFormatter)': (text: string, formatter: Formatter) =>
      date(parseWith(text, formatter)),
  },
  {
    ...localMethods('LocalDate'),
    'LocalDateTime atStartOfDay()': ({ millis }: Temporal) => dateTime(millis),
    'long toEpochDay()': ({ millis }: Temporal) => millis / DAY,
  },
);

defineKind(
  'LocalDateTime',
  {
    'LocalDateTime now()': () => dateTime(wallClock(now())),
    'LocalDateTime of(int,int,int,int,int)': onDate,
    'LocalDateTime of(int,int,int,int,int,int)': onDate,
    'LocalDateTime ofInstant(Temporal,ZoneId)': ({ millis }: Temporal, { id }: Named) =>
      dateTime(wallClock(millis, id)),
    'LocalDateTime parse(String)': (text: string) =>
      dateTime(parseIso(text, /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d+)?)?$/)),
    'LocalDateTime parse(String,DateTimeFormatter)': (text: string, formatter: Formatter) =>
      dateTime(parseWith(text, formatter)),
  },
  {
    ...localMethods('LocalDateTime'),
    'LocalDate toLocalDate()': ({ millis }: Temporal) => date(millis),
    'Instant toInstant(ZoneId)': ({ millis }: Temporal, { id }: Named) =>
      instant(zoneNamed(id).instantOf(millis)),
  },
);

defineKind(
  'Instant',
  {
    'Instant now()': () => instant(now()),
    'Instant ofEpochMilli(long)': instant,
    'Instant ofEpochSecond(long)': (seconds: number) => instant(seconds * 1000),
    'Instant parse(String)': (text: string) =>
      instant(parseIso(text, /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$/)),
  },
  {
    'long toEpochMilli()': ({ millis }: Temporal) => millis,
    'long getEpochSecond()': ({ millis }: Temporal) => Math.floor(millis / 1000),
  },
);
