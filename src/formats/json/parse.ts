/**
 * JSON as Kettle reads it. JSON.parse would round 64-bit integers, forget that 2.0 is not 2,
 * reorder keys that are numbers and refuse what Kettle lets pass: single quotes, bare words and
 * spare commas.
 */
import { count, DataError, quote } from '../../core/errors';
import { defineGuard, defineMend } from '../../core/guards';
import { limit, limitExceeded } from '../../core/limits';
import { needRoom } from '../../core/run/heap';
import { Decimal } from '../../core/values/decimal';
import { digitsAfter, unescaped } from './escapes';
import { type Json, Real } from './value';

const [QUOTE, APOSTROPHE, COMMA, COLON, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_MAP, CLOSE_MAP] =
  Buffer.from('"\',:\\[]{}');
const SPACE = 32;
const ZERO = 48;
const MOST_SHORT_DIGITS = 9;
const END = -1;
/** How much of the text a message shows. */
const EXCERPT = 20;
const NAME_SLOTS = 256;
const WHOLE_NUMBER = /^-?\d+$/;
const NUMBER = /^-?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?$/;
const WORDS = new Map<string, Json>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['NaN', new Real(NaN)],
]);

/** The value of a number or of a word such as `true`; undefined for any other text. */
export function jsonScalar(word: string): Json | undefined {
  if (WHOLE_NUMBER.test(word)) {
    const number = Number(word);
    return Number.isSafeInteger(number) ? number + 0 : BigInt(word);
  }
  if (!NUMBER.test(word)) {
    return WORDS.get(word);
  }
  return (word.length > 18 ? Decimal.parse(word) : undefined) ?? new Real(Number(word), word);
}

const notJson = defineGuard<{ word: string }>({
  kind: 'misfit-input',
  fails: 'row',
  sentence: ({ word }) => `${quote(word)} is not JSON, so no path can be found in it`,
});

const readsEachValue = defineMend({
  kind: 'misfit-input',
  sentence: 'each of several JSON values in one text is read',
});

export class Parser {
  at = 0;
  private readonly deepest = limit('PAN_MAX_DATA_DEPTH');
  /** Where `text` starts in the document. */
  private origin = { line: 1, column: 1 };

  private names: string[] | undefined;

  /** With `needsQuotes`, a bare word is no text. */
  constructor(
    private text: string,
    private readonly needsQuotes = false,
  ) {}

  /** Whether what was last read, or refused, might be otherwise if the text went on. */
  get isNearEnd(): boolean {
    return this.left <= EXCERPT;
  }

  /** The length of the `rest`. */
  get left(): number {
    return this.text.length - this.at;
  }

  get rest(): string {
    return this.text.slice(this.at);
  }

  /** Forgets what has been read. The new text starts with the `rest` of the old. */
  continueWith(text: string): void {
    this.origin = this.place();
    this.text = text;
    this.at = 0;
  }

  /** What starts here, if it is made of other values. */
  container(): 'list' | 'map' | undefined {
    const code = this.peek();
    if (code === OPEN_LIST) {
      return 'list';
    }
    return code === OPEN_MAP ? 'map' : undefined;
  }

  first(onWord?: (word: string) => void): Json {
    if (this.container() || this.peek() === QUOTE) {
      return this.value(0);
    }
    const word = this.text.slice(this.at).trim();
    const value = jsonScalar(word);
    this.at = this.text.length;
    if (value === undefined && word) {
      onWord?.(word);
    }
    return value === undefined ? word : value;
  }

