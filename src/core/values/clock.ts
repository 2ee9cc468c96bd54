import { systemProperties } from '../variables/system-properties';

/** The property by which a test fixes the clock, in milliseconds since 1970. */
export const FIXED_CLOCK = 'pan.clock';

/** The present as users' values show it. Durations are measured with `Date.now`. */
export function now(): number {
  const fixed = systemProperties.get(FIXED_CLOCK);
  return fixed === undefined ? Date.now() : Number(fixed);
}
