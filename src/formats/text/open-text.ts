import type { Step } from '../../core/engine/step';
import { count, DataError, KettleError } from '../../core/errors';
import { limit, limitExceeded } from '../../core/limits';
import type { Charset } from '../../core/values/charset';
import { Cursor } from '../../core/values/bytes/cursor';
import { Decoding } from '../../core/values/decode';
import type { Cells, ParsedCells } from './cells';
import {
  announcedSeparator,
  checkZeros,
  HEAD_BYTES,
  type Misfit,
  misfitIn,
  widthOfLine,
} from './first-lines';
import { LongRecord } from './long-record';
import { extraCells, keepsStray, skipsBlankLine, undoubles } from './misfits';
import type { LineEnds } from './quick-rows';
import { type Dialect, type SplitLine, splitLine } from './split-line';

const SPACE = 32;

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
  readonly decoding: Decoding;
  misfit: Misfit | undefined;
  private isBeforeMisfit = false;
  /** The block at hand has bytes that do not fit the encoding. */
  private isGarbled = false;
  private unfinished: LongRecord | undefined;
  /** The cells of the unfinished record, without the one that it breaks off in. */
  private wholeCells = 0;
  private isEnclosed = false;
  private latest: { text: string; dialect: Dialect; split: SplitLine } | undefined;
  private readonly longest = limit('PAN_MAX_LINE_BYTES');

  constructor(
    private readonly format: TextFormat,
    private readonly label: string,
    private readonly names: readonly string[],
    private readonly step: Step,
  ) {
    this.dialect = format.dialect;
    this.width = names.length;
    this.decoding = new Decoding(format.charset);
  }

  get isBetweenRecords(): boolean {
    return this.unfinished === undefined;
  }

  /** Whether the next lines may go the quick way, which checks nothing. */
  get isRegular(): boolean {
    return this.isBetweenRecords && !this.isGarbled && !this.isBeforeMisfit;
  }

  where({ line }: Pick<TextRecord, 'line'>): string {
    return `${this.label} line ${count(line)}`;
  }

  /**
   * Whether it has nothing but spaces, where those cannot be separators or the one field's value.
   */
  isSpaces(text: string): boolean {
    const isBlank = text.charCodeAt(0) <= SPACE && /^[ \t]+$/.test(text);
    return isBlank && !text.includes(this.dialect?.separator || '\n');
  }

  /** Whether it has separators, and nothing else but spaces. */
  isSeparators(text: string): boolean {
    const separator = this.dialect?.separator;
    if (!separator || (text[0] !== ' ' && text[0] !== separator[0])) {
      return false;
    }
    return text.includes(separator) && /^ *$/.test(text.replaceAll(separator, ''));
  }

  /** The cells of a header or of data. */
  split(record: TextRecord): readonly string[] {
    if (!this.dialect) {
      return [record.text];
    }
    const { cells, hasStrayText, undoubled } = this.splitOnce(record.text, this.dialect);
    const keepsDoubled = undoubled === true && !undoubles.applies();
    const dropsStray = hasStrayText && this.dialect.anySignParts === true && !keepsStray.applies();
    if (hasStrayText && !dropsStray) {
      this.step.warn(
        'text after an enclosure',
        () => `${this.where(record)}: text follows a closing enclosure, and is kept`,
      );
    }
    return keepsDoubled || dropsStray
      ? splitLine(record.text, this.dialect, { keepsDoubled, dropsStray }).cells
      : cells;
  }

  /** The values of a record that is data. `texts` are its cells. */
  parse(record: TextRecord, texts: readonly string[], cells: Cells): ParsedCells {
    const where = (): string => this.where(record);
    if (record.text === this.misfit?.line) {
      this.misfit.trip(where());
    }
    const parsed = cells.parse(texts, where, this.decoding);
    if (texts.length <= this.cursor.mostCells) {
      return parsed;
    }
    const cell = texts.slice(this.cursor.mostCells).find((text) => text.trim());
    try {
      if (cell !== undefined) {
        extraCells.trip({ cell, where: where() });
      }
      return parsed;
    } catch (error) {
      const fault = { column: cells.lastColumn, error: DataError.from(error) };
      return { row: parsed.row, faults: [fault, ...parsed.faults] };
    }
  }

  /** Moves on to the next block. */
  start(block: Buffer): void {
    const { cursor, format } = this;
    cursor.start(block);
    this.isGarbled = this.decoding.notice(block);
    if (cursor.line > 0) {
      return;
    }
    checkZeros(block, this.label);
    if (!this.dialect) {
      return;
    }
    const separator = announcedSeparator(block);
    if (separator) {
      this.dialect = { ...this.dialect, separator };
      cursor.nextLine(true);
    }
    const { headerLines } = format;
    if (headerLines > 0) {
      cursor.mostCells = Math.max(
        this.names.length,
        widthOfLine(block.subarray(cursor.at), headerLines, this.dialect),
      );
    }
    const head = block.toString('utf8', cursor.at, HEAD_BYTES);
    this.misfit = misfitIn(head, this.dialect, this.names, headerLines);
    this.isBeforeMisfit = this.misfit !== undefined;
  }

  /** Reads one line, and gives the record that it completes, if it does. */
  nextRecord(): TextRecord | undefined {
    const { cursor, format, unfinished } = this;
    const line = cursor.nextLine(format.lineEnds !== 'unix');
    this.isBeforeMisfit &&= line !== this.misfit?.line;
    // Kettle would join it to the next line, as it is short of fields.
    if (
      !unfinished &&
      format.breaksAnywhere &&
      this.width > 1 &&
      this.isSpaces(line) &&
      skipsBlankLine.applies()
    ) {
      return undefined;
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

  /** A line is split to see whether it ends its record, and then again for its cells. */
  private splitOnce(text: string, dialect: Dialect): SplitLine {
    if (this.latest?.text !== text || this.latest.dialect !== dialect) {
      this.latest = { text, dialect, split: splitLine(text, dialect) };
    }
    return this.latest.split;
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
    const lineBreak = unfinished ? '\n' : '';
    const before = this.isEnclosed ? dialect.enclosure : lineBreak;
    const { cells, open } = this.splitOnce(before + line, dialect);
    this.isEnclosed = open;
    this.wholeCells = (unfinished ? this.wholeCells : 0) + cells.length - (open ? 0 : 1);
    const mayBeShort =
      format.breaksAnywhere === true && firstLine > format.headerLines && before + line !== '';
    return open || (mayBeShort && this.wholeCells + 1 < this.width);
  }
}
