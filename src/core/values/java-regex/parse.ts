/** Reads Java's syntax. */
import {
  type CharacterSet,
  complement,
  escaped,
  expressionOf,
  property,
  SETS,
  UNICODE_SETS,
  union,
} from './character-sets';
import type { Part } from './tree';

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
const COUNTS: Readonly<Record<string, string | undefined>> = { '*': '0,', '+': '1,', '?': '0,1' };
const NOTHING: Part = { kind: 'sequence', parts: [] };
const LINE_BREAK: Part = {
  kind: 'choice',
  parts: [
    { kind: 'sequence', parts: [character('\\r'), character('\\n')] },
    character(`[${SETS.v}]`),
  ],
};

function character(source: string): Part {
  return { kind: 'character', source };
}

class Parser {
  private at = 0;
  /** For each group so far, its name. */
  private readonly groups: (string | undefined)[] = [];

  constructor(
    private readonly source: string,
    private flags: string,
  ) {}

  all(): Part {
    const part = this.choice();
    if (this.at < this.source.length) {
      throw new Error('it has a ")" too many');
    }
    return part;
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

  private get lineEnd(): string {
    return this.flags.includes('d') ? '\\n' : '\\n\\r\\x85\\u2028\\u2029';
  }

  private choice(): Part {
    const parts = [this.sequence()];
    while (this.take(/^\|/)) {
      parts.push(this.sequence());
    }
    return parts.length === 1 ? parts[0] : { kind: 'choice', parts };
  }

  private sequence(): Part {
    const parts: Part[] = [];
    for (this.skipComments(); !this.take(/^(?=[|)]|$)/); this.skipComments()) {
      const atom = this.atom();
      if (atom) {
        parts.push(this.repeated(atom));
      }
    }
    return parts.length === 1 ? parts[0] : { kind: 'sequence', parts };
  }

  private repeated(inner: Part): Part {
    this.skipComments();
    const found = this.take(/^(?:([*+?])|\{(\d+(?:,\d*)?)\})([?+]?)/);
    if (!found) {
      return inner;
    }
    const [, sign, count, manner] = found;
    const [low, high = low] = (COUNTS[sign] ?? count).split(',');
    const min = Number(low);
    const max = high ? Number(high) : Infinity;
    if (max < min) {
      throw new Error(`the numbers of {${count}} are out of order`);
    }
    const repeat: Part = { kind: 'repeat', inner, min, max, isLazy: manner === '?' };
    return manner === '+' ? { kind: 'atomic', inner: repeat } : repeat;
  }

  /** Undefined for what only sets flags. */
  private atom(): Part | undefined {
    if (this.take(/^\(/)) {
      return this.group();
    }
    if (this.take(/^\[/)) {
      return character(expressionOf(this.characterClass()));
    }
    if (this.take(/^\./)) {
      return character(this.flags.includes('s') ? '[\\s\\S]' : `[^${this.lineEnd}]`);
    }
    // Java lets a count repeat nothing.
    if (this.take(/^(?=\{\d+(?:,\d*)?\})/)) {
      return NOTHING;
    }
    if (this.take(/^[*+?{]/)) {
      throw new Error(`"${this.source[this.at - 1]}" has nothing to repeat`);
    }
    if (this.take(/^\\R/)) {
      return LINE_BREAK;
    }
    // A leading \G makes the whole pattern sticky.
    if (this.at === 0 && this.take(/^\\G/)) {
      return NOTHING;
    }
    const anchor = this.take(/^(?:[$^]|\\[AGzZbB])/);
    if (anchor) {
      return { kind: 'anchor', source: this.anchor(anchor[0]) };
    }
    const number = this.referredGroup();
    if (number) {
      const letters = /[uU]/.test(this.flags) ? 'unicode' : 'ascii';
      return {
        kind: 'reference',
        number,
        ignoresCase: this.flags.includes('i') ? letters : undefined,
      };
    }
    const member = this.member();
    if (typeof member !== 'number') {
      return character(expressionOf(member));
    }
    const range = this.range(member, member);
    return character(range === escaped(member) ? range : `[${range}]`);
  }

  private anchor(written: string): string {
    const { lineEnd } = this;
    const lastLineEnd = `(?=(?:\\r\\n|[${lineEnd}])?$)`;
    const isByLine = this.flags.includes('m');
    switch (written) {
      case '^':
        return isByLine ? `(?<=^|[${lineEnd}])(?<!\\r(?=\\n))(?!$)` : '^';
      case '$':
        return `(?<!\\r(?=\\n))${isByLine ? `(?=[${lineEnd}]|$)` : lastLineEnd}`;
      case '\\b':
        return `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`;
      case '\\B':
        return `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`;
      case '\\z':
        return '$';
      case '\\Z':
        return lastLineEnd;
      default:
        return '^';
    }
  }

  /** The number in a back reference, or 0 if none stands here. */
  private referredGroup(): number {
    const name = this.take(/^\\k<(\w+)>/)?.[1];
    if (name) {
      if (!this.groups.includes(name)) {
        throw new Error(`no earlier group is named "${name}"`);
      }
      return this.groups.indexOf(name) + 1;
    }
    let digits = this.take(/^\\([1-9])/)?.[1] ?? '';
    // A further digit belongs to it only if there is such a group.
    while (digits && /\d/.test(this.source.charAt(this.at))) {
      if (Number(digits + this.source[this.at]) > this.groups.length) {
        break;
      }
      digits += this.source[this.at++];
    }
    return Number(digits);
  }

  private group(): Part | undefined {
    const outer = this.flags;
    const inline = this.take(/^\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/);
    if (inline) {
      this.flags = [...(outer + inline[1])].filter((flag) => !inline[2]?.includes(flag)).join('');
      if (inline[3] === ')') {
        return undefined;
      }
    }
    const sign = inline ? ':' : this.take(/^\?(<?[=!]|>)/)?.[1];
    const name = sign ? undefined : this.take(/^\?<(\w+)>/)?.[1];
    const number = sign ? 0 : this.groups.push(name);
    const inner = this.choice();
    if (!this.take(/^\)/)) {
      throw new Error('a "(" is not closed');
    }
    this.flags = outer;
    switch (sign) {
      case undefined:
        return { kind: 'group', inner, number, name };
      case ':':
        return inner;
      case '>':
        return { kind: 'atomic', inner };
      default:
        return {
          kind: 'look',
          inner,
          isBehind: sign.startsWith('<'),
          isNegated: sign.endsWith('!'),
        };
    }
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

export function parse(pattern: string, flags: string): Part {
  return new Parser(pattern, flags).all();
}
