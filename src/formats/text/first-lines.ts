/** What the top of a file tells about settings that do not fit it. */
import { quote } from '../../core/errors';
import type { Doubt } from './blocks';
import { type Dialect, splitLine } from './split-line';

const USUAL_SEPARATORS = [';', ',', '\t', '|'];

/** Excel's `sep=;` line names the separator, and is no part of the data. */
export function announcedSeparator(block: Buffer): string | undefined {
  return /^"?sep=([^\r\n"])"?[\r\n]/i.exec(block.toString('utf8', 0, 12))?.[1];
}

/**
 * The cells in the widest of a block's first `count` lines; Infinity if that cannot be told from
 * the lines alone.
 */
export function widthOfLine(block: Buffer, count: number, dialect: Dialect): number {
  const lines = block.toString('utf8', 0, 20_000).split(/[\r\n]+/, count + 1);
  const splits = lines.slice(0, count).map((line) => splitLine(line, dialect));
  return lines.length <= count || splits.some(({ open }) => open)
    ? Infinity
    : Math.max(...splits.map(({ cells }) => cells.length));
}

export function doubtFirstLines(
  head: string,
  dialect: Dialect,
  names: readonly string[],
  headerLines: number,
  doubt: Doubt,
): void {
  const lines = head.split(/[\r\n]+/, headerLines + 6).filter(Boolean);
  const cellsOf = (line: string, separator = dialect.separator): string[] =>
    splitLine(line, { ...dialect, separator }).cells;
  if (names.length < 2 || lines.length === 0) {
    return;
  }
  if (lines.every((line) => cellsOf(line).length < names.length)) {
    const fitting = USUAL_SEPARATORS.find(
      (other) =>
        cellsOf(lines[Math.min(headerLines, lines.length - 1)], other).length >= names.length,
    );
    if (fitting) {
      doubt(
        'separator',
        `seems to be separated by ${quote(fitting)}, not by ${quote(dialect.separator)}`,
      );
    }
  }
  const isHeader = (line: string): boolean => {
    const cells = cellsOf(line).map((cell) => cell.trim().toLowerCase());
    return names.filter((name, at) => cells[at] === name.toLowerCase()).length > names.length / 2;
  };
  const at = lines.findIndex(isHeader);
  if (at < headerLines) {
    return;
  }
  if (headerLines === 0) {
    doubt(
      'header',
      'has a line of field names, which is read as data because the header option is off',
    );
  } else {
    doubt(
      'header',
      `has its field names below ${quote(lines[at - 1])}, where they are read as data; is that a title above the header?`,
    );
  }
}
