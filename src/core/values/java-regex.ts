import { KettleError, messageOf } from '../errors';
import { mayBlock } from '../run/busy';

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

const SETS: Readonly<Record<string, string | undefined>> = {
  d: '0-9',
  w: 'a-zA-Z0-9_',
  s: ' \\t-\\r',
  h: ' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000',
  v: '\\n-\\r\\x85\\u2028\\u2029',
};
const UNICODE_SETS: typeof SETS = {
  ...SETS,
  d: '\\p{Nd}',
  w: '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}',
  s: '\\p{White_Space}',
};
const CONTROLS: Readonly<Record<string, number | undefined>> = {
  t: 9,
  n: 10,
  f: 12,
  r: 13,
  a: 7,
  e: 27,
};
const WORD = '[\\p{L}\\p{Nd}_]';
const CASED = /^(Lower|Upper|Lu|Ll|Lt|javaLowerCase|javaUpperCase|IsLowercase|IsUppercase)$/;
/**
 * Starts the names of the groups that stand in for atomic ones. No group of Java's can have such a
 * name.
 */
const HIDDEN = '$';

/**
 * One character out of a set: the members of a plain class, or else an expression for it.
 * The `v` flag could nest classes, but with it Node 20 loses the negation in `(?:[^,]+,)+`.
 */
type CharacterSet = { readonly members: string } | { readonly expression: string };

const expressionOf = (set: CharacterSet): string =>
  'members' in set ? `[${set.members}]` : set.expression;

function complement(set: CharacterSet): CharacterSet {
  return { expression: 'members' in set ? `[^${set.members}]` : `(?:(?!${set.expression})[^])` };
}

function union(sets: readonly CharacterSet[]): CharacterSet {
  if (sets.every((set) => 'members' in set)) {
    return { members: sets.map(({ members }) => members).join('') };
  }
  return { expression: `(?:(?=${sets.map(expressionOf).join('|')})[^])` };
}

/**
 * For each capturing group of a translated pattern, whether it is hidden. Literal parentheses are
 * escaped by their codes.
 */
