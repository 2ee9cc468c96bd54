/**
 * Fuzzy match has its own Jaro scores, which differ from Calculator's in their reach, their prefix
 * and in ignoring case.
 */

/** The letters of `text` that `other` has near the same place, each used once. */
function sharedLetters(text: string, other: string, reach: number): string {
  const taken = new Uint8Array(other.length);
  let shared = '';
  for (let place = 0; place < text.length; place++) {
    let at = other.indexOf(text[place], place - reach);
    while (at >= 0 && taken[at]) {
      at = other.indexOf(text[place], at + 1);
    }
    if (at < 0 || at >= place + reach) {
      continue;
    }
    taken[at] = 1;
    shared += text[place];
  }
  return shared;
}

export function fuzzyJaro(first: string, second: string): number {
  const a = first.toLowerCase();
  const b = second.toLowerCase();
  const reach = (Math.max(a.length, b.length) >> 1) + 1;
  const ours = sharedLetters(a, b, reach);
  const theirs = sharedLetters(b, a, reach);
  const { length } = ours;
  if (length === 0 || length !== theirs.length) {
    return 0;
  }
  let displaced = 0;
  for (let at = 0; at < length; at++) {
    if (ours[at] !== theirs[at]) {
      displaced++;
    }
  }
  return (length / a.length + length / b.length + (length - (displaced >> 1)) / length) / 3;
}

export function fuzzyJaroWinkler(first: string, second: string): number {
  const a = first.toLowerCase();
  const b = second.toLowerCase();
  const score = fuzzyJaro(first, second);
  let prefix = 0;
  while (prefix < Math.min(4, a.length) && a[prefix] === b[prefix]) {
    prefix++;
  }
  return score + prefix * 0.1 * (1 - score);
}
