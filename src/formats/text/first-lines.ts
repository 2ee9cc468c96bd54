/** What the top of a file tells about settings that do not fit it. */
import { LF } from '../../core/values/bytes/cursor';
import { namesAsData, notPlainText, otherSeparator, unmarkedUtf16 } from './misfits';
import { type Dialect, splitLine } from './split-line';

/** So much of a file is looked at. */
export const HEAD_BYTES = 20_000;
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
  const firstEnd = count === 1 ? block.indexOf(LF, 1) : -1;
  const end = firstEnd > 1 ? Math.min(firstEnd + 1, HEAD_BYTES) : HEAD_BYTES;
  const lines = block.toString('utf8', 0, end).split(/[\r\n]+/, count + 1);
  const splits = lines.slice(0, count).map((line) => splitLine(line, dialect));
  return lines.length <= count || splits.some(({ open }) => open)
    ? Infinity
    : Math.max(...splits.map(({ cells }) => cells.length));
}

/** Trips a guard if a file's first bytes show that it is no text in its encoding. */
export function checkContent(head: Buffer, where: string): void {
  if (/^(1f8b08|504b0304|d0cf11e0)/.test(head.toString('hex', 0, 4))) {
    notPlainText.trip({ where });
  }
}

/** As `checkContent`, for the start of the decoded text. */
export function checkZeros(head: Buffer, where: string): void {
  const isZero = (at: number): boolean => head[at] === 0;
  if (isZero(0) !== isZero(1) && isZero(0) === isZero(2) && isZero(1) === isZero(3)) {
    unmarkedUtf16.trip({ where, encoding: isZero(0) ? 'UTF-16BE' : 'UTF-16LE' });
  }
}

/** A line that must not be taken for data. A filter may still drop it. */
export interface Misfit {
  readonly line: string;
  trip(where: string): void;
}

/** What the first lines prove about the separator and the header. */
export function misfitIn(
  head: string,
  dialect: Dialect,
  names: readonly string[],
  headerLines: number,
): Misfit | undefined {
  const lines = head.split(/[\r\n]+/, headerLines + 6).filter(Boolean);
  const cellsOf = (line: string, separator = dialect.separator): string[] =>
    splitLine(line, { ...dialect, separator }).cells;
  if (names.length < 2 || lines.length <= headerLines) {
    return undefined;
  }
  const isShort = (line: string): boolean => cellsOf(line).length < names.length;
  const fits = (other: string): boolean =>
    [lines[0], lines[headerLines]].every((line) => cellsOf(line, other).length >= names.length);
  const fitting = lines.every(isShort) && USUAL_SEPARATORS.find(fits);
  if (fitting) {
    const { separator } = dialect;
    return {
      line: lines[headerLines],
      trip: (where) => otherSeparator.trip({ where, fitting, separator }),
    };
  }
  const isHeader = (line: string): boolean => {
    const cells = cellsOf(line).map((cell) => cell.trim().toLowerCase());
    return names.filter((name, at) => cells[at] === name.toLowerCase()).length > names.length / 2;
  };
  const at = lines.findIndex(isHeader);
  if (at < headerLines) {
    return undefined;
  }
  const title = at > 0 ? lines[at - 1] : undefined;
  return { line: lines[at], trip: (where) => namesAsData.trip({ where, title }) };
}
