/** Settings of a database repository that no declaration takes. */
import type { Damage } from './damage';
import type { Definition } from './definition';
import type { XmlNode } from './xml';

/** The group in `<attributes>` that carries them. */
export const UNREAD_GROUP = 'repository';

/** A switch that is off, or an id of nothing. */
const OFF = /^(N|false|-1)$/i;

export interface UnreadSettings {
  /** The name of the step or entry; empty for the definition itself. */
  readonly part: string;
  readonly codes: readonly string[];
  /** Those that are not switched off, and so could change a result. */
  readonly active: readonly string[];
}

function codesOf(attributes: readonly XmlNode[]): string[] {
  return [...new Set(attributes.map((one) => one.get('key').replace(/#\d+$/, '')))];
}

export function unreadSettingsOf(definition: Definition): UnreadSettings[] {
  const parts = definition.kind === 'job' ? definition.entries : definition.steps;
  const nodes = new Map([
    ['', definition.node],
    ...parts.map(({ name, node }) => [name, node] as const),
  ]);
  return [...nodes].flatMap(([part, node]) => {
    const group = node.all('attributes/group').find((one) => one.get('name') === UNREAD_GROUP);
    const all = group?.all('attribute') ?? [];
    const active = codesOf(all.filter((one) => !OFF.test(one.get('value'))));
    return all.length > 0 ? [{ part, codes: codesOf(all), active }] : [];
  });
}

export function unreadDamageOf(definition: Definition): Damage[] {
  return unreadSettingsOf(definition)
    .filter(({ active }) => active.length > 0)
    .map(({ part, active }) => ({ part, unread: active }));
}
