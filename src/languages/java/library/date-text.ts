/**
 * Reads a date without a mask, by the loose grammar that `java.util.Date` and Rhino's `Date` share:
 * `3/4/2021 5:06 PM`, `2021/03/04`, or `Thu, 4 Mar 2021 05:06:07 GMT+0100`.
 */

const MONTHS =
  'january february march april may june july august september october november december';
const WEEKDAYS = 'monday tuesday wednesday thursday friday saturday sunday';
/** In hours ahead of UTC. */
const ZONES: Readonly<Record<string, number>> = {
  gmt: 0,
  utc: 0,
  est: -5,
  edt: -4,
  cst: -6,
  cdt: -5,
  mst: -7,
  mdt: -6,
  pst: -8,
  pdt: -7,
};
/** A word is the first of these that it begins. */
const WORDS = ['am', 'pm', ...WEEKDAYS.split(' '), ...MONTHS.split(' '), ...Object.keys(ZONES)];
const TOKEN = /\d+|[\0- ,-]|[/:+()]|[^][A-Za-z]*/g;

export interface LooseDate {
  /** As it is written, so perhaps without its century. */
  readonly year: number;
  /** From 1. Like the other parts, it may be out of range. */
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  /** In minutes ahead of UTC, if the text has a zone. */
  readonly offset?: number;
}

type Part = Exclude<keyof LooseDate, 'offset'>;

class Reading {
  readonly parts: { -readonly [K in keyof LooseDate]?: number } = {};
  /** The last sign since the last number. */
  sign = '';
  private hasSignedOffset = false;

  constructor(private readonly isJava: boolean) {}

  /** `next` is the character after it. False if it has no place. */
  number(value: number, next: string): boolean {
    const { year, month, day, hour, minute } = this.parts;
    const { sign } = this;
    this.sign = '';
    if (sign === '+' || (sign === '-' && !(this.isJava && year === undefined))) {
      return this.offset(sign === '+' ? 1 : -1, value);
    }
    const lacksOnlyYear = month !== undefined && day !== undefined && year === undefined;
    if (value >= 70 || (sign === '/' && lacksOnlyYear)) {
      return /^[\0- ,/]?$/.test(next) && this.fill(value, 'year');
    }
    if (next === ':') {
      return this.fill(value, 'hour', 'minute');
    }
    if (next === '/') {
      // A month of 0 is passed over.
      return (value === 0 && month === undefined) || this.fill(value, 'month', 'day');
    }
    if (!/^[\0- ,-]?$/.test(next)) {
      return false;
    }
    if (this.hasSignedOffset && value < 60) {
      const { offset = 0 } = this.parts;
      this.parts.offset = offset + (offset > 0 ? value : -value);
      return true;
    }
    return (
      (hour !== undefined && minute === undefined && this.fill(value, 'minute')) ||
      (minute !== undefined && this.fill(value, 'second')) ||
      this.fill(value, this.isJava && lacksOnlyYear ? 'year' : 'day')
    );
  }

  word(text: string): boolean {
    const word = WORDS.find((known) => known.startsWith(text.toLowerCase()));
    if (!word || text.length < 2) {
      return false;
    }
    if (word === 'am' || word === 'pm') {
      const { hour = Infinity } = this.parts;
      this.parts.hour = (hour % 12) + (word === 'pm' ? 12 : 0);
      return hour <= 12;
    }
    if (word in ZONES) {
      this.parts.offset = ZONES[word] * 60;
    }
    const month = MONTHS.split(' ').indexOf(word) + 1;
    return month === 0 || this.fill(month, 'month');
  }

  /** Hours, or hours and minutes. It may follow GMT, but no other zone. */
  private offset(direction: number, value: number): boolean {
    const isFree = !this.parts.offset;
    const minutes = value < 24 ? value * 60 : Math.floor(value / 100) * 60 + (value % 100);
    this.parts.offset = direction * minutes;
    this.hasSignedOffset = true;
    return isFree;
  }

  /** Gives the value to the first of the parts that has none. */
  private fill(value: number, ...candidates: Part[]): boolean {
    const part = candidates.find((name) => this.parts[name] === undefined);
    if (part) {
      this.parts[part] = value;
    }
    return part !== undefined;
  }
}

export function readLooseDate(text: string, dialect: 'java' | 'rhino'): LooseDate | undefined {
  const reading = new Reading(dialect === 'java');
  let brackets = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const next = text.charAt(index + token.length);
    let fits = true;
    if (token === '(' || brackets > 0) {
      brackets += Number(token === '(') - Number(token === ')');
    } else if (/^\d/.test(token)) {
      fits = reading.number(Number(token), next);
    } else if (/^[/:+]/.test(token) || (token === '-' && /\d/.test(next))) {
      reading.sign = token;
    } else if (!/^[\0- ,-]/.test(token)) {
      fits = reading.word(token);
    }
    if (!fits) {
      return undefined;
    }
  }
  const { year, month, day, hour = 0, minute = 0, second = 0, offset } = reading.parts;
  return year === undefined || month === undefined || day === undefined
    ? undefined
    : { year, month, day, hour, minute, second, offset };
}
