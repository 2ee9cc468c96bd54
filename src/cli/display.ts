/** Output for people: aligned, and coloured on a terminal. */
import { isatty } from 'node:tty';
import { styleText } from 'node:util';
import { writeOut } from '../core/log/console';
import { maskSecrets } from '../core/log/secrets';
import type { CommandLine } from './command-line';

export type Style = 'plain' | 'bold' | 'dim' | 'red' | 'green' | 'yellow';
export type Paint = (style: Style, text: string) => string;

export function isTerminal(descriptor: 1 | 2): boolean {
  return isatty(descriptor) && process.env.TERM !== 'dumb';
}

export function painter(descriptor: 1 | 2 = 1): Paint {
  const colours = isTerminal(descriptor) && !process.env.NO_COLOR;
  return (style, text) =>
    colours && style !== 'plain' ? styleText(style, text, { validateStream: false }) : text;
}

/** A text from a file or a table, on one line and without anything that a terminal would obey. */
export function printable(text: string): string {
  return maskSecrets(text).replace(/[\0-\x1f\x7f-\x9f]/g, (sign) =>
    sign < ' ' ? JSON.stringify(sign).slice(1, -1) : `\\x${sign.charCodeAt(0).toString(16)}`,
  );
}

/** East Asian characters and emoji take two columns, and combining marks none. */
function widthOf(text: string): number {
  if (!/[^\0-\u02ff]/.test(text)) {
    return text.length;
  }
  const wide = text.match(
    /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu,
  );
  return [...text.replace(/\p{Mn}/gu, '')].length + (wide?.length ?? 0);
}

/** `widths` are those of the lines before, and grow where a cell needs it. */
export function tableLines(
  rows: readonly (readonly string[])[],
  alignsRight?: (column: number) => boolean,
  widths: number[] = [],
): string[] {
  const cells = rows.map((row) => row.map(printable));
  for (const row of cells) {
    row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, widthOf(cell))));
  }
  const pad = (cell: string, at: number): string => {
    const blanks = ' '.repeat(widths[at] - widthOf(cell));
    return alignsRight?.(at) ? blanks + cell : cell + blanks;
  };
  return cells.map((row) => row.map(pad).join('  ').trimEnd());
}

export function printTable(
  headings: readonly string[],
  rows: readonly (readonly string[])[],
  alignsRight?: (column: number) => boolean,
): void {
  const [first, ...rest] = tableLines([headings, ...rows], alignsRight);
  writeOut([painter()('bold', first), ...rest, ''].join('\n'));
}

/** JSON for programs, without secrets. */
export function toJson(value: unknown, indent?: number): string {
  const masked = (_: string, part: unknown): unknown =>
    typeof part === 'string' ? maskSecrets(part) : part;
  return `${JSON.stringify(value, masked, indent)}\n`;
}

type Cell = string | number | boolean | null | readonly string[];

/** A table of some records, or with -json one line for each. */
export function printRecords<T extends Record<keyof T, Cell>>(
  line: CommandLine,
  records: readonly T[],
  ifNone: string,
): void {
  if (line.isOn('json')) {
    return records.forEach((record) => writeOut(toJson(record)));
  }
  if (records.length === 0) {
    return writeOut(`${ifNone}\n`);
  }
  const shown = (cell: Cell): string => {
    if (typeof cell !== 'object' || cell === null) {
      return String(cell ?? '');
    }
    return cell.length > 8 ? `${cell.slice(0, 8).join('; ')}; …` : cell.join('; ');
  };
  const headings = Object.keys(records[0]).map((key) =>
    key.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`),
  );
  printTable(
    headings,
    records.map((record) => Object.values<Cell>(record).map(shown)),
  );
}
