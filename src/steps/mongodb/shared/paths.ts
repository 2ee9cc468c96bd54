import { quote, StartupError } from '../../../plugin';

/** Names of members, and places in arrays. */
export type Path = readonly (string | number)[];

/** `a.b[0][1]` gives a, b, 0 and 1. */
export function parsePath(text: string): Path {
  return Array.from(text.matchAll(/\[([^\]]*)\]|[^.[]+/g), ([part, place]) => {
    if (place !== undefined && !/^\s*\d+\s*$/.test(place)) {
      throw new StartupError(`${part} is no place in an array, in the path ${quote(text)}`);
    }
    return place === undefined ? part : Number(place);
  });
}
