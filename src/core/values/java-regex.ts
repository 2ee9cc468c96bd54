import { KettleError, messageOf } from '../errors';

const POSIX: Readonly<Record<string, string | undefined>> = {
  Lower: 'a-z', Upper: 'A-Z', ASCII: '\\0-\\x7f', Alpha: 'a-zA-Z', Digit: '0-9', Alnum: 'a-zA-Z0-9',
  Punct: '\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e', Graph: '\\x21-\\x7e', Print: '\\x20-\\x7e', Blank: ' \\t',
  Cntrl: '\\0-\\x1f\\x7f', XDigit: '0-9a-fA-F', Space: ' \\t-\\r',
  javaLowerCase: '\\p{Lowercase}', javaUpperCase: '\\p{Uppercase}', javaLetter: '\\p{L}', javaDigit: '\\p{Nd}',
  javaLetterOrDigit: '\\p{L}\\p{Nd}', javaAlphabetic: '\\p{Alphabetic}', javaSpaceChar: '\\p{Z}',
  javaWhitespace: '\\t-\\r\\x1c-\\x20\\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000',
  IsDigit: '\\p{Nd}', IsPunctuation: '\\p{P}', IsControl: '\\p{Cc}', IsWhiteSpace: '\\p{White_Space}',
  InBasicLatin: '\\0-\\x7f', InLatin1Supplement: '\\x80-\\xff', InCombiningDiacriticalMarks: '\\u0300-\\u036f',
  InGreek: '\\u0370-\\u03ff', InCyrillic: '\\u0400-\\u04ff', InHebrew: '\\u0590-\\u05ff', InArabic: '\\u0600-\\u06ff',
  InHiragana: '\\u3040-\\u309f', InKatakana: '\\u30a0-\\u30ff', InCJKUnifiedIdeographs: '\\u4e00-\\u9fff',
}; // prettier-ignore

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
const CONTROLS: Readonly<Record<string, number | undefined>> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const WORD = '[\\p{L}\\p{Nd}_]';
const END = '(?![\\s\\S])';
const START = '(?<![\\s\\S])';

const escaped = (code: number): string =>
  /\w/.test(String.fromCodePoint(code)) ? String.fromCodePoint(code) : `\\u{${code.toString(16)}}`;

function property(name: string): string {
  const known = POSIX[name] ?? POSIX[name.replace(/[-_ ]/g, '')];
  if (known) return known;
  const bare = name.replace(/^(Is|sc=|script=|gc=|general_category=)/, '');
  try {
    return new RegExp(`\\p{${bare}}`, 'v').source;
  } catch {
    return `\\p{Script=${bare[0].toUpperCase()}${bare.slice(1).toLowerCase()}}`;
  }
}

/** Rewrites one pattern. Inline flags are worked into the output, as Node 20 has none of its own. */
class Translation {
  private at = 0;
  private groups = 0;

  constructor(
    private readonly source: string,
    private flags: string,
  ) {}

  all(): string {
    const translated = this.sequence();
    if (this.at < this.source.length) throw new Error('it has a ")" too many');
    return translated;
  }

  private take(syntax: RegExp): RegExpExecArray | null {
    const match = syntax.exec(this.source.slice(this.at));
    if (match) this.at += match[0].length;
    return match;
  }

  private nextCode(): number {
    const code = this.source.codePointAt(this.at);
    if (code === undefined) throw new Error('it ends too early');
    this.at += code > 0xffff ? 2 : 1;
    return code;
  }

