import translations from './data/zone-translations.json' with { type: 'json' };
import table from './data/zones.json' with { type: 'json' };
import type { Locale } from './locale';
import { offsetText, type Zone, zoneNamed } from './zone';

interface ZoneNames {
  /** Short standard, short daylight, long standard, long daylight. */
  readonly names: readonly string[];
  readonly ids: readonly string[];
}

const TRANSLATIONS: Readonly<Record<string, string | undefined>> = translations;
const byLocale = new WeakMap<Locale, Names>();

/** The zones' names in one language. */
class Names {
  readonly groups: readonly ZoneNames[];
  private readonly byZone = new WeakMap<Zone, readonly string[]>();

  /** It is `ID=NAMES~…`. The first zone of an English group speaks for those that are left out. */
  constructor(translation = '') {
    const own = new Map(
      translation.split('~').map((entry) => entry.split('=') as [string, string]),
    );
    this.groups = Object.entries(table).flatMap(([english, listed]) => {
      const [first, ...others] = listed.split(' ');
      return [
        {
          names: (own.get(first) ?? english).split('|'),
          ids: [first, ...others.filter((id) => !own.has(id))],
        },
        ...others.flatMap((id) => {
          const names = own.get(id)?.split('|');
          return names ? { names, ids: [id] } : [];
        }),
      ];
    });
  }

  of(zone: Zone): readonly string[] {
    let names = this.byZone.get(zone);
    if (!names) {
      names = this.groups.find(({ ids }) => ids.includes(zone.id))?.names ?? [];
      this.byZone.set(zone, names);
    }
    return names;
  }
}

function namesIn(locale: Locale): Names {
  let names = byLocale.get(locale);
  if (!names) {
    names = new Names(TRANSLATIONS[locale.name] ?? TRANSLATIONS[locale.name.split('_')[0]]);
    byLocale.set(locale, names);
  }
  return names;
}

/** `CET`, or with `long` `Central European Time`. */
export function zoneName(zone: Zone, millis: number, long: boolean, locale: Locale): string {
  const offset = zone.offsetAt(millis);
  const daylight = offset > zone.standardOffsetAt(millis);
  return (
    namesIn(locale).of(zone)[(long ? 2 : 0) + (daylight ? 1 : 0)] ?? `GMT${offsetText(offset)}`
  );
}

/**
 * The zone name that a text starts with and its offset around a time. An ambiguous name means the
 * `preferred` zone if it can.
 */
export function readZoneName(
  text: string,
  preferred: Zone,
  locale: Locale,
): { length: number; offsetAt: (millis: number) => number } | undefined {
  const known = namesIn(locale);
  const lower = text.toLowerCase();
  const match = (names: readonly string[]): number =>
    [2, 3, 0, 1].find(
      (at) => names[at] !== undefined && lower.startsWith(names[at].toLowerCase()),
    ) ?? -1;
  const group =
    match(known.of(preferred)) >= 0
      ? undefined
      : known.groups.find(({ names }) => match(names) >= 0);
  const names = group?.names ?? known.of(preferred);
  const at = match(names);
  if (at < 0) {
    return undefined;
  }
  const zone = group ? zoneNamed(group.ids[0]) : preferred;
  const summerSaving = zone.id === 'Australia/Lord_Howe' ? 1_800_000 : 3_600_000;
  const saving = at % 2 === 0 ? 0 : summerSaving;
  return { length: names[at].length, offsetAt: (millis) => zone.standardOffsetAt(millis) + saving };
}