function hiddenGroups(source: string): boolean[] {
  return [...source.matchAll(/\((?!\?)|\(\?<[^=!]/g)].map(([opening]) => opening.endsWith(HIDDEN));
}

/** Takes the hidden groups out of each match, so that the others have Java's numbers. */
class RegExpWithHiddenGroups extends RegExp {
  private readonly hidden = hiddenGroups(this.source);

  override exec(text: string): RegExpExecArray | null {
    const match = super.exec(text);
    for (let at = this.hidden.length; match && at > 0; at--) {
      if (this.hidden[at - 1]) {
        match.splice(at, 1);
      }
    }
    return match;
  }
}

const escaped = (code: number): string =>
  /\w/.test(String.fromCodePoint(code)) ? String.fromCodePoint(code) : `\\u{${code.toString(16)}}`;

function property(name: string): string {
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

/**
 * Rewrites one pattern. Inline flags are worked into the output, as Node 20 has none of its own.
 */
class Translation {
  private at = 0;
  private groups = 0;
  private hidden = 0;
  /** JavaScript ignores case in a back reference only if it does so in the whole pattern. */
  needsCaseFlag = false;

  constructor(
    private readonly source: string,
    private flags: string,
  ) {}

  all(): string {
    const translated = this.sequence();
    if (this.at < this.source.length) {
      throw new Error('it has a ")" too many');
    }
    const places = hiddenGroups(translated).flatMap((hidden, at) => (hidden ? [] : at + 1));
    // A reference to a group that does not exist never matches.
    return translated.replace(/\\#(\d+)/g, (_, n: string) =>
      Number(n) > this.groups ? '(?!)' : `\\${places[Number(n) - 1]}`,
    );
  }

  /** A look-ahead never gives back what it took. */
  private atomic(inner: string): string {
    const name = `${HIDDEN}${this.hidden++}`;
    return `(?:(?=(?<${name}>${inner}))\\k<${name}>)`;
  }

  private take(syntax: RegExp): RegExpExecArray | null {
    const match = syntax.exec(this.source.slice(this.at));
    if (match) {
      this.at += match[0].length;
    }
    return match;
  }

  private nextCode(): number {
    const code = this.source.codePointAt(this.at);
    if (code === undefined) {
      throw new Error('it ends too early');
    }
    this.at += code > 0xffff ? 2 : 1;
    return code;
  }

  private skipComments(): void {
    if (this.flags.includes('x')) {
      this.take(/^(?:\s|#.*)*/);
    }
  }

  private sequence(): string {
    let out = '';
    for (
      this.skipComments();
      this.at < this.source.length && this.source[this.at] !== ')';
      this.skipComments()
    ) {
      const atom = this.atom();
      this.skipComments();
      const [, times = '', manner = ''] =
        atom === '|' || atom === '' ? [] : (this.take(/^([*+?]|\{\d+(?:,\d*)?\})([?+]?)/) ?? []);
      const repeated =
        times && /^(?:\(\?<?[=!]|[$^])/.test(atom) ? `(?:${atom})${times}` : atom + times;
      out += manner === '+' ? this.atomic(repeated) : repeated + manner;
    }
    return out;
  }

  private atom(): string {
    const lineEnd = this.flags.includes('d') ? '\\n' : '\\n\\r\\x85\\u2028\\u2029';
    const lastLineEnd = `(?=(?:\\r\\n|[${lineEnd}])?$)`;
    if (this.take(/^\|/)) {
      return '|';
    }
    if (this.take(/^\(/)) {
      return this.group();
    }
    if (this.take(/^\[/)) {
      return expressionOf(this.characterClass());
    }
    if (this.take(/^\./)) {
      return this.flags.includes('s') ? '[\\s\\S]' : `[^${lineEnd}]`;
    }
    if (this.take(/^\^/)) {
      return this.flags.includes('m') ? `(?<=^|[${lineEnd}])(?<!\\r(?=\\n))(?!$)` : '^';
    }
    if (this.take(/^\$/)) {
      return `(?<!\\r(?=\\n))${this.flags.includes('m') ? `(?=[${lineEnd}]|$)` : lastLineEnd}`;
    }
    // Java lets a count repeat nothing.
    if (this.take(/^(?=\{\d+(?:,\d*)?\})/)) {
      return '(?:)';
    }
    if (this.take(/^[*+?{]/)) {
      throw new Error(`"${this.source[this.at - 1]}" has nothing to repeat`);
    }
    const anchor = this.take(/^\\([AGzZbBR])/)?.[1];
    if (anchor === 'R') {
      return `(?:\\r\\n|[${SETS.v}])`;
    }
    if (anchor === 'b') {
      return `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`;
    }
    if (anchor === 'B') {
      return `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`;
    }
    // A leading \G makes the whole pattern sticky.
    if (anchor === 'G' && this.at === 2) {
      return '';
    }
    if (anchor) {
      if (anchor === 'z') {
        return '$';
      }
      return anchor === 'Z' ? lastLineEnd : '^';
    }
    const reference = this.take(
      this.groups < 10 ? /^\\(?:[1-9]|k<\w+>)/ : /^\\(?:[1-9]\d?|k<\w+>)/,
    );
    this.needsCaseFlag ||= reference !== null && this.flags.includes('i');
    if (reference) {
      return `(?:${reference[0].replace(/^\\(?=\d)/, '\\#')})`;
    }
    const member = this.member();
    if (typeof member !== 'number') {
      return expressionOf(member);
    }
    const range = this.range(member, member);
    return range === escaped(member) ? range : `[${range}]`;
  }

  private group(): string {
    const outer = this.flags;
    const inline = this.take(/^\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/);
    if (inline) {
      this.flags = [...(outer + inline[1])].filter((flag) => !inline[2]?.includes(flag)).join('');
      if (inline[3] === ')') {
        return '';
      }
    }
    const kind = inline ? '?:' : (this.take(/^\?(?:<?[=!]|>|<\w+>)/)?.[0] ?? '');
    if (kind === '' || /^\?<\w/.test(kind)) {
      this.groups++;
    }
    const inner = this.sequence();
    if (!this.take(/^\)/)) {
      throw new Error('a "(" is not closed');
    }
    this.flags = outer;
    return kind === '?>' ? this.atomic(inner) : `(${kind}${inner})`;
  }

  /** One character as its code, or a set of them. */
  private member(): number | CharacterSet {
    if (!this.take(/^\\/)) {
      return this.nextCode();
    }
    const named = this.take(/^([pP])(?:\{([^}]+)\}|(\w))/);
    if (named) {
      const name = named[2] ?? named[3];
      const eitherCase = name === 'Lower' || name === 'Upper' ? 'Alpha' : 'LC';
      const members = property(this.flags.includes('i') && CASED.test(name) ? eitherCase : name);
      return named[1] === 'P' ? complement({ members }) : { members };
    }
    const pair = this.take(/^u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})/i);
    if (pair) {
      return String.fromCharCode(parseInt(pair[1], 16), parseInt(pair[2], 16)).codePointAt(0) ?? 0;
    }
    const hex = this.take(/^(?:x\{([\da-fA-F]+)\}|x([\da-fA-F]{2})|u([\da-fA-F]{4}))/);
    if (hex) {
      return parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
    }
    const octal = this.take(/^0([0-3][0-7]{2}|[0-7]{1,2})/);
    if (octal) {
      return parseInt(octal[1], 8);
    }
    if (this.take(/^c/)) {
      return this.nextCode() ^ 64;
    }
    const code = this.nextCode();
    const letter = String.fromCodePoint(code);
    const set = (this.flags.includes('U') ? UNICODE_SETS : SETS)[letter.toLowerCase()];
    if (set) {
      return letter < 'a' ? complement({ members: set }) : { members: set };
    }
    if (CONTROLS[letter] === undefined && /[a-z]/i.test(letter)) {
      throw new Error(`"\\${letter}" is no escape`);
    }
    return CONTROLS[letter] ?? code;
  }

  /**
   * The characters from `low` to `high`, and their other case if that is ignored: for ASCII only,
   * unless `u` is on.
   */
  private range(low: number, high: number): string {
    let out = low === high ? escaped(low) : `${escaped(low)}-${escaped(high)}`;
    if (!this.flags.includes('i')) {
      return out;
    }
    for (let code = low; code <= Math.min(high, /[uU]/.test(this.flags) ? 0x1fff : 0x7f); code++) {
      const letter = String.fromCodePoint(code);
      for (const other of [letter.toLowerCase(), letter.toUpperCase()]) {
        if (other !== letter && other.length === 1) {
          out += escaped(other.charCodeAt(0));
        }
      }
    }
    return out;
  }

  private characterClass(): CharacterSet {
    const negated = this.take(/^\^/) !== null;
    const operands: CharacterSet[][] = [[]];
    for (let first = true; ; first = false) {
      this.skipComments();
      if (!first && this.take(/^\]/)) {
        break;
      }
      if (this.take(/^&&/)) {
        operands.push([]);
        continue;
      }
      const low = this.take(/^\[/) ? this.characterClass() : this.member();
      const high = typeof low === 'number' && this.take(/^-(?![[\]])/) ? this.member() : low;
      if (typeof low !== typeof high) {
        throw new Error('a range ends in a class');
      }
      operands[operands.length - 1].push(
        typeof low === 'number' ? { members: this.range(low, high as number) } : low,
      );
    }
    const sets = operands.filter((operand) => operand.length > 0).map(union);
    const set =
      sets.length === 1
        ? sets[0]
        : { expression: `(?:${sets.map((one) => `(?=${expressionOf(one)})`).join('')}[^])` };
    return negated ? complement(set) : set;
  }
}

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
    const translation = new Translation(unquoted, flags);
    const source = translation.all();
    const own = `u${global ? 'g' : ''}${translation.needsCaseFlag ? 'i' : ''}${unquoted.startsWith('\\G') ? 'y' : ''}`;
    const Kind = hiddenGroups(source).includes(true) ? RegExpWithHiddenGroups : RegExp;
    return new Kind(whole ? `^(?:${source})$` : source, own);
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
