/**
 * Local time as Rhino reckons it, which is not as Java's dates do: today's standard offset holds
 * for all years, with one more hour wherever daylight saving was in force.
 */
import { DAY } from '../../../core/values/calendar';
import type { Zone } from '../../../core/values/zone';

const HOUR = 3_600_000;
const LAST_KNOWN = Date.UTC(2038, 0, 1);
/** By the weekday of 1 January, from Sunday. */
const COMMON_YEARS = [1978, 1973, 1974, 1975, 1981, 1971, 1977];
const LEAP_YEARS = [1984, 1996, 1980, 1992, 1976, 1988, 1972];

/** Before 1970 and after 2037, the rules are those of a year with the same calendar. */
export function withKnownRules(millis: number): number {
  if (millis >= 0 && millis <= LAST_KNOWN) {
    return millis;
  }
  const date = new Date(millis);
  const year = date.getUTCFullYear();
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const weekday = new Date(new Date(millis).setUTCMonth(0, 1)).getUTCDay();
  return date.setUTCFullYear((isLeap ? LEAP_YEARS : COMMON_YEARS)[weekday]);
}

export class LocalTime {
  private readonly standard: number;
  /** The standard offset of the time, by the day. There are fewer than 25,000 days to ask about. */
  private readonly standards = new Map<number, number>();

  constructor(private readonly zone: Zone) {
    this.standard = zone.standardOffsetAt(Date.now());
  }

  /** Milliseconds ahead of UTC. */
  offsetAt(millis: number): number {
    const known = withKnownRules(millis);
    if (Number.isNaN(known)) {
      return NaN;
    }
    const day = Math.floor(known / DAY);
    let standard = this.standards.get(day);
    if (standard === undefined) {
      standard = this.zone.standardOffsetAt(known);
      this.standards.set(day, standard);
    }
    return this.standard + (this.zone.offsetAt(known) - standard > 0 ? HOUR : 0);
  }

  instantOf(wallClock: number): number {
    return wallClock - this.offsetAt(wallClock - this.standard);
  }
}
