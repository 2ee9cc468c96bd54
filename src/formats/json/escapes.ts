const [BACKSLASH, U, X] = Buffer.from('\\ux');
/** By the letter after the backslash. Any other letter stands for itself. */
const CONTROLS = new Map(
  ['b\b', 'f\f', 'n\n', 'r\r', 't\t'].map((pair) => [pair.charCodeAt(0), pair.charCodeAt(1)]),
);

/** How many hexadecimal digits follow the letter of an escape. */
export function digitsAfter(letter: number): number {
  if (letter === U) {
    return 4;
  }
  return letter === X ? 2 : 0;
}

/** A part of the text whose escapes are known to be whole. Joining pieces takes far more memory. */
export function unescaped(text: string, start: number, end: number): string {
  const units = Buffer.allocUnsafe(2 * (end - start));
  let length = 0;
  for (let at = start; at < end; at++) {
    let code = text.charCodeAt(at);
    if (code === BACKSLASH) {
      const letter = text.charCodeAt(++at);
      const digits = digitsAfter(letter);
      code =
        digits > 0
          ? parseInt(text.slice(at + 1, at + 1 + digits), 16)
          : (CONTROLS.get(letter) ?? letter);
      at += digits;
    }
    units[length++] = code & 0xff;
    units[length++] = code >> 8;
  }
  return units.toString('utf16le', 0, length);
}
