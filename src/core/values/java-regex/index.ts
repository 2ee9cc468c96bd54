/** Java's regular expressions and replacement texts. */
import { KettleError, messageOf } from '../../errors';
import { mayBlock } from '../../run/busy';
import { Matcher, regexOf } from './matcher';
import { parse } from './parse';
import { hiddenGroups, isTranslatable, nativeRegex, translate } from './translate';
import type { Part } from './tree';

const START: Part = { kind: 'anchor', source: '^' };
const END: Part = { kind: 'anchor', source: '$' };

export interface RegexOptions {
  /** Java's inline flags, such as `iu`. */
  readonly flags?: string;
  /** The pattern must match the whole text, as with Java's `matches`. */
  readonly whole?: boolean;
  /** For `replace`, `matchAll` and `lastIndex`. */
  readonly global?: boolean;
}

/** A text as a Java pattern that matches just that text. */
export function quoteRegex(text: string): string {
  return text.replace(/[^\p{L}\p{N}]/gu, '\\$&');
}

/** Compiles a Java regular expression. Groups keep their numbers. */
export function javaRegex(
  pattern: string,
  { flags = '', whole, global }: RegexOptions = {},
): RegExp {
  const unquoted = pattern.replace(/\\Q([^]*?)(?:\\E|$)|\\[^]/g, (all, text?: string) =>
    text === undefined ? all : quoteRegex(text),
  );
  // A repeated group can take a time that grows beyond all bounds.
  if (/\)[*+{]/.test(unquoted)) {
    mayBlock();
  }
  try {
    const parsed = parse(unquoted, flags);
    const tree: Part = whole ? { kind: 'sequence', parts: [START, parsed, END] } : parsed;
    const source = translate(tree);
    const own = `u${global ? 'g' : ''}${unquoted.startsWith('\\G') ? 'y' : ''}`;
    return isTranslatable(tree)
      ? nativeRegex(source, own)
      : regexOf(new Matcher(tree), source, own);
  } catch (error) {
    throw new KettleError(
      `${pattern} is no valid regular expression: ${messageOf(error).replace(/^.*\/[giuy]+: /s, '')}`,
      { subject: pattern, cause: error },
    );
  }
}

export function groupCount(regex: RegExp): number {
  return hiddenGroups(regex.source).filter((hidden) => !hidden).length;
}

/**
 * Turns Java's replacement text (`$1`, `${name}`, `\$`) into JavaScript's. With `regex`, a group
 * that it lacks is refused.
 */
export function javaReplacement(replacement: string, regex?: RegExp): string {
  const refuse = (what: string): never => {
    throw new KettleError(
      `the replacement ${replacement} ${what}; write "\\$" and "\\\\" for the signs themselves`,
    );
  };
  return replacement.replace(
    /\\([^]?)|\$(?:\{(\w+)\}|(\d))?/g,
    (all, literal?: string, name?: string, digit?: string) => {
      if (literal !== undefined) {
        return literal === '$' ? '$$' : literal || refuse('ends in a backslash');
      }
      if (all === '$') {
        refuse('has a "$" without a group');
      }
      if (
        regex &&
        (name ? !regex.source.includes(`(?<${name}>`) : Number(digit) > groupCount(regex))
      ) {
        refuse(`names ${all}, which is no group of the pattern`);
      }
      if (name) {
        return `$<${name}>`;
      }
      return digit === '0' ? '$&' : all;
    },
  );
}
