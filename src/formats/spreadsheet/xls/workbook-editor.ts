/**
 * Changes an xls file record by record, so that styles, pictures, macros and all else that is not
 * touched stay.
 */
import { KettleError } from '../../../core/errors';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { equalsIgnoringCase } from '../../../core/values';
import type { StyleChange, WorkbookEditor } from '../editor';
import { CompoundFile, packWorkbook } from './compound-file';
import { copySheet } from './copy-sheet';
import { type Move, moveReferences } from './move-references';
import { type Picture, pictureRecords } from './picture';
import {
  beginRecord,
  type BiffRecord,
  bytesOf,
  record,
  RECORD,
  textAt,
  textBytes,
  words,
} from './records';
import { emptySheet, XlsSheet } from './sheet-editor';
import { StringTable } from './string-table';
import { plainStyles, XlsStyles } from './styles';

interface Sheet {
  /** Its visibility and kind, then its name. */
  readonly entry: Buffer;
  readonly records: BiffRecord[];
  editor?: XlsSheet;
}

/** Aids to finding things quickly, which hold places in the file and may be left out. */
const INDEXES: readonly number[] = [
  RECORD.index,
  RECORD.dbCell,
  RECORD.stringIndex,
  RECORD.uncalculated,
];
const OWN_BOOK = 0x0401;
const SELECTED_AND_SHOWN = 0x06;

const withoutIndexes = (records: readonly BiffRecord[]): BiffRecord[] =>
  records.filter(({ type }) => !INDEXES.includes(type));

function emptyWorkbook(): BiffRecord[] {
  return [
    beginRecord('workbook'),
    record(RECORD.codePage, words(1200)),
    record(RECORD.tabIds),
    record(RECORD.window1, words(360, 270, 14_940, 9150, 0x38, 0, 0, 1, 600)),
    record(RECORD.date1904, words(0)),
    ...plainStyles(),
    record(RECORD.country, words(1, 1)),
    record(RECORD.end),
  ];
}

export class XlsEditor implements WorkbookEditor {
  readonly format = 'xls';
  readonly is1904: boolean;
  readonly styles: XlsStyles;
  private readonly globals: BiffRecord[];
  private readonly sheets: Sheet[];
  private readonly strings: StringTable;
  private active: number;

  private constructor(private readonly source: CompoundFile | undefined) {
    this.globals = withoutIndexes(source?.globals ?? emptyWorkbook());
    this.sheets = this.all(RECORD.boundSheet).map(({ data }, at) => ({
      entry: data.subarray(4),
      records: withoutIndexes(source?.sheets[at] ?? []),
    }));
    this.is1904 = this.all(RECORD.date1904)[0]?.data[0] === 1;
    this.active = this.all(RECORD.window1)[0]?.data.readUInt16LE(10) ?? 0;
    this.styles = new XlsStyles(this.globals);
    this.strings = new StringTable(this.globals);
  }

  /** Without a file, a workbook that has no sheet yet. */
  static async open(file: VirtualFile | undefined): Promise<XlsEditor> {
    const source = file && new CompoundFile(file, await file.readAll());
    if (source?.isEncrypted) {
      throw new KettleError(`${file} is encrypted, and such a workbook cannot be changed`);
    }
    if (source && source.globals[0].data.readUInt16LE(0) !== 0x600) {
      throw new KettleError(`${file} is from before Excel 97; save it in a newer format`);
    }
    return new XlsEditor(source);
  }

  get sheetNames(): string[] {
    return this.sheets.map(({ entry }) => textAt(entry, 2, 1));
  }

  async addSheet(name: string, copyOf?: string): Promise<void> {
    const model = copyOf === undefined ? emptySheet() : this.sheets[this.indexOf(copyOf)].records;
    const records = copySheet(model, this.globals);
    this.sheets[this.indexOf(name) < 0 ? this.sheets.length : this.indexOf(name)] = {
      entry: Buffer.concat([words(0), textBytes(name, 1)]),
      records,
    };
  }

  /** Call it before `sheet`. False if the sheet has shapes already, and cannot take it. */
  addPicture(name: string, picture: Picture): boolean {
    const { records } = this.sheets[this.indexOf(name)];
    if (records.some(({ type }) => type === RECORD.drawing)) {
      return false;
    }
    const at = records.findIndex(({ type }) => type === RECORD.window2);
    records.splice(at, 0, ...pictureRecords(picture, this.globals));
    return true;
  }

  hide(name: string): void {
    this.sheets[this.indexOf(name)].entry[0] = 1;
    if (this.indexOf(name) === this.active) {
      this.active = this.sheets.findIndex(({ entry }) => entry[0] === 0);
    }
  }

  activate(name: string): void {
    this.active = this.indexOf(name);
  }

  async sheet(name: string): Promise<XlsSheet> {
    const sheet = this.sheets[this.indexOf(name)];
    const context = {
      stringIndex: (text: string) => this.strings.indexOf(text),
      linkTo: (other: string) => this.linkTo(other),
    };
    return (sheet.editor ??= new XlsSheet(sheet.records, context));
  }

