import { INFINITY, NOT_A_NUMBER } from './number-format';
import type { NumberMask } from './number-mask';

const isDigit = (letter: string | undefined): boolean =>
  letter !== undefined && letter >= '0' && letter <= '9';

/**
 * Java reads the digits of every script. Each script has its ten in a row, and they end in 0 to 9
 * or in 6 to F.
 */
function latinDigit(digit: string): string {
  const code = digit.charCodeAt(0);
  const startsAtZero = /\p{Nd}/u.test(String.fromCharCode(code & ~0xf));
  return String((code & 0xf) - (startsAtZero ? 0 : 6));
}

export function withLatinDigits(text: string): string {
  return /[\u0660-\uffff]/.test(text)
    ? text.replace(/(?=[\x80-\uffff])\p{Nd}/gu, latinDigit)
    : text;
}

/** The digits from `start` on in JavaScript's notation, and where they end. */
function readDigits(
  text: string,
  start: number,
  mask: NumberMask,
): { number: string; end: number } | undefined {
  if (text[start] === INFINITY) {
    return { number: 'Infinity', end: start + 1 };
  }
  let number = '';
  let end = start;
  let sawDigit = false;
  let sawPoint = false;
  let at = start;
  for (; at < text.length; at++) {
    const letter = text[at];
    if (isDigit(letter)) {
      number += letter;
      sawDigit = true;
      end = at + 1;
    } else if (letter === mask.decimal && !sawPoint) {
      number += '.';
      sawPoint = true;
      if (end === at) {
        end++;
      }
    } else if (letter !== mask.grouping || mask.groupSize === 0 || sawPoint) {
      break;
    }
  }
  if (!sawDigit) {
    return undefined;
  }
  const exponent = text[at] === 'E' ? /^E(-?\d+)/.exec(text.slice(at)) : null;
  const power = Number(exponent?.[1] ?? 0) - mask.shift;
  return {
    number: power === 0 ? number : `${number}e${power}`,
    end: exponent && at === end ? end + exponent[0].length : end,
  };
}

/**
 * Reads a text as `DecimalFormat` does, and gives the number in JavaScript's notation, so that no
 * digit is lost. Undefined if the text is no number, or if anything follows it and `lenient` is
 * off.
 */
export function readNumber(given: string, mask: NumberMask, lenient: boolean): string | undefined {
  const text = withLatinDigits(given);
  if (text[0] === NOT_A_NUMBER) {
    return lenient || text.length === 1 ? 'NaN' : undefined;
  }
  const { positive, negative } = mask;
  // Where both signs' prefixes or suffixes match, the longer one wins.
  const prefixOf = (prefix: string): number => (text.startsWith(prefix) ? prefix.length : -1);
  const start = Math.max(prefixOf(positive.prefix), prefixOf(negative.prefix));
  const digits = start < 0 ? undefined : readDigits(text, start, mask);
  if (!digits) {
    return undefined;
  }
  const suffixOf = ({ prefix, suffix }: typeof positive): number =>
    prefixOf(prefix) === start && text.startsWith(suffix, digits.end) ? suffix.length : -1;
  const plus = suffixOf(positive);
  const minus = suffixOf(negative);
  if (plus === minus || (!lenient && digits.end + Math.max(plus, minus) < text.length)) {
    return undefined;
  }
  return minus > plus ? `-${digits.number}` : digits.number;
}
