/**
 * Fuzzy match has its own Jaro scores, which differ from Calculator's in their reach and their
 * prefix. They take the code units of texts in lower case.
 */

export type Letters = readonly number[];

/** Kept from pair to pair, and as long as the longest text so far. */
let taken = new Uint8Array(0);
let ours = new Uint16Array(0);
let theirs = new Uint16Array(0);

export function lowerLetters(text: string): Letters {
  const lower = text.toLowerCase();
  return Array.from({ length: lower.length }, (_, at) => lower.charCodeAt(at));
}

/** Lists the letters of `text` that `other` has near the same place, each used once. */
function listShared(text: Letters, other: Letters, reach: number, shared: Uint16Array): number {
  const isTaken = taken;
  for (let at = 0; at < other.length; at++) {
    isTaken[at] = 0;
  }
  let count = 0;
  for (let place = 0; place < text.length; place++) {
    const letter = text[place];
    const end = Math.min(place + reach, other.length);
    for (let at = Math.max(place - reach, 0); at < end; at++) {
      if (other[at] === letter && isTaken[at] === 0) {
        isTaken[at] = 1;
        shared[count++] = letter;
        break;
      }
    }
  }
  return count;
}

export function fuzzyJaro(a: Letters, b: Letters): number {
  const longest = Math.max(a.length, b.length);
  if (taken.length < longest) {
    taken = new Uint8Array(2 * longest);
    ours = new Uint16Array(2 * longest);
    theirs = new Uint16Array(2 * longest);
  }
  const reach = (Math.min(a.length, b.length) >> 1) + 1;
  const count = listShared(a, b, reach, ours);
  if (count === 0 || count !== listShared(b, a, reach, theirs)) {
    return 0;
  }
  let displaced = 0;
  for (let at = 0; at < count; at++) {
    if (ours[at] !== theirs[at]) {
      displaced++;
    }
  }
  return (count / a.length + count / b.length + (count - (displaced >> 1)) / count) / 3;
}

export function withPrefix(jaro: number, a: Letters, b: Letters): number {
  const most = Math.min(4, a.length, b.length);
  let prefix = 0;
  while (prefix < most && a[prefix] === b[prefix]) {
    prefix++;
  }
  return jaro + prefix * 0.1 * (1 - jaro);
}
