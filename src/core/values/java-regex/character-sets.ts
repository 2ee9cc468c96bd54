/** Java's classes of characters, in JavaScript's syntax. */
const POSIX: Readonly<Record<string, string | undefined>> = {
  Lower: 'a-z',
  Upper: 'A-Z',
  ASCII: '\\0-\\x7f',
  Alpha: 'a-zA-Z',
  Digit: '0-9',
  Alnum: 'a-zA-Z0-9',
  Punct: '\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e',
  Graph: '\\x21-\\x7e',
  Print: '\\x20-\\x7e',
  Blank: ' \\t',
  Cntrl: '\\0-\\x1f\\x7f',
  XDigit: '0-9a-fA-F',
  Space: ' \\t-\\r',
  javaLowerCase: '\\p{Lowercase}',
  javaUpperCase: '\\p{Uppercase}',
  javaLetter: '\\p{L}',
  javaDigit: '\\p{Nd}',
  javaLetterOrDigit: '\\p{L}\\p{Nd}',
  javaAlphabetic: '\\p{Alphabetic}',
  javaSpaceChar: '\\p{Z}',
  javaWhitespace:
    '\\t-\\r\\x1c-\\x20\\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000',
  IsDigit: '\\p{Nd}',
  IsPunctuation: '\\p{P}',
  IsControl: '\\p{Cc}',
  IsWhiteSpace: '\\p{White_Space}',
  InBasicLatin: '\\0-\\x7f',
  InLatin1Supplement: '\\x80-\\xff',
  InCombiningDiacriticalMarks: '\\u0300-\\u036f',
  InGreek: '\\u0370-\\u03ff',
  InCyrillic: '\\u0400-\\u04ff',
  InHebrew: '\\u0590-\\u05ff',
  InArabic: '\\u0600-\\u06ff',
  InHiragana: '\\u3040-\\u309f',
  InKatakana: '\\u30a0-\\u30ff',
  InCJKUnifiedIdeographs: '\\u4e00-\\u9fff',
};

export const SETS: Readonly<Record<string, string | undefined>> = {
  d: '0-9',
  w: 'a-zA-Z0-9_',
  s: ' \\t-\\r',
  h: ' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000',
  v: '\\n-\\r\\x85\\u2028\\u2029',
};
export const UNICODE_SETS: typeof SETS = {
  ...SETS,
  d: '\\p{Nd}',
  w: '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}',
  s: '\\p{White_Space}',
};
/**
 * One character out of a set: the members of a plain class, or else an expression for it.
 * The `v` flag could nest classes, but with it Node 20 loses the negation in `(?:[^,]+,)+`.
 */
export type CharacterSet = { readonly members: string } | { readonly expression: string };

export const expressionOf = (set: CharacterSet): string =>
  'members' in set ? `[${set.members}]` : set.expression;

export function complement(set: CharacterSet): CharacterSet {
  return { expression: 'members' in set ? `[^${set.members}]` : `(?:(?!${set.expression})[^])` };
}

export function union(sets: readonly CharacterSet[]): CharacterSet {
  if (sets.every((set) => 'members' in set)) {
    return { members: sets.map(({ members }) => members).join('') };
  }
  return { expression: `(?:(?=${sets.map(expressionOf).join('|')})[^])` };
}

export const escaped = (code: number): string =>
  /\w/.test(String.fromCodePoint(code)) ? String.fromCodePoint(code) : `\\u{${code.toString(16)}}`;

export function property(name: string): string {
  const known = POSIX[name] ?? POSIX[name.replace(/[-_ ]/g, '')];
  if (known) {
    return known;
  }
  const bare = name.replace(/^(Is|sc=|script=|gc=|general_category=)/, '');
  try {
    return new RegExp(`\\p{${bare}}`, 'u').source;
  } catch {
    return `\\p{Script=${bare[0].toUpperCase()}${bare.slice(1).toLowerCase()}}`;
  }
}
