/** What a definition holds, and a run would pass over: after a bad merge, or in a repository. */
import { defineGuard } from '../guards';

export interface Damage {
  /** The step or entry that it concerns, which must run for any harm. Empty for the whole. */
  readonly part: string;
  /**
   * The other end of an enabled hop, which the definition lacks. None for a name that is taken
   * twice.
   */
  readonly lost?: string;
  /** The codes of stored settings that no declaration takes. */
  readonly unread?: readonly string[];
}

export const damagedDefinition = defineGuard<Damage>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence({ lost, unread }) {
    if (unread) {
      return (
        `the repository holds the setting ${unread.join(', ')}, which would have no effect here; ` +
        'save it again in Spoon, or run it from a file that Spoon has exported'
      );
    }
    return lost === undefined
      ? 'another step has the same name, and only the later one would run; rename one of them'
      : `a hop links it with "${lost}", which the file does not have; restore that, or delete the hop`;
  },
});
