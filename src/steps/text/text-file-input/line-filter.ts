import { expanded, flag, integer, refined, type Values } from '../../../core/model/options';
import { equalsIgnoringCase } from '../../../core/values/java-text';

export const lineFilterOptions = {
  text: refined(expanded('filter_string'), (saved) =>
    saved.startsWith('Base64: ') ? Buffer.from(saved.slice(8), 'base64').toString() : saved,
  ),
  position: integer('filter_position', -1, {
    about: 'from 0, ignoring case; without it, anywhere and minding case',
  }),
  stops: flag('filter_is_last_line'),
  keeps: flag('filter_is_positive'),
};

export type Verdict = 'keep' | 'drop' | 'stop';

/**
 * A line is dropped if a negative filter matches it, or if there are positive filters and none
 * does. Undefined without filters.
 */
export function lineFilter(
  filters: readonly Values<typeof lineFilterOptions>[],
): ((line: string) => Verdict) | undefined {
  const active = filters.filter(({ text }) => text !== '');
  const positive = active.filter(({ keeps }) => keeps);
  const negative = active.filter(({ keeps }) => !keeps);
  // A positive filter without a text matches nothing, but still asks for a match.
  const needsMatch = filters.some(({ keeps }) => keeps);
  if (active.length === 0 && !needsMatch) {
    return undefined;
  }
  return (line) => {
    const matches = ({ text, position }: (typeof active)[number]): boolean =>
      position < 0
        ? line.includes(text)
        : equalsIgnoringCase(line.slice(position, position + text.length), text);
    const refusal = negative.find(matches);
    if (refusal) {
      return refusal.stops ? 'stop' : 'drop';
    }
    return !needsMatch || positive.some(matches) ? 'keep' : 'drop';
  };
}
