import { isUtf8 } from 'node:buffer';
import type { Step } from '../../core/engine/step';
import { count, KettleError } from '../../core/errors';
import { limit, limitExceeded } from '../../core/limits';
import type { Charset } from '../../core/values/charset';
import type { Doubt } from './blocks';
import { Cursor } from '../../core/values/bytes/cursor';
import { announcedSeparator, doubtFirstLines, widthOfLine } from './first-lines';
import { LongRecord } from './long-record';
import type { LineEnds } from './quick-rows';
import { type Dialect, splitLine } from './split-line';

export interface TextFormat {
  readonly charset: Charset;
  readonly lineEnds: LineEnds;
  /** None for fields of fixed width. */
  readonly dialect?: Dialect;
  readonly headerLines: number;
  /** A line break inside an enclosure stays as it is in the file, instead of becoming LF. */
  readonly keepsBreaks?: boolean;
  /** A line that is short of fields goes on in the next, even without an enclosure. */
  readonly breaksAnywhere?: boolean;
}

/** One line, or several that an enclosure holds together. */
export interface TextRecord {
  readonly text: string;
  /** The number of its first line. */
  readonly line: number;
}

/** The text file that is being read: it joins lines into records and knows their places. */
export class OpenText {
  readonly cursor = new Cursor();
  dialect: Dialect | undefined;
  /** The cells of a complete line. */
  width: number;
  private unfinished: LongRecord | undefined;
  /** The cells of the unfinished record, without the one that it breaks off in. */
  private wholeCells = 0;
  private isEnclosed = false;
  private readonly longest = limit('PAN_MAX_LINE_BYTES');

  constructor(
    private readonly format: TextFormat,
    private readonly label: string,
    private readonly names: readonly string[],
    private readonly step: Step,
  ) {
    this.dialect = format.dialect;
    this.width = names.length;
  }

  get isBetweenRecords(): boolean {
    return this.unfinished === undefined;
  }

  where({ line }: Pick<TextRecord, 'line'>): string {
    return `${this.label} line ${count(line)}`;
  }

  split(record: TextRecord): string[] {
    if (!this.dialect) {
      return [record.text];
    }
    const { cells, hasStrayText } = splitLine(record.text, this.dialect);
    if (hasStrayText) {
      this.step.warn(
        'text after an enclosure',
        () => `${this.where(record)}: text follows a closing enclosure, and is kept`,
      );
    }
    if (
      cells.length > this.cursor.mostCells &&
      cells.slice(this.cursor.mostCells).some((cell) => cell.trim())
    ) {
      this.step.warn(
        'lines longer than the header',
        () =>
          `${this.where(record)} has more cells than the header, and the last are dropped; does a value hold the separator?`,
      );
    }
    return cells;
  }

  /** Moves on to the next block. */
  start(block: Buffer, doubt: Doubt): void {
    const { cursor } = this;
    cursor.start(block);
    if (!isUtf8(block)) {
      const line = cursor.line + block.toString().split('\ufffd')[0].split('\n').length;
      doubt(
        'encoding',
        `line ${count(line)} has bytes that are not UTF-8; set the file's encoding, such as windows-1252`,
      );
    }
    if (cursor.line > 0 || !this.dialect) {
      return;
    }
    const separator = announcedSeparator(block);
    if (separator) {
      this.dialect = { ...this.dialect, separator };
      cursor.nextLine(true);
    }
    const { headerLines } = this.format;
    if (headerLines > 0) {
      cursor.mostCells = Math.max(
        this.names.length,
        widthOfLine(block.subarray(cursor.at), headerLines, this.dialect),
      );
    }
    doubtFirstLines(
      block.toString('utf8', cursor.at, 20_000),
      this.dialect,
      this.names,
      headerLines,
      doubt,
    );
  }

  /** Reads one line, and gives the record that it completes, if it does. */
  nextRecord(): TextRecord | undefined {
    const { cursor, format, unfinished } = this;
    const line = cursor.nextLine(format.lineEnds !== 'unix');
    if (
      format.lineEnds === 'dos' &&
      cursor.ending !== '\r\n' &&
      !(cursor.ending === '\r' && cursor.atEnd)
    ) {
      throw new KettleError(
        `${this.where(cursor)} does not end with CR LF, as the DOS format demands; set the format to mixed`,
      );
    }
    const first = unfinished?.line ?? cursor.line;
    const goesOn = this.goesOnAfter(line, first);
    if (!goesOn && !unfinished) {
      return { text: line, line: first };
    }
    const record = unfinished ?? new LongRecord(first);
    record.add(goesOn ? line + (format.keepsBreaks ? cursor.ending : '\n') : line);
    if (record.length > this.longest) {
      const what = this.isEnclosed
        ? 'an enclosure is opened and not closed'
        : 'the record is too long';
      throw limitExceeded('PAN_MAX_LINE_BYTES', `${this.where(record)}: ${what}`);
    }
    this.unfinished = goesOn ? record : undefined;
    return goesOn ? undefined : { text: record.text, line: first };
  }

  /** The short record that the file ends with, if any. */
  finish(): TextRecord | undefined {
    const { unfinished } = this;
    if (unfinished && this.isEnclosed) {
      throw new KettleError(`${this.where(unfinished)}: an enclosure is opened and never closed`);
    }
    return (
      unfinished && {
        line: unfinished.line,
        text: unfinished.text.replace(/(?<![\r\n])[\r\n]+$/, ''),
      }
    );
  }

  /**
   * Looks only at the new line, since splitting the whole record again for each would take
   * quadratic time.
   */
  private goesOnAfter(line: string, firstLine: number): boolean {
    const { dialect, format, unfinished } = this;
    if (!dialect) {
      return false;
    }
    const hasEnclosure = dialect.enclosure !== '' && line.includes(dialect.enclosure);
    if (!hasEnclosure && (this.isEnclosed || !format.breaksAnywhere)) {
      return this.isEnclosed;
    }
    const before = this.isEnclosed ? dialect.enclosure : unfinished ? '\n' : '';
    const { cells, open } = splitLine(before + line, dialect);
    this.isEnclosed = open;
    this.wholeCells = (unfinished ? this.wholeCells : 0) + cells.length - (open ? 0 : 1);
    const mayBeShort =
      format.breaksAnywhere === true && firstLine > format.headerLines && before + line !== '';
    return open || (mayBeShort && this.wholeCells + 1 < this.width);
  }
}