  /** The value that the whole text is. Left-over closing signs are passed over. */
  only(): Json {
    const value = this.value(0);
    if (!/^[\s,;}\]]*$/.test(this.rest)) {
      throw this.unexpected('the end of the text');
    }
    return value;
  }

  firstDocument(): Json {
    return this.first((word) => notJson.trip({ word }));
  }

  isAtEnd(): boolean {
    return this.peek() === END;
  }

  /** There is usually one, but a file may have one for each line. */
  hasFurtherDocuments(): boolean {
    return !this.isAtEnd() && readsEachValue.applies();
  }

  furtherDocument(): Json | undefined {
    if (this.isAtEnd()) {
      return undefined;
    }
    if (!this.container()) {
      throw this.unexpected('the end of the text, or another object');
    }
    return this.value(0);
  }

  value(depth: number): Json {
    needRoom('split the document into smaller ones');
    const code = this.peek();
    if (code === QUOTE || code === APOSTROPHE) {
      return this.string(code);
    }
    if (code !== OPEN_MAP && code !== OPEN_LIST) {
      return this.shortInteger() ?? this.scalar();
    }
    this.enter(depth);
    return code === OPEN_MAP ? this.map(depth + 1) : this.list(depth + 1);
  }

  /** Passes over the opening sign of a container. */
  enter(depth: number): void {
    if (depth >= this.deepest) {
      throw limitExceeded('PAN_MAX_DATA_DEPTH', 'the JSON is nested too deeply');
    }
    this.at++;
  }

  /** The next item of a list; undefined at its end. */
  item(depth: number): Json | undefined {
    return this.closes(CLOSE_LIST) ? undefined : this.value(depth);
  }

  /** The name of the next member of a map; undefined at its end. */
  memberName(): string | undefined {
    if (this.closes(CLOSE_MAP)) {
      return undefined;
    }
    const first = this.peek();
    const name =
      first === QUOTE || first === APOSTROPHE ? this.quotedName(first) : this.word(COLON, 'a name');
    if (this.peek() !== COLON) {
      throw this.unexpected('":"');
    }
    this.at++;
    return name;
  }

  endMember(): void {
    const next = this.peek();
    if (next !== COMMA && next !== CLOSE_MAP) {
      throw this.unexpected('"," or "}"');
    }
  }

  /** The next character that is no white space. */
  private peek(): number {
    const { text } = this;
    for (let { at } = this; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code > SPACE) {
        this.at = at;
        return code;
      }
    }
    this.at = text.length;
    return END;
  }

  private place(): { line: number; column: number } {
    const { text, at } = this;
    let { line } = this.origin;
    let lineStart = 1 - this.origin.column;
    for (let end = text.indexOf('\n'); end >= 0 && end < at; end = text.indexOf('\n', lineStart)) {
      line++;
      lineStart = end + 1;
    }
    return { line, column: at - lineStart + 1 };
  }

  private unexpected(wanted: string): DataError {
    const excerpt = this.text.slice(this.at, this.at + EXCERPT);
    const found = excerpt ? `has ${quote(excerpt)}` : 'ends';
    const { line, column } = this.place();
    return new DataError(
      `the JSON ${found} where ${wanted} belongs, at line ${count(line)}, column ${count(column)}`,
    );
  }

  /** Passes over commas, and over the closing sign if that comes next. */
  private closes(sign: number): boolean {
    let code = this.peek();
    for (; code === COMMA; code = this.peek()) {
      this.at++;
    }
    if (code === sign) {
      this.at++;
    }
    return code === sign;
  }

  private list(depth: number): Json[] {
    const items: Json[] = [];
    for (let item = this.item(depth); item !== undefined; item = this.item(depth)) {
      items.push(item);
    }
    return items;
  }

  private map(depth: number): Map<string, Json> {
    const entries = new Map<string, Json>();
    for (let name = this.memberName(); name !== undefined; name = this.memberName()) {
      entries.set(name, this.value(depth));
      this.endMember();
    }
    return entries;
  }

  private word(stop: number, wanted: string): string {
    const { text, at: start } = this;
    let end = start;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === stop || code === COMMA || code === CLOSE_MAP || code === CLOSE_LIST) {
        break;
      }
    }
    if (end === start) {
      throw this.unexpected(wanted);
    }
    this.at = end;
    return text.slice(start, end).trimEnd();
  }

  /** Most numbers are a few digits before a comma, and need no text to be made of them. */
  private shortInteger(): number | undefined {
    const { text, at: start } = this;
    const last = Math.min(start + MOST_SHORT_DIGITS, text.length - 1);
    let value = 0;
    for (let at = start; at <= last; at++) {
      const code = text.charCodeAt(at);
      if (code === COMMA && at > start) {
        this.at = at;
        return value;
      }
      if (code < ZERO || code > ZERO + 9) {
        break;
      }
      value = 10 * value + (code - ZERO);
    }
    return undefined;
  }

  private scalar(): Json {
    const start = this.at;
    const word = this.word(COMMA, 'a value');
    const value = jsonScalar(word);
    if (value !== undefined) {
      return value;
    }
    if (this.needsQuotes) {
      this.at = start;
      throw this.unexpected('a JSON value');
    }
    // Such a word has swallowed the next member.
    if (/["{[]/.test(word)) {
      this.at = start + word.search(/["{[]/);
      throw this.unexpected('","');
    }
    return word;
  }

  /** Names recur, and a text that was used as a key before is far quicker to look up. */
  private quotedName(mark: number): string {
    const { text } = this;
    const start = this.at + 1;
    let hash = 0;
    let end = start;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === mark || code === BACKSLASH) {
        break;
      }
      hash = (31 * hash + code) | 0;
    }
    if (end === text.length || text.charCodeAt(end) !== mark) {
      return this.string(mark);
    }
    this.at = end + 1;
    const slot = hash & (NAME_SLOTS - 1);
    const known = (this.names ??= new Array<string>(NAME_SLOTS).fill(''))[slot];
    return known.length === end - start && text.startsWith(known, start)
      ? known
      : (this.names[slot] = text.slice(start, end));
  }

  private string(mark: number): string {
    const { text } = this;
    const start = this.at + 1;
    let hasEscapes = false;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === mark) {
        this.at = at + 1;
        return hasEscapes ? unescaped(text, start, at) : text.slice(start, at);
      }
      if (code !== BACKSLASH) {
        continue;
      }
      hasEscapes = true;
      const digits = ++at < text.length ? digitsAfter(text.charCodeAt(at)) : 0;
      if (digits > 0 && !/^[\da-f]*$/i.test(text.slice(at + 1, at + 1 + digits))) {
        this.at = at + 1;
        throw this.unexpected('a hexadecimal code');
      }
    }
    this.at = text.length;
    throw this.unexpected('a closing quote');
  }
}

/** The first value, as Kettle's JSON libraries read it: any other text is a string. */
export function parseJson(text: string): Json {
  return new Parser(text).first();
}

/** A field's text may still start with the byte-order mark of the file that it came from. */
export const withoutMark = (text: string): string => text.replace(/^\ufeff/, '');

export function parseJsonDocuments(text: string): Json[] {
  const parser = new Parser(withoutMark(text));
  const documents = [parser.firstDocument()];
  if (parser.hasFurtherDocuments()) {
    for (let next = parser.furtherDocument(); next !== undefined; next = parser.furtherDocument()) {
      documents.push(next);
    }
  }
  return documents;
}
