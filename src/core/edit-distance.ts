/**
 * How many edits lead from one text to another, by UTF-16 code unit as in Java. A distance above
 * `most` may be given as any number above it, which saves most of the work.
 */

/** Three lines of the table of distances, one after the other. */
let lines = new Int32Array(0);

function editDistance(a: string, b: string, most: number, countsSwaps: boolean): number {
  if (Math.abs(a.length - b.length) > most) {
    return most + 1;
  }
  const width = b.length + 2;
  if (lines.length < 3 * width) {
    lines = new Int32Array(6 * width);
  }
  const table = lines;
  const band = Math.min(most, Math.max(a.length, b.length));
  let twoBack = 0;
  let above = width;
  let current = 2 * width;
  for (let j = 0; j <= b.length; j++) {
    table[above + j] = j;
  }
  for (let i = 1; i <= a.length; i++) {
    const letter = a.charCodeAt(i - 1);
    // A way that strays further from the diagonal is too long.
    const first = Math.max(i - band, 1);
    const last = Math.min(i + band, b.length);
    let distance = (table[current + first - 1] = i);
    let least = distance;
    for (let j = first; j <= last; j++) {
      const other = b.charCodeAt(j - 1);
      const replaced = table[above + j - 1] + (letter === other ? 0 : 1);
      distance = Math.min(table[above + j] + 1, distance + 1, replaced);
      if (
        countsSwaps &&
        i > 1 &&
        j > 1 &&
        letter === b.charCodeAt(j - 2) &&
        other === a.charCodeAt(i - 2)
      ) {
        distance = Math.min(distance, table[twoBack + j - 2] + 1);
      }
      table[current + j] = distance;
      least = Math.min(least, distance);
    }
    if (least > band) {
      return least;
    }
    table[current + last + 1] = band + 1;
    const free = twoBack;
    twoBack = above;
    above = current;
    current = free;
  }
  return table[above + b.length];
}

export function levenshtein(a: string, b: string, most = Infinity): number {
  return editDistance(a, b, most, false);
}

/** Swapping two neighbours counts as one edit. */
export function damerauLevenshtein(a: string, b: string, most = Infinity): number {
  return editDistance(a, b, most, true);
}
