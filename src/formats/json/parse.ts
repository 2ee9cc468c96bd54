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
import { type Json, Real } from './value';

const [QUOTE, APOSTROPHE, COMMA, COLON, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_MAP, CLOSE_MAP] =
  Buffer.from('"\',:\\[]{}');
const UNESCAPED: Readonly<Record<string, string | undefined>> = {
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
};
const NUMBER = /^-?\d+(\.\d*)?([eE][+-]?\d+)?$/;
const WORDS = new Map<string, Json>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['NaN', new Real(NaN)],
]);

/** The value of a number or of a word such as `true`; undefined for any other text. */
export function jsonScalar(word: string): Json | undefined {
  const match = NUMBER.exec(word);
  if (!match) {
    return WORDS.get(word);
  }
  const number = Number(word);
  if (match[1] || match[2]) {
    return (word.length > 18 ? Decimal.parse(word) : undefined) ?? new Real(number, word);
  }
  return Number.isSafeInteger(number) ? number + 0 : BigInt(word);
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

class Parser {
  private at = 0;
  private readonly deepest = limit('PAN_MAX_DATA_DEPTH');

  constructor(private readonly text: string) {}

  first(onWord?: (word: string) => void): Json {
    const first = this.peek();
    if (first === OPEN_LIST || first === OPEN_MAP || first === QUOTE) {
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

  /** Usually one, but a file may have one for each line. */
  documents(): Json[] {
    const values = [this.first((word) => notJson.trip({ word }))];
    if (Number.isNaN(this.peek()) || !readsEachValue.applies()) {
      return values;
    }
    for (let next = this.peek(); !Number.isNaN(next); next = this.peek()) {
      if (next !== OPEN_LIST && next !== OPEN_MAP) {
        throw this.unexpected('the end of the text, or another object');
      }
      values.push(this.value(0));
    }
    return values;
  }

  /** The next character that is no white space; NaN at the end. */
  private peek(): number {
    let code = this.text.charCodeAt(this.at);
    while (code <= 32) {
      code = this.text.charCodeAt(++this.at);
    }
    return code;
  }

  private place(): string {
    let line = 1;
    for (
      let at = this.text.indexOf('\n');
      at >= 0 && at < this.at;
      at = this.text.indexOf('\n', at + 1)
    ) {
      line++;
    }
    return `line ${count(line)}, column ${count(this.at - this.text.lastIndexOf('\n', this.at - 1))}`;
  }

  private unexpected(wanted: string): DataError {
    const found =
      this.at < this.text.length ? `has ${quote(this.text.slice(this.at, this.at + 20))}` : 'ends';
    return new DataError(`the JSON ${found} where ${wanted} belongs, at ${this.place()}`);
  }

  private value(depth: number): Json {
    needRoom('split the document into smaller ones');
    const code = this.peek();
    if (code === QUOTE || code === APOSTROPHE) {
      return this.string(code);
    }
    if (code !== OPEN_MAP && code !== OPEN_LIST) {
      return this.scalar();
    }
    if (depth >= this.deepest) {
      throw limitExceeded('PAN_MAX_DATA_DEPTH', 'the JSON is nested too deeply');
    }
    this.at++;
    return code === OPEN_MAP ? this.map(depth + 1) : this.list(depth + 1);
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
    while (!this.closes(CLOSE_LIST)) {
      items.push(this.value(depth));
    }
    return items;
  }

  private map(depth: number): Map<string, Json> {
    const entries = new Map<string, Json>();
    while (!this.closes(CLOSE_MAP)) {
      const first = this.peek();
      const key =
        first === QUOTE || first === APOSTROPHE ? this.string(first) : this.word(COLON, 'a name');
      if (this.peek() !== COLON) {
        throw this.unexpected('":"');
      }
      this.at++;
      entries.set(key, this.value(depth));
      const next = this.peek();
      if (next !== COMMA && next !== CLOSE_MAP) {
        throw this.unexpected('"," or "}"');
      }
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

  private scalar(): Json {
    const start = this.at;
    const word = this.word(COMMA, 'a value');
    const value = jsonScalar(word);
    if (value !== undefined) {
      return value;
    }
    // Such a word has swallowed the next member.
    if (/["{[]/.test(word)) {
      this.at = start + word.search(/["{[]/);
      throw this.unexpected('","');
    }
    return word;
  }

  private string(mark: number): string {
    const { text } = this;
    let result = '';
    let start = this.at + 1;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === mark) {
        this.at = at + 1;
        return result + text.slice(start, at);
      }
      if (code !== BACKSLASH) {
        continue;
      }
      result += text.slice(start, at);
      const letter = text.charAt(++at);
      const digitCount = { u: 4, x: 2 }[letter] ?? 0;
      const digits = text.slice(at + 1, at + 1 + digitCount);
      this.at = at + 1;
      if (!/^[\da-f]*$/i.test(digits)) {
        throw this.unexpected('a hexadecimal code');
      }
      result += digits ? String.fromCharCode(parseInt(digits, 16)) : (UNESCAPED[letter] ?? letter);
      start = (at += digits.length) + 1;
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
export function parseJsonDocuments(text: string): Json[] {
  return new Parser(text.replace(/^\ufeff/, '')).documents();
}
