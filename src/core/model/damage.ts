/** What a bad merge leaves in a definition, and Kettle passes over. */
import { defineGuard } from '../guards';

export interface Damage {
  /** The step or entry that it concerns. It does no harm unless that one runs. */
  readonly part: string;
  /**
   * The other end of an enabled hop, which the definition lacks. None for a name that is taken
   * twice.
   */
  readonly lost?: string;
}

export const damagedDefinition = defineGuard<Damage>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: ({ lost }) =>
    lost === undefined
      ? 'another step has the same name, and only the later one would run; rename one of them'
      : `a hop links it with "${lost}", which the file does not have; restore that, or delete the hop`,
});
