import table from './data/zones.json' with { type: 'json' };
import { offsetText, type Zone, zoneNamed } from './zone';

interface ZoneNames {
  /** Short standard, short daylight, long standard, long daylight. */
  readonly names: readonly string[];
  readonly ids: readonly string[];
}

let groups: readonly ZoneNames[] | undefined;
const byZone = new WeakMap<Zone, readonly string[]>();

function allNames(): readonly ZoneNames[] {
  return (groups ??= Object.entries(table).map(([names, ids]) => ({
    names: names.split('|'),
    ids: ids.split(' '),
  })));
}

function namesOf(zone: Zone): readonly string[] {
  let names = byZone.get(zone);
  if (!names) {
    const { id } = zone;
    byZone.set(zone, (names = allNames().find(({ ids }) => ids.includes(id))?.names ?? []));
  }
  return names;
}

/** `CET`, or with `long` `Central European Time`. */
export function zoneName(zone: Zone, millis: number, long: boolean): string {
  const offset = zone.offsetAt(millis);
  const daylight = offset > zone.standardOffsetAt(millis);
  return namesOf(zone)[(long ? 2 : 0) + (daylight ? 1 : 0)] ?? `GMT${offsetText(offset)}`;
}

/**
 * The zone name that a text starts with and its offset around a time. An ambiguous name means the
 * `preferred` zone if it can.
 */
export function readZoneName(
  text: string,
  preferred: Zone,
): { length: number; offsetAt: (millis: number) => number } | undefined {
  const lower = text.toLowerCase();
  const match = (names: readonly string[]): number =>
    [2, 3, 0, 1].find(
      (at) => names[at] !== undefined && lower.startsWith(names[at].toLowerCase()),
    ) ?? -1;
  const group =
    match(namesOf(preferred)) >= 0 ? undefined : allNames().find(({ names }) => match(names) >= 0);
  const names = group?.names ?? namesOf(preferred);
  const at = match(names);
  if (at < 0) {
    return undefined;
  }
  const zone = group ? zoneNamed(group.ids[0]) : preferred;
  const summerSaving = zone.id === 'Australia/Lord_Howe' ? 1_800_000 : 3_600_000;
  const saving = at % 2 === 0 ? 0 : summerSaving;
  return { length: names[at].length, offsetAt: (millis) => zone.standardOffsetAt(millis) + saving };
}
