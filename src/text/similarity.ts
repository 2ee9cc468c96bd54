/** Distances and similarities between two texts, by UTF-16 code unit as in Java. */
import { levenshtein } from '../core/edit-distance';
import { foldCase } from '../core/values/java-text';

/**
 * The best alignment's score, where a gap and a mismatch both cost 1 and case is ignored. It is
 * never positive.
 */
export function needlemanWunsch(a: string, b: string): number {
  return 0 - levenshtein(foldCase(a), foldCase(b));
}

/** Kept from pair to pair, and as long as the longest text so far. */
let taken = new Uint8Array(0);
let common = new Uint16Array(0);

export function jaro(a: string, b: string): number {
  const short = a.length > b.length ? b : a;
  const long = a.length > b.length ? a : b;
  const reach = Math.max(Math.floor(long.length / 2) - 1, 0);
  if (taken.length < long.length) {
    taken = new Uint8Array(2 * long.length);
    common = new Uint16Array(2 * long.length);
  }
  taken.fill(0, 0, long.length);
  let matches = 0;
  for (let i = 0; i < short.length; i++) {
    const letter = short.charCodeAt(i);
    const end = Math.min(i + reach + 1, long.length);
    let at = Math.max(i - reach, 0);
    while (at < end && (taken[at] || long.charCodeAt(at) !== letter)) {
      at++;
    }
    if (at >= end) {
      continue;
    }
    taken[at] = 1;
    common[matches++] = letter;
  }
  let displaced = 0;
  for (let at = 0, n = 0; n < matches; at++) {
    if (taken[at] && long.charCodeAt(at) !== common[n++]) {
      displaced++;
    }
  }
  return (
    matches &&
    (matches / a.length + matches / b.length + (matches - (displaced >> 1)) / matches) / 3
  );
}

/** As in Kettle, the whole common prefix counts, and not only four letters of it. */
export function jaroWinkler(a: string, b: string): number {
  const score = jaro(a, b);
  if (score < 0.7) {
    return score;
  }
  let prefix = 0;
  while (prefix < a.length && a[prefix] === b[prefix]) {
    prefix++;
  }
  return score + Math.min(0.1, 1 / Math.max(a.length, b.length)) * prefix * (1 - score);
}

/** The pairs of neighbouring letters within the words, ignoring case, as sorted numbers. */
export function letterPairs(text: string): number[] {
  const pairs: number[] = [];
  for (const word of text.toUpperCase().split(/\s/)) {
    for (let at = 1; at < word.length; at++) {
      pairs.push((word.charCodeAt(at - 1) << 16) | word.charCodeAt(at));
    }
  }
  return pairs.sort((a, b) => a - b);
}

/** The share of their `letterPairs` that two texts have in common. */
export function pairSimilarity(mine: readonly number[], theirs: readonly number[]): number {
  let common = 0;
  for (let i = 0, j = 0; i < mine.length && j < theirs.length;) {
    const a = mine[i];
    const b = theirs[j];
    common += Number(a === b);
    i += Number(a <= b);
    j += Number(a >= b);
  }
  return (2 * common) / (mine.length + theirs.length);
}
