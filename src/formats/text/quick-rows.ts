/**
 * The quick way through delimited text: bytes become rows in one pass. It takes only regular lines,
 * which have all their fields and values that parse, and stops before any other. Those go through
 * `splitLine`, which alone defines what a line means.
 */
import { compile, numbered } from '../../core/compile';
import type { Column } from '../../core/values/column';
import type { Parser } from '../../core/values/parse';
import type { Row, Value } from '../../core/values/value';
import { CR, type Cursor, LF } from '../../core/values/bytes/cursor';
import type { Dialect } from './split-line';
import { type QuickValue, quickValue } from '../../core/values/bytes/value-readers';

/** How the cells of one column become values. */
export interface CellRule {
  readonly column: Column;
  /** May throw, and has no effects. */
  readonly parse: Parser;
  /** `parse` does nothing but what the column says, for text without blanks around it. */
  readonly isOrdinary: boolean;
}

export type LineEnds = 'mixed' | 'unix';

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
  for (const sign of ['\r', '\n', ...signs]) {
    if (sign) {
      table[sign.charCodeAt(0)] = 1;
    }
  }
  return table;
}

/** Reads an enclosed cell, and leaves the cursor behind its closing enclosure. */
function enclosedText(cursor: Cursor, { enclosure, enclosedStops, doubles }: Signs): string {
  const { bytes } = cursor;
  let text = '';
  for (let start = cursor.at + 1, at = start, bits = 0; ; at++) {
    for (; enclosedStops[bytes[at]] === 0; at++) {
      bits |= bytes[at];
    }
    if (bytes[at] === LF && at + 1 < bytes.length) {
      cursor.line++;
    } else if (bytes[at] !== enclosure) {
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

function generalReader({ parse }: CellRule, signs: Signs): CellReader {
  return (cursor) => {
    const { bytes, at: start } = cursor;
    let text: string;
    if (bytes[start] === signs.enclosure) {
      text = enclosedText(cursor, signs);
    } else {
      let bits = 0;
      while (signs.bareStops[bytes[cursor.at]] === 0) {
        bits |= bytes[cursor.at++];
      }
      text = cursor.text(start, cursor.at, bits);
    }
    try {
      return parse(text);
    } catch {
      cursor.irregular = true;
      return null;
    }
  };
}

/**
 * Text that neither starts nor ends with anything that could be a blank, and so needs no parser.
 */
function quickText({ bareStops, enclosedStops }: Signs, empty: Value): QuickValue {
  const source = `const first = at, stops = enclosed ? enclosedStops : bareStops;
    let bits = 0;
    for (let byte; stops[(byte = bytes[at])] === 0; at++) bits |= byte;
    if (at === first) value = empty;
    else if (bytes[first] <= 32 || bytes[at - 1] <= 32) break quick;
    else value = cursor.text(first, at, bits);
    if (bits > 127 && (value.charCodeAt(0) >= 0x1680 || value.charCodeAt(value.length - 1) >= 0x1680)) break quick;`;
  return { source, bindings: { bareStops, enclosedStops, empty } };
}

function skippedText({ bareStops, enclosedStops }: Signs): QuickValue {
  const source =
    'for (const stops = enclosed ? enclosedStops : bareStops; stops[bytes[at]] === 0; ) at++;';
  return { source, bindings: { bareStops, enclosedStops } };
}

/** A value that nobody wants is still parsed, as a bad one is an error all the same. */
function cellReader(
  rule: CellRule,
  isWanted: boolean,
  { separator, enclosure, escape }: Dialect,
  signs: Signs,
): CellReader {
  const general = generalReader(rule, signs);
  if (!rule.isOrdinary) {
    return general;
  }
  const text = (): QuickValue => (isWanted ? quickText(signs, rule.parse('')) : skippedText(signs));
  const quick =
    rule.column.type === 'String'
      ? text()
      : quickValue(rule.column, separator + enclosure + escape);
  if (!quick) {
    return general;
  }
  const source = `(cursor) => {
    const { bytes, view } = cursor;
    let { at } = cursor, value;
    const enclosed = bytes[at] === ${signs.enclosure};
    if (enclosed) at++;
    quick: {
      ${quick.source}
      if (enclosed && bytes[at++] !== ${signs.enclosure}) break quick;
      const next = bytes[at];
      if (next !== ${signs.separator} && next !== ${LF} && next !== ${CR}) break quick;
      cursor.at = at;
      return ${isWanted ? 'value' : 'null'};
    }
    return general(cursor);
  }`;
  return compile({ ...quick.bindings, general }, source);
}

/** Undefined for a dialect whose signs are not single ASCII characters. */
export function quickRows(
  rules: readonly CellRule[],
  isWanted: (cell: number) => boolean,
  dialect: Dialect,
  lineEnds: LineEnds,
): QuickRows | undefined {
  const { separator, enclosure, escape } = dialect;
  const isSimple = (sign: string): boolean => /^[\0-\t\v\f\x0e-\x7f]?$/.test(sign);
  if (
    rules.length === 0 ||
    dialect.closesAtLineEnd ||
    !separator ||
    separator === enclosure ||
    ![separator, enclosure, escape].every(isSimple)
  ) {
    return undefined;
  }
  const signs: Signs = {
    separator: separator.charCodeAt(0),
    enclosure: enclosure ? enclosure.charCodeAt(0) : -1,
    doubles: escape === '',
    bareStops: stops(separator, escape),
    enclosedStops: stops(enclosure, escape),
  };
  const readers = rules.map((rule, at) => cellReader(rule, isWanted(at), dialect, signs));
  const cells = readers.map((_, at) => `const v${at} = read${at}(cursor);`);
  const skip = generalReader(
    { column: rules[0].column, parse: (text) => text, isOrdinary: false },
    signs,
  );
  /** Whether a line has nothing but spaces and separators. */
  function isBlank(bytes: Buffer, start: number): boolean {
    let at = start;
    while (bytes[at] === 32 || bytes[at] === signs.separator) {
      at++;
    }
    return bytes[at] === LF || bytes[at] === CR;
  }
  const source = `(cursor, rows, most) => {
    const { bytes } = cursor;
    let { at, line } = cursor;
    cursor.irregular = false;
    while (rows.length < most && at < bytes.length && bytes[at] !== ${LF} && bytes[at] !== ${CR}) {
      if ((bytes[at] === 32 || bytes[at] === ${signs.separator}) && isBlank(bytes, at)) break;
      ${cells.join(`if (bytes[cursor.at++] !== ${signs.separator}) break;`)}
      let next = bytes[cursor.at++];
      for (let cells = ${rules.length + 1}; next === ${signs.separator} && !cursor.irregular; cells++) {
        if (skip(cursor) && cells > cursor.mostCells) cursor.irregular = true;
        next = bytes[cursor.at++];
      }
      if (cursor.irregular) break;
      if (${lineEnds !== 'unix'} && next === ${CR} && bytes[cursor.at] === ${LF}) cursor.at++;
      else if (next !== ${LF} && next !== ${CR}) break;
      rows.push([${readers.map((_, at) => `v${at}`).join()}]);
      at = cursor.at;
      line = ++cursor.line;
    }
    cursor.at = at;
    cursor.line = line;
  }`;
  return compile({ skip, isBlank, ...numbered('read', readers) }, source);
}
