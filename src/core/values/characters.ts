/** Questions about single characters, whose answers are kept: a regular expression is slow to ask. */

const UNITS = 0x10000;

/** Remembers what `compute` gives for each code point, which is a whole number of 0 or more. */
export function byCharacter(compute: (code: number) => number): (code: number) => number {
  let known: Int32Array | undefined;
  return (code) => {
    if (code < 0 || code >= UNITS) {
      return compute(code);
    }
    known ??= new Int32Array(UNITS);
    // Zero stands for an answer that is not known yet.
    return (known[code] ||= compute(code) + 1) - 1;
  };
}

/** Tells whether a code point is in a class such as `/\p{L}/u`. */
export function characterTest(members: RegExp): (code: number) => boolean {
  const test = byCharacter((code) => Number(members.test(String.fromCodePoint(code))));
  return (code) => test(code) === 1;
}

export const isDigit = characterTest(/\p{Nd}/u);

/** Where the run of characters from `start` on ends, for all of which `test` gives `wanted`. */
export function endOfRun(
  text: string,
  start: number,
  test: (code: number) => boolean,
  wanted = true,
): number {
  let at = start;
  while (at < text.length) {
    const code = text.codePointAt(at) as number;
    if (test(code) !== wanted) {
      break;
    }
    at += code < UNITS ? 1 : 2;
  }
  return at;
}