  restyle(style: number, change: StyleChange): number {
    return this.styles.restyle(style, change);
  }

  /** Every sheet is marked for that anyway. */
  recalculate(): void {}

  async save(file: VirtualFile, signal: AbortSignal): Promise<void> {
    const { sheets, globals } = this;
    const pushed = sheets.findIndex(({ editor }) => editor?.gap);
    const gap = sheets[pushed]?.editor?.gap;
    const move = gap && { gap, isLocal: false, links: new Set(this.linksTo(pushed)) };
    if (move) {
      for (const name of this.all(RECORD.name)) {
        moveReferences(name, move);
      }
    }
    const streams = sheets.map((sheet, at) =>
      this.sheetBytes(sheet, at, move && { ...move, isLocal: at === pushed }),
    );
    this.strings.finish();
    this.all(RECORD.window1)[0]?.data.set(words(this.active, 0, 1), 10);
    this.all(RECORD.supBook)[this.ownBook]?.data.writeUInt16LE(sheets.length, 0);
    const entries = sheets.map(({ entry }) => record(RECORD.boundSheet, Buffer.alloc(4), entry));
    const tabs = this.placeOf(RECORD.tabIds);
    if (tabs >= 0) {
      globals[tabs] = record(RECORD.tabIds, words(...sheets.map((_, at) => at + 1)));
    }
    const at = this.placeOf(RECORD.boundSheet, RECORD.country, RECORD.supBook, RECORD.strings);
    const records = [
      ...globals.slice(0, at),
      ...entries,
      ...globals.slice(at).filter(({ type }) => type !== RECORD.boundSheet),
    ];
    let start = records.reduce((sum, { data }) => sum + 4 + data.length, 0);
    for (const [index, { data }] of entries.entries()) {
      data.writeUInt32LE(start, 0);
      start += streams[index].length;
    }
    await file.writeWhole(
      packWorkbook(Buffer.concat([bytesOf(records), ...streams]), this.source?.container),
      signal,
    );
  }

  close(): void {}

  private all(wanted: number): BiffRecord[] {
    return this.globals.filter(({ type }) => type === wanted);
  }

  private placeOf(...types: number[]): number {
    return this.globals.findIndex(({ type }) => types.includes(type));
  }

  private indexOf(name: string): number {
    return this.sheetNames.findIndex((other) => equalsIgnoringCase(name, other));
  }

  private sheetBytes({ records, editor }: Sheet, at: number, move: Move | undefined): Buffer {
    const window = records.findLast(({ type }) => type === RECORD.window2)?.data;
    if (window) {
      window[1] =
        at === this.active ? window[1] | SELECTED_AND_SHOWN : window[1] & ~SELECTED_AND_SHOWN;
    }
    if (move && !editor) {
      for (const next of records) {
        moveReferences(next, move);
      }
    }
    const bytes = editor?.finish(move) ?? bytesOf(records);
    if (!records.some(({ type }) => type === RECORD.formula)) {
      return bytes;
    }
    const afterBegin = 4 + records[0].data.length;
    return Buffer.concat([
      bytes.subarray(0, afterBegin),
      bytesOf([record(RECORD.uncalculated, words(0))]),
      bytes.subarray(afterBegin),
    ]);
  }

  /** Formulas name a sheet through a list of ranges of sheets, in this workbook and in others. */
  private get ownBook(): number {
    return this.all(RECORD.supBook).findIndex(
      ({ data }) => data.length === 4 && data.readUInt16LE(2) === OWN_BOOK,
    );
  }

  private linksTo(sheet: number): number[] {
    const list = this.all(RECORD.externSheet)[0]?.data ?? words(0);
    const wanted = words(this.ownBook, sheet, sheet);
    return [...Array(list.readUInt16LE(0)).keys()].filter((link) =>
      wanted.equals(list.subarray(2 + link * 6, 8 + link * 6)),
    );
  }

  private linkTo(name: string): number | undefined {
    const { globals } = this;
    const sheet = this.indexOf(name);
    if (sheet < 0) {
      return undefined;
    }
    const [known] = this.linksTo(sheet);
    if (known !== undefined) {
      return known;
    }
    if (this.placeOf(RECORD.externSheet) < 0) {
      globals.splice(
        this.placeOf(RECORD.name, RECORD.drawingGroup, RECORD.strings),
        0,
        record(RECORD.externSheet, words(0)),
      );
    }
    if (this.ownBook < 0) {
      globals.splice(
        this.placeOf(RECORD.externSheet),
        0,
        record(RECORD.supBook, words(0, OWN_BOOK)),
      );
    }
    const { data } = globals[this.placeOf(RECORD.externSheet)];
    const link = data.readUInt16LE(0);
    globals[this.placeOf(RECORD.externSheet)] = record(
      RECORD.externSheet,
      words(link + 1),
      data.subarray(2),
      words(this.ownBook, sheet, sheet),
    );
    return link;
  }
}
