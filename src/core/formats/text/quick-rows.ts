/**
 * The quick way through delimited text: bytes become rows in one pass. It takes only regular lines, which have all their fields
 * and values that parse, and stops before any other. Those go through `splitLine`, which alone defines what a line means.
 */
import { compile, numbered } from '../../compile';
import type { Column } from '../../values/column';
import type { Parser } from '../../values/parse';
import type { Row, Value } from '../../values/value';
import { CR, LF } from './blocks';
import type { Cursor } from './cursor';
import type { Dialect } from './split-line';
import { valueReader } from './value-readers';

/** How the cells of one column become values. */
export interface CellRule {
  readonly column: Column;
  /** May throw, and has no effects. */
  readonly parse: Parser;
  /** `parse` does nothing but what the column says, for text without blanks around it. */
  readonly isOrdinary: boolean;
}

export type LineEnds = 'mixed' | 'unix' | 'dos';

/** Adds rows until there are `most`, the block ends or a line is irregular. */
export type QuickRows = (cursor: Cursor, rows: Row[], most: number) => void;
type CellReader = (cursor: Cursor) => Value;

interface Signs {
  readonly separator: number;
  /** -1 for none. */
  readonly enclosure: number;
  readonly doubles: boolean;
  /** Marks the bytes at which the scan of a bare cell stops, and that of an enclosed one. */
  readonly bareStops: Uint8Array;
  readonly enclosedStops: Uint8Array;
}

function stops(...signs: string[]): Uint8Array {
  const table = new Uint8Array(256);
  for (const sign of ['\r', '\n', ...signs]) if (sign) table[sign.charCodeAt(0)] = 1;
  return table;
}

/** Reads an enclosed cell, and leaves the cursor behind its closing enclosure. */
function enclosedText(cursor: Cursor, { enclosure, enclosedStops, doubles }: Signs): string {
  const { bytes } = cursor;
  let text = '';
  for (let start = cursor.at + 1, at = start, bits = 0; ; at++) {
    for (; enclosedStops[bytes[at]] === 0; at++) bits |= bytes[at];
    if (bytes[at] === LF && at + 1 < bytes.length) cursor.line++;
    else if (bytes[at] !== enclosure) {
      cursor.irregular = true;
      return '';
    } else if (doubles && bytes[at + 1] === enclosure) {
      text += cursor.text(start, ++at, bits);
      start = at + 1;
    } else {
      cursor.at = at + 1;
      return text + cursor.text(start, at, bits);
    }
  }
}

function textReader({ column, parse, isOrdinary }: CellRule, signs: Signs): CellReader {
  const { enclosure, bareStops } = signs;
  const isText = isOrdinary && column.type === 'String';
  return (cursor) => {
    const { bytes, at: start } = cursor;
    let text: string;
    if (bytes[start] === enclosure) text = enclosedText(cursor, signs);
    else {
      let at = start;
      let bits = 0;
      for (let byte = bytes[at]; bareStops[byte] === 0; byte = bytes[++at]) bits |= byte;
      cursor.at = at;
      text = cursor.text(start, at, bits);
    }
    if (isText && text !== '' && isInk(text.charCodeAt(0)) && isInk(text.charCodeAt(text.length - 1))) return text;
    try {
      return parse(text);
    } catch {
      cursor.irregular = true;
      return null;
    }
  };
}

const isInk = (code: number): boolean => code > 32 && code < 0x1680;

function cellReader(rule: CellRule, dialect: Dialect, signs: Signs): CellReader {
  const general = textReader(rule, signs);
  const quick = rule.isOrdinary
    ? valueReader(rule.column, dialect.separator + dialect.enclosure + dialect.escape)
    : undefined;
  if (!quick) return general;
  const { separator, enclosure } = signs;
  return (cursor) => {
    const { bytes, at: start } = cursor;
    const enclosed = bytes[start] === enclosure;
    const value = quick(cursor, enclosed ? start + 1 : start);
    if (!Number.isNaN(value) && (!enclosed || bytes[cursor.at++] === enclosure)) {
      const next = bytes[cursor.at];
      if (next === separator || next === LF || next === CR) return value;
    }
    cursor.at = start;
    return general(cursor);
  };
}

/** Undefined for a dialect whose signs are not single ASCII characters. */
export function quickRows(rules: readonly CellRule[], dialect: Dialect, lineEnds: LineEnds): QuickRows | undefined {
  const { separator, enclosure, escape } = dialect;
  const isSimple = (sign: string): boolean => /^[\0-\t\v\f\x0e-\x7f]?$/.test(sign);
  if (rules.length === 0 || !separator || separator === enclosure || ![separator, enclosure, escape].every(isSimple))
    return undefined;
  const signs: Signs = {
    separator: separator.charCodeAt(0),
    enclosure: enclosure ? enclosure.charCodeAt(0) : -1,
    doubles: escape === '',
    bareStops: stops(separator, escape),
    enclosedStops: stops(enclosure, escape),
  };
  const readers = rules.map((rule) => cellReader(rule, dialect, signs));
  const cells = readers.map((_, at) => `const v${at} = read${at}(cursor);`);
  const skip = textReader({ column: rules[0].column, parse: (text) => text, isOrdinary: false }, signs);
  const source = `(cursor, rows, most) => {
    const { bytes } = cursor;
    let { at, line } = cursor;
    cursor.irregular = false;
    while (rows.length < most && at < bytes.length && bytes[at] !== ${LF} && bytes[at] !== ${CR}) {
      ${cells.join(`if (bytes[cursor.at++] !== ${signs.separator}) break;`)}
      let next = bytes[cursor.at++];
      for (let cells = ${rules.length + 1}; next === ${signs.separator} && !cursor.irregular; cells++) {
        if (skip(cursor) && cells > cursor.mostCells) cursor.irregular = true;
        next = bytes[cursor.at++];
      }
      if (cursor.irregular) break;
      if (${lineEnds !== 'unix'} && next === ${CR} && bytes[cursor.at] === ${LF}) cursor.at++;
      else if (${lineEnds === 'dos'} || (next !== ${LF} && next !== ${CR})) break;
      rows.push([${readers.map((_, at) => `v${at}`).join()}]);
      at = cursor.at;
      line = ++cursor.line;
    }
    cursor.at = at;
    cursor.line = line;
  }`;
  return compile({ skip, ...numbered('read', readers) }, source);
}
