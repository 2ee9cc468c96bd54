/** A script's `Date`, in the run's zone and locale, and with Rhino's reading of texts. */
import { type CivilDate, dateOfDayNumber, DAY } from '../../../core/values/calendar';
import { now } from '../../../core/values/clock';
import { offsetText, zoneNamed } from '../../../core/values/zone';
import { readLooseDate } from '../../java/library/date-text';
import { formatInStyle, formatMillis } from '../../java/library/dates';
import { Wrapped } from '../to-java';
import { define, type Global } from './global';
import { LocalTime, withKnownRules } from './local-time';

const PARTS = ['FullYear', 'Month', 'Date', 'Hours', 'Minutes', 'Seconds', 'Milliseconds'] as const;
/** The one form of ISO 8601 that Rhino reads, which is that of its own JSON. */
const ISO = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;
const { getTime, setTime } = Date.prototype;

function parse(text: string, time: LocalTime): number {
  if (ISO.test(text)) {
    const date = new Date(text);
    return date.toJSON() === text ? date.getTime() : NaN;
  }
  const parts = readLooseDate(text, 'rhino');
  if (!parts) {
    return NaN;
  }
  const { year, month, day, hour, minute, second, offset } = parts;
  const wallClock = Date.UTC(year, month - 1, day, hour, minute, second);
  return offset === undefined ? time.instantOf(wallClock) : wallClock - offset * 60_000;
}

/** An object that is no number counts by its text, so a date's copy loses the milliseconds. */
function instantOfOne(given: unknown, time: LocalTime): number {
  if (typeof given === 'number') {
    return given;
  }
  if (given instanceof Wrapped && given.$isBare) {
    return NaN;
  }
  // Adding a text would hide whether the object stands for one.
  const isText = typeof ((given as number) + 0) === 'string';
  return isText ? parse(String(given), time) : Number(given);
}

/** Such as `Thu Mar 04 2021` and `05:06:07 GMT+0100 (CET)`. */
function textsOf(millis: number, time: LocalTime): [date: string, clock: string] {
  const offset = time.offsetAt(millis);
  const [weekday, day, month, year, clock] = new Date(millis + offset).toUTCString().split(/,? /);
  const shift = offset === 0 ? '-0000' : offsetText(offset, '');
  const zone = formatMillis(withKnownRules(millis), 'z');
  return [`${weekday} ${month} ${day} ${year}`, `${clock} GMT${shift} (${zone})`];
}

function textMethods(time: () => LocalTime): Record<string, unknown> {
  const writing = (write: (millis: number) => string) =>
    function (this: Date): string {
      const millis = getTime.call(this);
      return Number.isNaN(millis) ? 'Invalid Date' : write(millis);
    };
  return {
    toString: writing((millis) => textsOf(millis, time()).join(' ')),
    toDateString: writing((millis) => textsOf(millis, time())[0]),
    toTimeString: writing((millis) => textsOf(millis, time())[1]),
    toLocaleString: writing((millis) => formatInStyle(millis, 'datetime', 'long')),
    toLocaleDateString: writing((millis) => formatInStyle(millis, 'date', 'long')),
    toLocaleTimeString: writing((millis) => formatInStyle(millis, 'time', 'long')),
  };
}

const modulo = (n: number, by: number): number => n - Math.floor(n / by) * by;
const YEAR_1600 = Date.UTC(1600, 0);

/** Our own calendar is quicker, but it is Julian in the past, and a script's is not. */
function dayOf(wallClock: number): CivilDate {
  if (wallClock >= YEAR_1600) {
    return dateOfDayNumber(Math.floor(wallClock / DAY));
  }
  const date = new Date(wallClock);
  return { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

const GETTERS: Readonly<Record<string, (wallClock: number) => number>> = {
  Year: (wallClock) => dayOf(wallClock).year - 1900,
  FullYear: (wallClock) => dayOf(wallClock).year,
  Month: (wallClock) => dayOf(wallClock).month - 1,
  Date: (wallClock) => dayOf(wallClock).day,
  Day: (wallClock) => modulo(Math.floor(wallClock / DAY) + 4, 7),
  Hours: (wallClock) => modulo(Math.floor(wallClock / 3_600_000), 24),
  Minutes: (wallClock) => modulo(Math.floor(wallClock / 60_000), 60),
  Seconds: (wallClock) => modulo(Math.floor(wallClock / 1000), 60),
  Milliseconds: (wallClock) => modulo(wallClock, 1000),
};

/** The setters work on a date whose UTC is the local time. */
function localMethods(time: () => LocalTime): Record<string, unknown> {
  let lastMillis = NaN;
  let lastWallClock = NaN;
  /** Scripts ask one date for several parts in a row. */
  const wallClockOf = (date: Date): number => {
    const millis = getTime.call(date);
    if (millis !== lastMillis) {
      lastMillis = millis;
      lastWallClock = millis + time().offsetAt(millis);
    }
    return lastWallClock;
  };
  const localOf = (date: Date): Date => new Date(wallClockOf(date));
  const methods: Record<string, unknown> = {
    getTimezoneOffset(this: Date): number {
      return (getTime.call(this) - wallClockOf(this)) / 60_000;
    },
    setYear(this: Date, given: unknown): number {
      const year = Number(given);
      const changed = localOf(this).setUTCFullYear(year >= 0 && year <= 99 ? year + 1900 : year);
      return setTime.call(this, time().instantOf(changed));
    },
  };
  for (const [part, get] of Object.entries(GETTERS)) {
    methods[`get${part}`] = function (this: Date): number {
      return get(wallClockOf(this));
    };
  }
  for (const part of PARTS) {
    const set: (...parts: number[]) => number = Date.prototype[`setUTC${part}`];
    methods[`set${part}`] = function (this: Date, ...given: unknown[]): number {
      const parts = given.map(Number);
      if (Number.isNaN(getTime.call(this)) && parts.length < 3) {
        return NaN;
      }
      return setTime.call(this, time().instantOf(set.apply(localOf(this), parts)));
    };
  }
  return methods;
}

export function adjustDates(global: Global): void {
  const Native = global.Date;
  let known: LocalTime | undefined;
  const time = (): LocalTime => (known ??= new LocalTime(zoneNamed()));
  function ScriptDate(...args: unknown[]): Date | string {
    if (!new.target) {
      return String(new Native(now()));
    }
    if (args.length > 1) {
      return new Native(time().instantOf(Date.UTC(...(args as [number, number]))));
    }
    return new Native(args.length === 0 ? now() : instantOfOne(args[0], time()));
  }
  ScriptDate.prototype = Native.prototype;
  define(ScriptDate, {
    name: 'Date',
    length: 1,
    now: () => now(),
    UTC: Native.UTC,
    parse: (text: unknown) => parse(String(text), time()),
  });
  define(Native.prototype, {
    constructor: ScriptDate,
    ...textMethods(time),
    ...localMethods(time),
  });
  define(global, { Date: ScriptDate });
}
