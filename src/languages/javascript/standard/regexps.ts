/** Rhino's regular expressions, in which every letter of Unicode is part of a word. */
import { types } from 'node:util';
import { quoteRegex } from '../../../core/values/java-regex';
import { cached } from '../../java/objects';
import { define, type Global } from './global';

/** It is no letter, but V8 takes it for an iota when case is ignored. */
const SUBSCRIPT_IOTA = 0x345;

function rangesOf(units: string, pattern: RegExp): string {
  const escaped = (code: number): string => `\\u${code.toString(16).padStart(4, '0')}`;
  const ranges = [...units.matchAll(pattern)].map(
    ({ 0: run, index }) => `${escaped(index)}-${escaped(index + run.length - 1)}`,
  );
  return ranges.join('');
}

interface Spellings {
  readonly outside: Readonly<Record<string, string | undefined>>;
  readonly inClass: Readonly<Record<string, string | undefined>>;
}

/** A `\b` beside what must be a letter needs one look, which lets V8 search quickly. */
const WORD_START = '\\b<';
const WORD_END = '\\b>';

function boundaryAt(source: string, at: number): string {
  if (/^(\w|\\[wd])(?![*?{])/.test(source.slice(at + 2))) {
    return WORD_START;
  }
  return /(?<!\\\w*)(\w+|\\[wd]\+?)$|\\b\w+$/.test(source.slice(0, at)) ? WORD_END : '\\b';
}

let spellings: Spellings | undefined;

/** `\p{L}` would need the flag `u`, which changes the rest of the syntax. */
function spellOut(): Spellings {
  const codes = Uint16Array.from({ length: 0x10000 }, (_, code) => code).fill(0, 0xd800, 0xe000);
  const units = Buffer.from(codes.buffer).toString('utf16le');
  const word = rangesOf(units, /[\p{L}\d_]+/gu);
  const withoutIota = `${units.slice(0, SUBSCRIPT_IOTA)}a${units.slice(SUBSCRIPT_IOTA + 1)}`;
  const other = rangesOf(withoutIota, /[^\p{L}\d_]+/gu);
  const letter = `[${word}]`;
  return {
    outside: {
      '\\b': `(?:(?<=${letter})(?!${letter})|(?<!${letter})(?=${letter}))`,
      '\\B': `(?:(?<=${letter})(?=${letter})|(?<!${letter})(?!${letter}))`,
      [WORD_START]: `(?<!${letter})`,
      [WORD_END]: `(?!${letter})`,
      '\\w': letter,
      '\\W': `[^${word}]`,
    },
    // The classes at both ends keep a hyphen beside them from making a range.
    inClass: { '\\w': `\\d${word}\\d`, '\\W': `\\s${other}\\s` },
  };
}

/** When case is ignored, Rhino takes `A-z` for the letters, without the signs between them. */
const LETTERS_ONLY = String.raw`\x41-\x5a\x61-\x7a`;

/** The source that makes V8 match what Rhino would. */
export function translated(source: string, flags: string): string {
  if (!/\\[wWbB]|A-z/.test(source)) {
    return source;
  }
  const { outside, inClass } = (spellings ??= spellOut());
  const withinClass = (token: string): string =>
    token === 'A-z' && flags.includes('i') ? LETTERS_ONLY : (inClass[token] ?? token);
  return source.replace(/\\[^]|\[(?:\\[^]|[^\\\]])*\]/g, (token, at: number) => {
    if (token[0] === '[') {
      return token.replace(/\\[^]|A-z/g, withinClass);
    }
    return outside[token === '\\b' ? boundaryAt(source, at) : token] ?? token;
  });
}

/** The source as the script has written it. */
function sourceOf({ source }: RegExp): string {
  const pairs = [spellings?.outside, spellings?.inClass].flatMap((one) =>
    Object.entries(one ?? {}),
  );
  return pairs.reduce(
    (text, [written, spelling = '']) => text.replaceAll(spelling, written.slice(0, 2)),
    source.replaceAll(LETTERS_ONLY, 'A-z'),
  );
}

/** What to read `source` from. */
export function withSource(value: unknown): unknown {
  return types.isRegExp(value) ? { source: sourceOf(value) } : value;
}

/** Nothing for a pattern that has no groups and cannot match an empty text. */
const stickyCopy = cached((source) => (/[*?{$|(]/.test(source) ? new RegExp(source, 'y') : null));

/**
 * Makes the parts of V8's `split` those of Rhino's: a group without a match is an empty text, and
 * an empty match at the very end counts as a separator.
 */
export function mendSplit(
  parts: (string | undefined)[],
  text: string,
  separator: RegExp,
): unknown[] {
  const atEnd = text && stickyCopy(separator.source);
  if (!atEnd) {
    return parts;
  }
  atEnd.lastIndex = text.length;
  const last = atEnd.exec(text);
  if (last && parts[parts.length - 1] === '') {
    parts.length--;
  } else if (last) {
    parts.push(...last.slice(1));
  }
  for (let at = 0; at < parts.length; at++) {
    parts[at] ??= '';
  }
  return parts;
}

export interface Patterns {
  /** Stands in for `RegExp` where a script calls it. */
  readonly create: (...args: unknown[]) => RegExp;
  /** For `replace` with a text and flags. */
  readonly literal: (text: string, flags: unknown) => RegExp;
}

/**
 * `RegExp` itself stays, and its prototype gains and loses nothing: either would take V8's quick
 * paths from all regular expressions.
 */
export function adjustRegExps({ RegExp: Native }: Global): Patterns {
  const translations = cached((key) => translated(key.slice(1), key[0]));
  const argumentsFor = (args: unknown[]): [string | RegExp, string | undefined] => {
    const [source = args.length > 0 ? 'undefined' : '', given] = args;
    const flags = given === undefined ? undefined : String(given);
    if (types.isRegExp(source)) {
      return [source, flags];
    }
    return [translations((flags?.includes('i') ? 'i' : ' ') + String(source)), flags];
  };
  const create = function (...args: unknown[]): RegExp {
    return new Native(...argumentsFor(args));
  };
  create.prototype = Native.prototype;
  Object.setPrototypeOf(create, Native);
  const { compile } = Native.prototype;
  define(Native.prototype, {
    compile(this: RegExp, ...args: unknown[]): unknown {
      return Reflect.apply(compile, this, argumentsFor(args));
    },
    toString(this: RegExp): string {
      return `/${sourceOf(this)}/${this.flags}`;
    },
  });
  return {
    create,
    literal: (text, flags) => new Native(quoteRegex(text), String(flags)),
  };
}
