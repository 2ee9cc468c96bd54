import { KettleError } from '../errors';
import { type Locale, localeNamed } from './locale';
import { type Zone, zoneNamed } from './zone';

/** A run of one pattern letter, or with `letter` empty a literal text. */
export interface DatePart {
  readonly letter: string;
  readonly width: number;
  readonly literal: string;
}

export interface DateStyle {
  readonly locale?: string;
  readonly timeZone?: string;
  /** Parsing lets 32 January roll over to 1 February. */
  readonly lenient?: boolean;
  /**
   * Four or more `S` are a fraction of the second, as for a Timestamp, not a count of milliseconds.
   */
  readonly fractions?: boolean;
  /**
   * For a field's text, as opposed to a call of Java's in users' code. It hears of a lenient date
   * that rolls over, and digits after the seconds are taken for the fraction that they are.
   */
  readonly onRollover?: (text: string) => void;
}

/** A `SimpleDateFormat` pattern with all that it needs to format and parse. */
export interface DateMask {
  readonly text: string;
  readonly parts: readonly DatePart[];
  readonly locale: Locale;
  readonly zone: Zone;
  readonly lenient: boolean;
}

/** The letter that stands for a fraction of a second in `parts`. */
export const FRACTION = 'f';

export function dateMask(text: string, style: DateStyle = {}): DateMask {
  const parts: DatePart[] = [];
  for (const [token, letter, quoted] of text.matchAll(/([A-Za-z])\1*|''|'((?:[^']|'')+)'|[^]/g)) {
    if (token === "'") {
      throw new KettleError(`the date mask ${text} has a quote that is not closed`);
    }
    if (!letter) {
      const literal = (quoted ?? token).replaceAll("''", "'");
      const before = parts.at(-1)?.letter === '' ? parts.pop()?.literal : '';
      parts.push({ letter: '', width: 0, literal: before + literal });
    } else if (
      !'GyYMLwWDdFEuaHkKhmsSzZX'.includes(letter) ||
      (letter === 'X' && token.length > 3)
    ) {
      throw new KettleError(
        `the date mask ${text} has the unknown pattern "${token}"; put literal text in single quotes`,
      );
    } else {
      const isFraction = letter === 'S' && style.fractions && token.length > 3;
      parts.push({ letter: isFraction ? FRACTION : letter, width: token.length, literal: '' });
    }
  }
  return {
    text,
    parts,
    locale: localeNamed(style.locale),
    zone: zoneNamed(style.timeZone),
    lenient: style.lenient ?? false,
  };
}

const FIXED_PARTS = {
  yyyy: 'year',
  MM: 'month',
  dd: 'day',
  HH: 'hour',
  mm: 'minute',
  ss: 'second',
  SSS: 'millisecond',
} as const;

/**
 * Where each part starts in the text, or -1. `literals` holds pairs of an offset and the ASCII code
 * there.
 */
export type FixedOffsets = Record<
  (typeof FIXED_PARTS)[keyof typeof FIXED_PARTS] | 'length',
  number
> & {
  readonly literals: number[];
};

/**
 * For a mask such as `yyyy-MM-dd HH:mm`, whose texts all have one shape and can be read and written
 * byte by byte.
 */
export function fixedOffsets({ parts }: DateMask): FixedOffsets | undefined {
  const offsets: FixedOffsets = {
    length: 0,
    literals: [],
    year: -1,
    month: -1,
    day: -1,
    hour: -1,
    minute: -1,
    second: -1,
    millisecond: -1,
  };
  for (const { letter, width, literal } of parts) {
    const part = FIXED_PARTS[letter.repeat(width) as keyof typeof FIXED_PARTS] as
      (typeof FIXED_PARTS)['MM'] | undefined;
    if (letter ? !part || offsets[part] >= 0 : /[^ -/:-~]/.test(literal)) {
      return undefined;
    }
    if (part) {
      offsets[part] = offsets.length;
    }
    for (let at = 0; at < literal.length; at++) {
      offsets.literals.push(offsets.length + at, literal.charCodeAt(at));
    }
    offsets.length += width + literal.length;
  }
  return offsets;
}