  private skipComments(): void {
    if (this.flags.includes('x')) this.take(/^(?:\s|#.*)*/);
  }

  private sequence(): string {
    let out = '';
    for (this.skipComments(); this.at < this.source.length && this.source[this.at] !== ')'; this.skipComments()) {
      const atom = this.atom();
      this.skipComments();
      const [, times = '', manner = ''] = atom === '|' ? [] : (this.take(/^([*+?]|\{\d+(?:,\d*)?\})([?+]?)/) ?? []);
      const repeated = times && /^\(\?<?[=!]/.test(atom) ? `(?:${atom})${times}` : atom + times;
      // A possessive loop never gives back, so no further pass of it can follow.
      const mayGoOn = manner === '+' && !times.startsWith('{') && times !== '?' && !/\((?!\?)|\(\?<\w/.test(atom);
      out += mayGoOn ? `${repeated}(?!${atom})` : manner === '?' ? `${repeated}?` : repeated;
    }
    return out;
  }

  private atom(): string {
    const lineEnd = this.flags.includes('d') ? '\\n' : '\\n\\r\\x85\\u2028\\u2029';
    const lastLineEnd = `(?=(?:\\r\\n|[${lineEnd}])?${END})`;
    if (this.take(/^\|/)) return '|';
    if (this.take(/^\(/)) return this.group();
    if (this.take(/^\[/)) return this.characterClass();
    if (this.take(/^\./)) return this.flags.includes('s') ? '[\\s\\S]' : `[^${lineEnd}]`;
    if (this.take(/^\^/)) return this.flags.includes('m') ? `(?<![^${lineEnd}]|\\r(?=\\n))(?=[\\s\\S])` : START;
    if (this.take(/^\$/)) return `(?<!\\r(?=\\n))${this.flags.includes('m') ? `(?![^${lineEnd}])` : lastLineEnd}`;
    if (this.take(/^[*+?{]/)) throw new Error(`"${this.source[this.at - 1]}" has nothing to repeat`);
    const anchor = this.take(/^\\([AGzZbBR])/)?.[1];
    if (anchor === 'R') return `(?:\\r\\n|[${SETS.v}])`;
    if (anchor === 'b') return `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`;
    if (anchor === 'B') return `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`;
    if (anchor) return anchor === 'z' ? END : anchor === 'Z' ? lastLineEnd : START;
    const reference = this.take(this.groups < 10 ? /^\\(?:[1-9]|k<\w+>)/ : /^\\(?:[1-9]\d?|k<\w+>)/);
    if (reference) return `(?:${reference[0]})`;
    const member = this.member();
    if (typeof member === 'string') return member;
    const range = this.range(member, member);
    return range === escaped(member) ? range : `[${range}]`;
  }

  private group(): string {
    const outer = this.flags;
    const inline = this.take(/^\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/);
    if (inline) {
      this.flags = [...(outer + inline[1])].filter((flag) => !inline[2]?.includes(flag)).join('');
      if (inline[3] === ')') return '';
    }
    const kind = inline ? '?:' : (this.take(/^\?(?:<?[=!]|>|<\w+>)/)?.[0] ?? '');
    if (kind === '' || /^\?<\w/.test(kind)) this.groups++;
    const inner = this.sequence();
    if (!this.take(/^\)/)) throw new Error('a "(" is not closed');
    this.flags = outer;
    return `(${kind === '?>' ? '?:' : kind}${inner})`;
  }

  /** One character as its code, or a set of them as a class. */
  private member(): number | string {
    if (!this.take(/^\\/)) return this.nextCode();
    const named = this.take(/^([pP])(?:\{([^}]+)\}|(\w))/);
    if (named) return `[${named[1] === 'P' ? '^' : ''}${property(named[2] ?? named[3])}]`;
    const hex = this.take(/^(?:x\{([\da-fA-F]+)\}|x([\da-fA-F]{2})|u([\da-fA-F]{4}))/);
    if (hex) return parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
    const octal = this.take(/^0([0-3][0-7]{2}|[0-7]{1,2})/);
    if (octal) return parseInt(octal[1], 8);
    if (this.take(/^c/)) return this.nextCode() ^ 64;
    const code = this.nextCode();
    const letter = String.fromCodePoint(code);
    const set = (this.flags.includes('U') ? UNICODE_SETS : SETS)[letter.toLowerCase()];
    if (set) return `[${letter < 'a' ? '^' : ''}${set}]`;
    if (CONTROLS[letter] === undefined && /[a-z]/i.test(letter)) throw new Error(`"\\${letter}" is no escape`);
    return CONTROLS[letter] ?? code;
  }

  /** The characters from `low` to `high`, and their other case if that is ignored: for ASCII only, unless `u` is on. */
  private range(low: number, high: number): string {
    let out = low === high ? escaped(low) : `${escaped(low)}-${escaped(high)}`;
    if (!this.flags.includes('i')) return out;
    for (let code = low; code <= Math.min(high, /[uU]/.test(this.flags) ? 0x1fff : 0x7f); code++) {
      const letter = String.fromCodePoint(code);
      for (const other of [letter.toLowerCase(), letter.toUpperCase()]) {
        if (other !== letter && other.length === 1) out += escaped(other.charCodeAt(0));
      }
    }
    return out;
  }

  private characterClass(): string {
    const negated = this.take(/^\^/) !== null;
    const operands = [''];
    for (let first = true; ; first = false) {
      this.skipComments();
      if (!first && this.take(/^\]/)) break;
      if (this.take(/^&&/)) operands.push('');
      const low = this.take(/^\[/) ? this.characterClass() : this.member();
      const high = typeof low === 'number' && this.take(/^-(?![[\]])/) ? this.member() : low;
      if (typeof low !== typeof high) throw new Error('a range ends in a class');
      operands[operands.length - 1] += typeof low === 'number' ? this.range(low, high as number) : low;
    }
    const members = operands.length > 1 ? operands.map((operand) => `[${operand}]`).join('&&') : operands[0];
    return `[${negated ? '^' : ''}${members}]`;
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

/** Compiles a Java regular expression. Groups keep their numbers; an atomic group acts as a plain one. */
export function javaRegex(pattern: string, { flags = '', whole, global }: RegexOptions = {}): RegExp {
  const unquoted = pattern.replace(/\\Q([^]*?)(?:\\E|$)|\\[^]/g, (all, text?: string) =>
    text === undefined ? all : quoteRegex(text),
  );
  try {
    const source = new Translation(unquoted, flags).all();
    return new RegExp(whole ? `^(?:${source})$` : source, global ? 'gv' : 'v');
  } catch (error) {
    throw new KettleError(`${pattern} is no valid regular expression: ${messageOf(error).replace(/^.*\/g?v: /s, '')}`);
  }
}

export function groupCount(regex: RegExp): number {
  return (new RegExp(`|${regex.source}`, 'v').exec('')?.length ?? 1) - 1;
}

/** Turns Java's replacement text (`$1`, `${name}`, `\$`) into JavaScript's. With `regex`, a group that it lacks is refused. */
export function javaReplacement(replacement: string, regex?: RegExp): string {
  const refuse = (what: string): never => {
    throw new KettleError(`the replacement ${replacement} ${what}; write "\\$" and "\\\\" for the signs themselves`);
  };
  return replacement.replace(
    /\\([^]?)|\$(?:\{(\w+)\}|(\d))?/g,
    (all, literal?: string, name?: string, digit?: string) => {
      if (literal !== undefined) return literal === '$' ? '$$' : literal || refuse('ends in a backslash');
      if (all === '$') refuse('has a "$" without a group');
      if (regex && (name ? !regex.source.includes(`(?<${name}>`) : Number(digit) > groupCount(regex)))
        refuse(`names ${all}, which is no group of the pattern`);
      return name ? `$<${name}>` : digit === '0' ? '$&' : all;
    },
  );
}
