/**
 * From text to bytes, without the question marks that Kettle writes for letters that are lacking.
 */
import { quote } from '../errors';
import { defineGuard, type Whereabouts } from '../guards';
import { byCharacter, endOfRun } from './characters';
import type { Charset } from './charset';

const lackingLetter = defineGuard<{ letter: string; text: string; encoding: string }>({
  kind: 'garbled-text',
  fails: 'run',
  sentence: ({ letter, text, encoding }) =>
    `${encoding} has no ${quote(letter)}, which ${quote(text)} needs; write UTF-8, or replace it first`,
});

const letterTests = new WeakMap<Charset, (code: number) => boolean>();

function letterTest(charset: Charset): (code: number) => boolean {
  let test = letterTests.get(charset);
  if (!test) {
    const has = byCharacter((code) => {
      const letter = String.fromCodePoint(code);
      return Number(charset.decode(charset.encode(letter)) === letter);
    });
    test = (code) => code < 0x80 || has(code) === 1;
    letterTests.set(charset, test);
  }
  return test;
}

export function hasLetter(charset: Charset, letter: string): boolean {
  return endOfRun(letter, 0, letterTest(charset)) === letter.length;
}

export function hasAllLetters({ id }: Charset): boolean {
  return id.startsWith('utf') || id.startsWith('gb18030');
}

/** Trips a guard if the encoding lacks a letter of the text. */
export function checkLetters(text: string, charset: Charset, place: Whereabouts): void {
  const at = hasAllLetters(charset) ? text.length : endOfRun(text, 0, letterTest(charset));
  const code = text.codePointAt(at);
  if (code !== undefined) {
    const letter = String.fromCodePoint(code);
    const around = text.slice(Math.max(at - 40, 0), at + 40);
    lackingLetter.trip({ ...place, letter, text: around, encoding: charset.name });
  }
}

export function encode(text: string, charset: Charset, place: Whereabouts): Buffer {
  checkLetters(text, charset, place);
  return charset.encode(text);
}
