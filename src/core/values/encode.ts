/**
 * From text to bytes, without the question marks that Kettle writes for letters that are lacking.
 */
import { quote } from '../errors';
import { defineGuard, type Whereabouts } from '../guards';
import type { Charset } from './charset';

const lackingLetter = defineGuard<{ letter: string; text: string; encoding: string }>({
  kind: 'garbled-text',
  fails: 'run',
  sentence: ({ letter, text, encoding }) =>
    `${encoding} has no ${quote(letter)}, which ${quote(text)} needs; write UTF-8, or replace it first`,
});

const knownLetters = new WeakMap<Charset, Map<string, boolean>>();

export function hasLetter(charset: Charset, letter: string): boolean {
  let known = knownLetters.get(charset);
  if (!known) {
    known = new Map();
    knownLetters.set(charset, known);
  }
  let has = known.get(letter);
  if (has === undefined) {
    has = charset.decode(charset.encode(letter)) === letter;
    known.set(letter, has);
  }
  return has;
}

export function hasAllLetters({ id }: Charset): boolean {
  return /^(utf|gb18030)/.test(id);
}

/** Trips a guard if the encoding lacks a letter of the text. */
export function checkLetters(text: string, charset: Charset, place: Whereabouts): void {
  if (hasAllLetters(charset) || !/[^\0-\x7f]/.test(text)) {
    return;
  }
  for (const { 0: letter, index } of text.matchAll(/[^\0-\x7f]/gu)) {
    if (!hasLetter(charset, letter)) {
      const around = text.slice(Math.max(index - 40, 0), index + 40);
      return lackingLetter.trip({ ...place, letter, text: around, encoding: charset.name });
    }
  }
}

export function encode(text: string, charset: Charset, place: Whereabouts): Buffer {
  checkLetters(text, charset, place);
  return charset.encode(text);
}
