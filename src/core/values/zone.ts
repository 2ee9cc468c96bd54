import { defineGuard } from '../guards';
import { once } from '../once';
import { systemProperties } from '../variables/system-properties';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const QUARTER = 91 * DAY;
/** Offsets are cached by spans short enough to hold one transition at most. */
const SPAN = 4 * DAY;
const RECENT = 4096;
const YEAR_1900 = -2_208_988_800_000;
const LAST_INSTANT = 8e15;

interface Span {
  readonly before: number;
  readonly transition: number;
  readonly after: number;
}

export class Zone {
  private readonly spans = new Map<number, Span>();
  /**
   * Spans by the last bits of their numbers, which finds them sooner than the map: the number, the
   * transition, and the offsets before and after it.
   */
  private readonly recent: Float64Array;

  constructor(
    private readonly name: string | undefined,
    /** The offset at an instant, or the one offset of a zone without transitions. */
    private readonly rules: number | ((millis: number) => number),
  ) {
    this.recent = new Float64Array(typeof rules === 'number' ? 0 : 4 * RECENT).fill(NaN);
  }

  get id(): string {
    return this.name ?? new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
  }

  /** Milliseconds ahead of UTC at an instant. */
  offsetAt(millis: number): number {
    const { rules, recent } = this;
    if (typeof rules === 'number') {
      return rules;
    }
    const index = Math.floor(millis / SPAN);
    const at = 4 * (index & (RECENT - 1));
    if (recent[at] !== index) {
      const span = this.spans.get(index) ?? this.measure(index, rules);
      this.spans.set(index, span);
      recent.set([index, span.transition, span.before, span.after], at);
    }
    return millis < recent[at + 1] ? recent[at + 2] : recent[at + 3];
  }

  /** The offset without daylight saving in the year around an instant. */
  standardOffsetAt(millis: number): number {
    const lowest = (step: number): number =>
      Math.min(...[0, 1, 2, 3].map((n) => this.offsetAt(millis + n * step)));
    // Daylight saving is an offset with a lower one on both sides; any other change is one of the
    // zone itself.
    return Math.max(lowest(-QUARTER), lowest(QUARTER));
  }

  /**
   * The instant of a wall-clock time. As in Java, a repeated hour is its second pass, and a skipped
   * one moves forward.
   */
  instantOf(wallClock: number): number {
    if (typeof this.rules === 'number') {
      return wallClock - this.rules;
    }
    const later = this.offsetAt(wallClock + DAY);
    return (
      wallClock -
      (this.offsetAt(wallClock - later) === later ? later : this.offsetAt(wallClock - DAY))
    );
  }

  private measure(index: number, rules: (millis: number) => number): Span {
    const start = index * SPAN;
    // Java knows no local mean time: before 1900 a zone has today's standard offset.
    const at = (millis: number): number =>
      millis < YEAR_1900 || !(millis < LAST_INSTANT)
        ? this.standardOffsetAt(Date.now())
        : rules(millis);
    const before = at(start);
    const after = at(start + SPAN);
    let low = start;
    let high = start + SPAN;
    while (before !== after && high - low > 1000) {
      const middle = low + Math.floor((high - low) / 2000) * 1000;
      if (at(middle) === before) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return { before, transition: high, after };
  }
}

export const UTC = new Zone('UTC', 0);

/** Java's three-letter ids that are not in the zone database. */
const SHORT_IDS: Readonly<Record<string, string | undefined>> = {
  ACT: 'Australia/Darwin',
  AET: 'Australia/Sydney',
  AGT: 'America/Argentina/Buenos_Aires',
  ART: 'Africa/Cairo',
  AST: 'America/Anchorage',
  BET: 'America/Sao_Paulo',
  BST: 'Asia/Dhaka',
  CAT: 'Africa/Harare',
  CNT: 'America/St_Johns',
  CST: 'America/Chicago',
  CTT: 'Asia/Shanghai',
  EAT: 'Africa/Addis_Ababa',
  ECT: 'Europe/Paris',
  IET: 'America/Indiana/Indianapolis',
  IST: 'Asia/Kolkata',
  JST: 'Asia/Tokyo',
  MIT: 'Pacific/Apia',
  NET: 'Asia/Yerevan',
  NST: 'Pacific/Auckland',
  PLT: 'Asia/Karachi',
  PNT: 'America/Phoenix',
  PRT: 'America/Puerto_Rico',
  PST: 'America/Los_Angeles',
  SST: 'Pacific/Guadalcanal',
  VST: 'Asia/Ho_Chi_Minh',
};

const zones = new Map<string, Zone | undefined>([
  ['UTC', UTC],
  ['Etc/UTC', UTC],
  ['GMT', new Zone('GMT', 0)],
]);

const systemZone = new Zone(undefined, (millis) => {
  const local = new Date(millis);
  const year = local.getFullYear();
  const month = local.getMonth();
  const day = local.getDate();
  return (
    Date.UTC(
      year,
      month,
      day,
      local.getHours(),
      local.getMinutes(),
      local.getSeconds(),
      local.getMilliseconds(),
    ) - millis
  );
});

/** `+01:00` for an hour. */
export function offsetText(offset: number, separator = ':'): string {
  const minutes = Math.trunc(Math.abs(offset) / 60_000);
  const two = (n: number): string => String(n).padStart(2, '0');
  return `${offset < 0 ? '-' : '+'}${two(Math.floor(minutes / 60))}${separator}${two(minutes % 60)}`;
}

function parseOffset(text: string): number | undefined {
  const match = /^GMT([+-])(\d\d?)(?::?(\d\d))?(?::(\d\d))?$/.exec(text);
  if (!match) {
    return undefined;
  }
  const [, sign, hours, minutes = 0, seconds = 0] = match;
  return (
    (sign === '-' ? -1 : 1) *
    (Number(hours) * HOUR + Number(minutes) * 60_000 + Number(seconds) * 1000)
  );
}

function loadZone(id: string): Zone | undefined {
  const fixed = parseOffset(id);
  if (fixed !== undefined) {
    return new Zone(`GMT${offsetText(fixed)}`, fixed);
  }
  try {
    const format = new Intl.DateTimeFormat('en-US', {
      timeZone: SHORT_IDS[id] ?? id,
      timeZoneName: 'longOffset',
    });
    return new Zone(id, (millis) => parseOffset(format.format(millis).split(' ')[1]) ?? 0);
  } catch {
    return undefined;
  }
}

/** The zone of that id, if there is one. */
export function findZone(id: string): Zone | undefined {
  if (!zones.has(id)) {
    zones.set(id, loadZone(id));
  }
  return zones.get(id);
}

export const unknownZone = defineGuard<{ id: string }>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: ({ id }) =>
    `there is no time zone "${id}", and GMT would be taken; name one such as Europe/Berlin`,
});

/** To read the environment takes longer than most date functions. */
const environmentZone = once(() => zones.get(process.env.TZ ?? '') ?? systemZone);

/** The zone of that id, or the run's zone for no id. */
export function zoneNamed(id = ''): Zone {
  if (id && !findZone(id)) {
    unknownZone.trip({ id });
  }
  const name = id || systemProperties.get('user.timezone');
  if (name) {
    return findZone(name) ?? zoneNamed('GMT');
  }
  return environmentZone();
}
