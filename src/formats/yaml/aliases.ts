import { type Event, EVENT_ID } from 'js-yaml';
import { limit, limitExceeded } from '../../core/limits';

interface Node {
  /** Its own place, and its aliases so far. */
  uses: number;
  /** How often it holds what it holds most often. */
  repeats: number;
}

/** Aliases within aliases multiply, so that a few lines may stand for more than fits any memory. */
export function checkAliases(events: readonly Event[], source: string): void {
  const most = limit('PAN_MAX_YAML_ALIASES');
  const anchored = new Map<string, Node>();
  const open: Node[] = [];

  function noteInParent(repeats: number): void {
    if (repeats > most) {
      throw limitExceeded('PAN_MAX_YAML_ALIASES', 'the YAML has too many aliases');
    }
    const parent = open.at(-1);
    if (parent) {
      parent.repeats = Math.max(parent.repeats, repeats);
    }
  }

  for (const event of events) {
    if (event.type === EVENT_ID.POP) {
      noteInParent(open.pop()?.repeats ?? 1);
      continue;
    }
    const hasAnchor = event.type !== EVENT_ID.DOCUMENT && event.anchorStart >= 0;
    const anchor = hasAnchor ? source.slice(event.anchorStart, event.anchorEnd) : '';
    if (event.type === EVENT_ID.ALIAS) {
      const target = anchored.get(anchor);
      noteInParent(target ? ++target.uses * target.repeats : 1);
      continue;
    }
    const node = { uses: 1, repeats: 1 };
    if (anchor) {
      anchored.set(anchor, node);
    }
    if (event.type !== EVENT_ID.SCALAR) {
      open.push(node);
    }
  }
}
