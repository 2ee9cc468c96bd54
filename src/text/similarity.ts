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

export function jaro(a: string, b: string): number {
  const [short, long] = a.length > b.length ? [b, a] : [a, b];
  const reach = Math.max(Math.floor(long.length / 2) - 1, 0);
  const taken = new Uint8Array(long.length);
  let common = '';
  for (let i = 0; i < short.length; i++) {
    const end = Math.min(i + reach + 1, long.length);
    let at = Math.max(i - reach, 0);
    while (at < end && (taken[at] || long[at] !== short[i])) {
      at++;
    }
    if (at >= end) {
      continue;
    }
    taken[at] = 1;
    common += short[i];
  }
  const matches = common.length;
  let displaced = 0;
  for (let at = 0, n = 0; n < matches; at++) {
    if (taken[at] && long[at] !== common[n++]) {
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

function letterPairs(text: string): string[] {
  const pairsOf = (word: string): string[] =>
    Array.from({ length: word.length - 1 }, (_, at) => word.slice(at, at + 2));
  return text.toUpperCase().split(/\s/).flatMap(pairsOf);
}

/** The share of pairs of neighbouring letters that the texts have in common, ignoring case. */
export function pairSimilarity(a: string, b: string): number {
  if (a === '' && b === '') {
    return 1;
  }
  const mine = letterPairs(a);
  const theirs = letterPairs(b);
  const all = mine.length + theirs.length;
  for (const pair of mine) {
    const at = theirs.indexOf(pair);
    if (at >= 0) {
      theirs.splice(at, 1);
    }
  }
  return (2 * (all - mine.length - theirs.length)) / all;
}
