/** Small changes to a text that several steps and the script functions share. */
import { DataError, quote } from '../errors';
import { byCharacter, characterTest, endOfRun, isDigit } from './characters';

const isInWord = characterTest(/[\p{L}\p{Nd}_]/u);

const capitalOf = byCharacter(
  (code) => String.fromCodePoint(code).toUpperCase().codePointAt(0) as number,
);

/** A word is a run of letters, digits and underscores. */
export function capitalize(text: string): string {
  let result = '';
  for (let at = 0; ;) {
    const start = endOfRun(text, at, isInWord, false);
    result += text.slice(at, start);
    const first = text.codePointAt(start);
    if (first === undefined) {
      return result;
    }
    at = endOfRun(text, start, isInWord);
    const rest = text.slice(start + (first > 0xffff ? 2 : 1), at);
    result += String.fromCodePoint(capitalOf(first)) + rest.toLowerCase();
  }
}

/**
 * This and `replaceText` need a text to look for that is not empty. The language's own methods
 * leave compiled code for each call, and take several times as long.
 */
export function splitText(text: string, delimiter: string): string[] {
  const parts: string[] = [];
  let from = 0;
  for (let at = text.indexOf(delimiter); at >= 0; at = text.indexOf(delimiter, from)) {
    parts.push(text.slice(from, at));
    from = at + delimiter.length;
  }
  parts.push(text.slice(from));
  return parts;
}

export function replaceText(text: string, search: string, replacement: string): string {
  let replaced = '';
  let from = 0;
  for (let at = text.indexOf(search); at >= 0; at = text.indexOf(search, from)) {
    replaced += text.slice(from, at) + replacement;
    from = at + search.length;
  }
  return replaced + text.slice(from);
}

/** The digits of a text, or all else. */
function sifted(text: string, keepsDigits: boolean): string {
  let kept = '';
  for (let at = 0; at < text.length;) {
    const start = endOfRun(text, at, isDigit, !keepsDigits);
    at = endOfRun(text, start, isDigit, keepsDigits);
    kept += text.slice(start, at);
  }
  return kept;
}

export function onlyDigits(text: string): string | null {
  return text ? sifted(text, true) : null;
}

export function withoutDigits(text: string): string | null {
  return text ? sifted(text, false) : null;
}

/** A filler of several characters is lined up with the text, and so is cut at the far end. */
export function padLeft(text: string, filler: string, length: number): string {
  const missing = length - text.length;
  return missing > 0 && filler
    ? filler.repeat(Math.ceil(missing / filler.length)).slice(-missing) + text
    : text;
}

const HEX_BYTES = Array.from({ length: 256 }, (_, byte) =>
  byte.toString(16).toUpperCase().padStart(2, '0'),
);

/** Each UTF-16 code unit as its last `digits` hexadecimal digits. */
export function toHex(text: string, digits: 2 | 4): string {
  let hex = '';
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    hex += (digits === 4 ? HEX_BYTES[code >> 8] : '') + HEX_BYTES[code & 0xff];
  }
  return hex;
}

/** Missing digits count as zeros in front. */
export function fromHex(hex: string, digits: 2 | 4): string {
  if (/[^\da-f]/i.test(hex)) {
    throw new DataError(`${quote(hex)} is not hexadecimal`);
  }
  return hex
    .padStart(Math.ceil(hex.length / digits) * digits, '0')
    .replace(digits === 2 ? /../g : /..../g, (code) => String.fromCharCode(parseInt(code, 16)));
}

/** Bytes as a URL holds them: %C3%A9. */
export function percentEscaped(bytes: Buffer): string {
  return bytes.toString('hex').toUpperCase().replace(/../g, '%$&');
}
