import { KettleError } from '../../../core/errors';
import { droppedFromCell, type NewCell, passwordHash, type SheetEditor } from '../editor';
import { type Gap, rowAfter, rowBefore, widened } from '../references';
import { type CellContext, cellRecord, linkRecord, type OldRow, takeRows } from './cell-records';
import { type Move, moveReferences, validatedRanges } from './move-references';
import { beginRecord, type BiffRecord, bytesOf, record, RECORD, words } from './records';
import { PLAIN_STYLE } from './styles';

const OWN_HEIGHT = 0x40;
const ROW_FLAGS = 0x100;
const STANDARD_HEIGHT = 255;
const MOST_LINK_CHARACTERS = 2083;
/** The records of a sheet that follow its hyperlinks. */
const AFTER_LINKS: readonly number[] = [RECORD.validations, RECORD.codeName, 0x862, 0x867, 0x868];

export function emptySheet(): BiffRecord[] {
  return [
    beginRecord('sheet'),
    record(RECORD.sheetFlags, words(0x04c1)),
    record(RECORD.defaultWidth, words(8)),
    record(RECORD.dimensions, Buffer.alloc(14)),
    record(RECORD.window2, words(0x00b6, 0, 0, 0x40, 0, 0, 0, 0, 0)),
    record(RECORD.end),
  ];
}

/** The sheet is in memory, as the format's 65,536 rows allow. */
export class XlsSheet implements SheetEditor {
  gap: Gap | undefined;
  private head: BiffRecord[];
  private readonly tail: BiffRecord[];
  private readonly old: OldRow[] = [];
  private readonly written: Buffer[] = [];
  private readonly links: BiffRecord[] = [];
  private readonly heights = new Map<number, number>();
  private validated: readonly [row: number, lastRow: number] | undefined;
  private columnCount: number;

  constructor(
    records: readonly BiffRecord[],
    private readonly context: CellContext,
  ) {
    const at = records.findIndex(({ type }) => type === RECORD.dimensions);
    if (at < 0 || records[0].data.readUInt16LE(2) !== 0x10) {
      throw new KettleError('the sheet is a chart or a macro, not a worksheet');
    }
    this.head = records.slice(0, at);
    this.tail = takeRows(records.slice(at + 1), this.old);
    this.columnCount = this.old.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  }

  get rowCount(): number {
    return this.old.length;
  }

  /** The first row below all that the first columns hold. */
  firstFreeRow(columns: number): number {
    return (
      this.old.findLastIndex((row) =>
        row?.cells.slice(0, columns).some(([{ type }]) => type !== RECORD.blank),
      ) + 1
    );
  }

  styleAt(row: number, column: number): number | undefined {
    return this.old[rowBefore(this.gap, row)]?.cells[column]?.[0].data.readUInt16LE(4);
  }

  plainStyle(column: number): number {
    return this.columnInfo(column)?.data.readUInt16LE(6) ?? PLAIN_STYLE;
  }

  insertRow(at: number): void {
    this.gap = widened(this.gap, at);
    if (rowAfter(this.gap, this.rowCount - 1) > 0xffff) {
      throw new KettleError('rows would be pushed beyond row 65,536; write xlsx instead');
    }
  }

  writeRow(row: number, firstColumn: number, cells: readonly NewCell[]): void {
    const merged = this.old[rowBefore(this.gap, row)]?.cells.slice() ?? [];
    cells.forEach(({ content, style, link, comment }, at) => {
      const column = firstColumn + at;
      if (content === null && merged[column]) {
        merged[column][0].data.writeUInt16LE(style, 4);
      } else {
        merged[column] = [cellRecord(row, column, style, content, this.context)];
      }
      if (link && link.length > MOST_LINK_CHARACTERS) {
        droppedFromCell.trip({
          row,
          column,
          what: 'hyperlink',
          remedy: 'it is too long for xls, so write xlsx',
        });
      } else if (link) {
        this.links.push(linkRecord(row, column, link));
      }
      if (comment) {
        droppedFromCell.trip({ row, column, what: 'comment', remedy: 'write xlsx' });
      }
    });
    this.written[row] = bytesOf(merged.flat());
    this.columnCount = Math.max(this.columnCount, merged.length);
  }

