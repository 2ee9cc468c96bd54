import { detached } from './detached';

const MOST_RESULTS = 4096;
const LONGEST_TEXT = 100;

/**
 * Remembers the results of a function that depends on its one value alone and meets no guard. The
 * values of many columns recur. Where they prove not to, it stops looking.
 */
export function remembered<V extends string | number, R>(
  compute: (value: V) => R,
): (value: V) => R {
  let results: Map<V, R> | undefined = new Map();
  let hits = 0;
  return (value) => {
    if (!results || (typeof value === 'string' && value.length > LONGEST_TEXT)) {
      return compute(value);
    }
    const known = results.get(value);
    if (known !== undefined) {
      hits++;
      return known;
    }
    const key = detached(value) as V;
    const result = compute(key);
    results.set(key, result);
    if (results.size > MOST_RESULTS) {
      results = hits > MOST_RESULTS ? new Map() : undefined;
      hits = 0;
    }
    return result;
  };
}
