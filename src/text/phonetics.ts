/** Codes for how an English word sounds, as Apache Commons Codec gives them to Kettle. */
import { doubleMetaphone as bothCodes } from 'double-metaphone';

const CODE_LENGTH = 4;
const SOUNDEX_DIGITS = '01230120022455012623010202';
const REFINED_DIGITS = '01360240043788015936020505';

/** Kettle fails on letters beyond A to Z; here they lose their accents, or are passed over. */
function plainLetters(text: string): string {
  return text
    .normalize('NFD')
    .toUpperCase()
    .replace(/[^A-Z]/g, '');
}

/** The digits of some letters, with runs of one digit as one. */
function digitsOf(letters: string, table: string): string {
  return letters
    .replace(/./g, (letter) => table[letter.charCodeAt(0) - 65])
    .replace(/(.)\1+/g, '$1');
}

export function soundex(text: string): string {
  const letters = plainLetters(text);
  if (!letters) {
    return '';
  }
  const digits = digitsOf(letters[0] + letters.slice(1).replace(/[HW]/g, ''), SOUNDEX_DIGITS);
  return (letters[0] + digits.slice(1).replaceAll('0', ''))
    .padEnd(CODE_LENGTH, '0')
    .slice(0, CODE_LENGTH);
}

export function refinedSoundex(text: string): string {
  const letters = plainLetters(text);
  return letters.slice(0, 1) + digitsOf(letters, REFINED_DIGITS);
}

type Rule = readonly [letters: RegExp, sound: string];

/** For each letter, what it sounds like. The first rule that matches counts; with none it is silent. */
const METAPHONE_RULES: Readonly<Record<string, readonly Rule[] | undefined>> = {
  ...Object.fromEntries([...'AEIOU'].map((vowel) => [vowel, [[/^./y, vowel]]])),
  ...Object.fromEntries([...'FJLMNR'].map((letter) => [letter, [[/./y, letter]]])),
  B: [
    [/(?<=M)B$/y, ''],
    [/B/y, 'B'],
  ],
  C: [
    [/(?<=S)C(?=[EIY])/y, ''],
    [/C(?=IA)/y, 'X'],
    [/C(?=[EIY])/y, 'S'],
    [/(?<=S)C|^C(?=H[AEIOU])/y, 'K'],
    [/C(?=H)/y, 'X'],
    [/C/y, 'K'],
  ],
  D: [
    [/DG[EIY]/y, 'J'],
    [/D/y, 'T'],
  ],
  G: [
    [/G(?=H(?![AEIOU]))|(?<!^)G(?=N)/y, ''],
    [/G(?=[EIY])/y, 'J'],
    [/G/y, 'K'],
  ],
  H: [[/(?<![CSPTG])H(?=[AEIOU])/y, 'H']],
  K: [[/(?<!C)K/y, 'K']],
  P: [
    [/P(?=H)/y, 'F'],
    [/P/y, 'P'],
  ],
  Q: [[/Q/y, 'K']],
  S: [
    [/S(?=H|IO|IA)/y, 'X'],
    [/S/y, 'S'],
  ],
  T: [
    [/T(?=CH)/y, ''],
    [/T(?=IA|IO)/y, 'X'],
    [/T(?=H)/y, '0'],
    [/T/y, 'T'],
  ],
  V: [[/V/y, 'F']],
  W: [[/W(?=[AEIOU])/y, 'W']],
  X: [[/X/y, 'KS']],
  Y: [[/Y(?=[AEIOU])/y, 'Y']],
  Z: [[/Z/y, 'S']],
};

export function metaphone(text: string): string {
  if (text.length < 2) {
    return text.toUpperCase();
  }
  const word = text.toUpperCase().replace(/^(?:[KGP](?=N)|A(?=E)|W(?=R)|WH|X)/, (start) => {
    if (start === 'WH') {
      return 'W';
    }
    return start === 'X' ? 'S' : '';
  });
  let code = '';
  for (let at = 0; at < word.length && code.length < CODE_LENGTH; at++) {
    if (word[at] !== 'C' && word[at] === word[at - 1]) {
      continue;
    }
    for (const [letters, sound] of METAPHONE_RULES[word[at]] ?? []) {
      letters.lastIndex = at;
      if (!letters.test(word)) {
        continue;
      }
      code += sound;
      at = letters.lastIndex - 1;
      break;
    }
  }
  return code.slice(0, CODE_LENGTH);
}

/** The primary code; null for a blank text. */
export function doubleMetaphone(text: string): string | null {
  const word = text.trim();
  return word ? bothCodes(word)[0].slice(0, CODE_LENGTH) : null;
}
