/** The ways to hold a text against many others. Each text is looked at once, and not for each pair. */
import { damerauLevenshtein, levenshtein } from '../../../core/edit-distance';
import { foldCase } from '../../../core/values/java-text';
import { letterPairs, pairSimilarity } from '../../../text/similarity';
import { fuzzyJaro, type Letters, lowerLetters, withPrefix } from './fuzzy-scores';

/** The score against one of the others. If it is worse than `worst`, it may be any worse score. */
export type Scorer = (other: number, worst: number) => number;
export type Measure = (others: readonly string[]) => (text: string) => Scorer;

/** More than floating point can be off in a score. */
const ROUNDING = 1e-9;

/** A bit for each letter that occurs. Letters may share a bit. */
function letterBits(text: string): number {
  let bits = 0;
  for (let at = 0; at < text.length; at++) {
    bits |= 1 << text.charCodeAt(at);
  }
  return bits;
}

function bitCount(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

function byEdits(distance: typeof levenshtein, fold = (text: string): string => text): Measure {
  return (given) => {
    const others = given.map(fold);
    const othersBits = others.map(letterBits);
    return (unfolded) => {
      const text = fold(unfolded);
      const bits = letterBits(text);
      return (other, worst) => {
        // Each letter that only one of the texts has takes an edit.
        const least = Math.max(
          bitCount(bits & ~othersBits[other]),
          bitCount(othersBits[other] & ~bits),
        );
        return least > worst ? least : distance(others[other], text, worst);
      };
    };
  };
}

function byJaro(finish: (jaro: number, a: Letters, b: Letters) => number): Measure {
  return (given) => {
    const others = given.map(lowerLetters);
    const othersBits = given.map((other) => letterBits(other.toLowerCase()));
    return (text) => {
      const b = lowerLetters(text);
      const bits = letterBits(text.toLowerCase());
      return (other, worst) => {
        const a = others[other];
        // A letter that only one of the texts has is not shared.
        const shared = Math.min(
          a.length - bitCount(othersBits[other] & ~bits),
          b.length - bitCount(bits & ~othersBits[other]),
        );
        const best = finish((shared / a.length + shared / b.length + 1) / 3, a, b);
        return best < worst - ROUNDING ? best : finish(fuzzyJaro(a, b), a, b);
      };
    };
  };
}

const byPairs: Measure = (given) => {
  const others = given.map(letterPairs);
  return (text) => {
    const pairs = letterPairs(text);
    return (other) =>
      text === '' && given[other] === '' ? 1 : pairSimilarity(others[other], pairs);
  };
};

export const DISTANCES: Partial<Record<string, Measure>> = {
  levenshtein: byEdits(levenshtein),
  dameraulevenshtein: byEdits(damerauLevenshtein),
  needlemanwunsch: byEdits(levenshtein, foldCase),
};

export const SIMILARITIES: Partial<Record<string, Measure>> = {
  jaro: byJaro((jaro) => jaro),
  jarowinkler: byJaro(withPrefix),
  pairsimilarity: byPairs,
};
