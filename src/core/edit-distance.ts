/** How many edits lead from one text to another, by UTF-16 code unit as in Java. */

function editDistance(a: string, b: string, countsSwaps: boolean): number {
  let [twoBack, above, current] = [0, 0, 0].map(() => new Int32Array(b.length + 1));
  for (let j = 0; j <= b.length; j++) {
    above[j] = j;
  }
  for (let i = 1; i <= a.length; i++) {
    const letter = a.charCodeAt(i - 1);
    current[0] = i;
    for (let j = 1; j <= b.length; j++) {
      const other = b.charCodeAt(j - 1);
      current[j] = Math.min(
        above[j] + 1,
        current[j - 1] + 1,
        above[j - 1] + (letter === other ? 0 : 1),
      );
      if (
        countsSwaps &&
        i > 1 &&
        j > 1 &&
        letter === b.charCodeAt(j - 2) &&
        other === a.charCodeAt(i - 2)
      ) {
        current[j] = Math.min(current[j], twoBack[j - 2] + 1);
      }
    }
    [twoBack, above, current] = [above, current, twoBack];
  }
  return above[b.length];
}

export function levenshtein(a: string, b: string): number {
  return editDistance(a, b, false);
}

/** Swapping two neighbours counts as one edit. */
export function damerauLevenshtein(a: string, b: string): number {
  return editDistance(a, b, true);
}