  setWidth(column: number, characters: number): void {
    const old = this.columnInfo(column);
    const settings = old?.data ?? words(column, column, 0, PLAIN_STYLE, 0, 0);
    const part = (first: number, last: number, width = settings.readUInt16LE(4)): BiffRecord[] =>
      first > last
        ? []
        : [record(RECORD.columnInfo, words(first, last, width), settings.subarray(6))];
    const columns = [
      ...this.head.filter((other) => other.type === RECORD.columnInfo && other !== old),
      ...part(settings.readUInt16LE(0), column - 1),
      ...part(column, column, Math.round(characters * 256)),
      ...part(column + 1, settings.readUInt16LE(2)),
    ];
    this.head = this.head.filter(({ type }) => type !== RECORD.columnInfo);
    const at =
      this.head.findIndex(({ type }) => type === RECORD.defaultWidth) + 1 || this.head.length;
    this.head.splice(
      at,
      0,
      ...columns.sort((a, b) => a.data.readUInt16LE(0) - b.data.readUInt16LE(0)),
    );
  }

  /** In twentieths of a point. */
  setHeight(row: number, height: number): void {
    this.heights.set(row, height);
  }

  protect(password: string): void {
    const switches: number[] = [RECORD.protect, RECORD.scenarioProtect, RECORD.objectProtect];
    this.head = this.head.filter(
      ({ type }) => !switches.includes(type) && type !== RECORD.password,
    );
    const at = this.head.findIndex(
      ({ type }) => type === RECORD.defaultWidth || type === RECORD.columnInfo,
    );
    const records = [
      ...switches.map((type) => record(type, words(1))),
      record(RECORD.password, words(passwordHash(password))),
    ];
    this.head.splice(at < 0 ? this.head.length : at, 0, ...records);
  }

  extendValidations(row: number, lastRow: number): void {
    this.validated = [row, lastRow];
  }

  finish(move: Move | undefined): Buffer {
    const { old, written, gap } = this;
    if (move) {
      for (const next of [...this.tail, ...old.flatMap(({ cells }) => cells.flat())]) {
        moveReferences(next, move);
      }
    }
    const rowCount = Math.max(written.length, rowAfter(gap, old.length - 1) + 1);
    const parts = [
      bytesOf([
        ...this.head,
        record(RECORD.dimensions, words(0, 0, rowCount, rowCount >> 16, 0, this.columnCount, 0)),
      ]),
    ];
    for (let row = 0; row < rowCount; row++) {
      const before = old[rowBefore(gap, row)];
      if (!before && !written[row]) {
        continue;
      }
      const settings =
        before?.settings?.data ?? words(0, 0, 0, STANDARD_HEIGHT, 0, 0, ROW_FLAGS, PLAIN_STYLE);
      words(row, 0, this.columnCount).copy(settings);
      const height = this.heights.get(row);
      if (height) {
        settings[12] |= OWN_HEIGHT;
      }
      if (height) {
        settings.writeUInt16LE(Math.min(height, 8190), 6);
      }
      for (const [{ data }] of before?.cells.filter(Boolean) ?? []) {
        data.writeUInt16LE(row, 0);
      }
      parts.push(
        bytesOf([record(RECORD.row, settings)]),
        written[row] ?? bytesOf(before.cells.flat()),
      );
    }
    return Buffer.concat([...parts, bytesOf(this.finishedTail())]);
  }

  private columnInfo(column: number): BiffRecord | undefined {
    return this.head.find(
      ({ type, data }) =>
        type === RECORD.columnInfo &&
        data.readUInt16LE(0) <= column &&
        data.readUInt16LE(2) >= column,
    );
  }

  private finishedTail(): BiffRecord[] {
    const [row, lastRow] = this.validated ?? [-1, -1];
    for (const { type, data } of this.tail) {
      for (const at of type === RECORD.validation ? validatedRanges(data) : []) {
        const top = data.readUInt16LE(at);
        const bottom = data.readUInt16LE(at + 2);
        if (top <= row && bottom >= row) {
          data.writeUInt16LE(Math.max(bottom, lastRow), at + 2);
        }
      }
    }
    const placeOf = ({ data }: BiffRecord): string => data.toString('hex', 0, 8);
    const linked = new Set(this.links.map(placeOf));
    const tail = this.tail.filter((old) => old.type !== RECORD.link || !linked.has(placeOf(old)));
    const window = tail.findLastIndex(({ type }) => type === RECORD.window2);
    const at = tail.findIndex(({ type }, index) => index > window && AFTER_LINKS.includes(type));
    // Without such a record, -1 is the place before the end.
    return [...tail.slice(0, at), ...this.links, ...tail.slice(at)];
  }
}
