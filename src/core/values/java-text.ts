/** How Java prints, trims and compares text, where JavaScript does it otherwise. */
import { byCharacter } from './characters';

export type Trim = 'none' | 'left' | 'right' | 'both';

/** `Double.toString`: 7.0, 1.2E7, 1.0E-4. */
export function javaDouble(value: number): string {
  if (!Number.isFinite(value)) {
    return String(value);
  }
  if (value === 0) {
    return Object.is(value, -0) ? '-0.0' : '0.0';
  }
  const size = Math.abs(value);
  if (size >= 1e-3 && size < 1e7) {
    return Number.isInteger(value) ? `${value}.0` : String(value);
  }
  const [mantissa, exponent] = value.toExponential().split('e');
  return `${mantissa.includes('.') ? mantissa : `${mantissa}.0`}E${Number(exponent)}`;
}

/** `Character.isWhitespace`, which leaves out the no-break spaces. */
export function isWhitespace(code: number): boolean {
  if (code <= 32) {
    return code >= 28 || (code >= 9 && code <= 13);
  }
  if (code < 0x1680) {
    return false;
  }
  if (code >= 0x2000 && code <= 0x200a) {
    return code !== 0x2007;
  }
  return (
    code === 0x1680 || code === 0x2028 || code === 0x2029 || code === 0x205f || code === 0x3000
  );
}

export function trim(
  text: string,
  sides: Trim = 'both',
  isBlank: (code: number) => boolean = isWhitespace,
): string {
  if (sides === 'none') {
    return text;
  }
  let start = 0;
  let end = text.length;
  if (sides !== 'right') {
    while (start < end && isBlank(text.charCodeAt(start))) {
      start++;
    }
  }
  if (sides !== 'left') {
    while (end > start && isBlank(text.charCodeAt(end - 1))) {
      end--;
    }
  }
  return text.slice(start, end);
}

const foldBeyondAscii = byCharacter((code) => {
  const letter = String.fromCharCode(code);
  const upper = letter.toUpperCase();
  return (upper.length === 1 ? upper : letter).toLowerCase().charCodeAt(0);
});

export function foldCode(code: number): number {
  if (code < 128) {
    return code >= 65 && code <= 90 ? code + 32 : code;
  }
  return foldBeyondAscii(code);
}

/**
 * A text that is the same for texts that Java finds equal ignoring case, and that sorts as they do.
 */
export function foldCase(text: string): string {
  // Of the letters of Latin-1, only the micro sign has another lower case by way of its capital.
  return /[^\0-\xb4\xb6-\xff]/.test(text)
    ? text.replace(/[^]/g, (letter) => String.fromCharCode(foldCode(letter.charCodeAt(0))))
    : text.toLowerCase();
}

export function compareIgnoringCase(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    const difference = x === y ? 0 : foldCode(x) - foldCode(y);
    if (difference !== 0) {
      return difference;
    }
  }
  return a.length - b.length;
}

export function equalsIgnoringCase(a: string, b: string): boolean {
  return a.length === b.length && compareIgnoringCase(a, b) === 0;
}

/** `Integer.parseInt`, with a fallback for anything that is no whole number. */
export function toInt(text: string | undefined, fallback: number): number {
  return text !== undefined && /^[+-]?\d+$/.test(text) ? Number(text) : fallback;
}

/** Kettle's reading of a text as a Boolean. */
export function isYes(text: string | undefined): boolean {
  return text !== undefined && /^(y|yes|true|1)$/i.test(text);
}
