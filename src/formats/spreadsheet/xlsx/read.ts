/** Streams the sheets of an xlsx file. */
import { KettleError } from '../../../core/errors';
import type { Member } from '../../archives/archive';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { xmlText } from '../../xml/read-file';
import { XmlReader } from '../../xml/reader';
import { isDateFormat, serialOf } from '../dates';
import { damaged } from '../file-kind';
import { columnIndex, MOST_ROWS } from '../references';
import {
  BEYOND_US,
  type Cell,
  DateCell,
  ErrorCell,
  type FaultyCell,
  type SheetRow,
  UNCALCULATED,
  type Workbook,
} from '../workbook';
import {
  attribute,
  elements,
  prefixRemover,
  type Relation,
  RELATION_ID,
  relationsIn,
  relationsPart,
  uses1904,
  withoutCodes,
} from './markup';
import { SharedStrings } from './shared-strings';

interface Handler {
  open(name: string, attributes: Readonly<Record<string, string | undefined>>): void;
  /**
   * `text` is that of the `v` and `t` elements since it was last taken, without phonetic hints.
   * True takes it.
   */
  close(name: string, text: string | undefined): boolean;
}

function parserFor(handler: Handler): XmlReader {
  const local = (name: string): string =>
    name.length < 3 ? name : name.slice(name.indexOf(':') + 1);
  let text: string | undefined;
  let isWanted = false;
  let isPhonetic = false;
  let isInline = false;
  const collect = (piece: string): void => {
    if (isWanted) {
      text += piece;
    }
  };
  return new XmlReader({
    open(tag, attributes) {
      const name = local(tag);
      if (name === 'v' || name === 't') {
        // An inline text outranks a value that stands beside it.
        isWanted = !isPhonetic && (name === 't' || !isInline);
        text ??= '';
      } else if (name === 'is') {
        isInline = true;
        text = '';
      } else if (name === 'rPh') {
        isPhonetic = true;
      } else {
        handler.open(name, attributes);
      }
    },
    text: collect,
    close(tag) {
      const name = local(tag);
      if (isWanted) {
        isWanted = false;
      } else if (name === 'rPh') {
        isPhonetic = false;
      } else if (handler.close(name, text)) {
        text = undefined;
        isInline = false;
      }
    },
  });
}

/** For each cell style, whether it shows a date. */
function dateStyles(xml: string): boolean[] {
  const id = (element: string): number => Number(attribute(element, 'numFmtId'));
  const formats = elements(elements(xml, 'numFmts')[0] ?? '', 'numFmt');
  const codes = new Map(formats.map((format) => [id(format), attribute(format, 'formatCode')]));
  return elements(elements(xml, 'cellXfs')[0] ?? '', 'xf').map((style) =>
    isDateFormat(id(style), codes.get(id(style))),
  );
}

class SheetHandler implements Handler {
  rows: SheetRow[] = [];
  private cells: Cell[] = [];
  private row = -1;
  private column = -1;
  private type: string | undefined;
  private style: string | undefined;
  /** What the cell is if it has no value. */
  private unsaved: FaultyCell | undefined;
  private isInData = false;

  constructor(
    private readonly strings: SharedStrings,
    private readonly isDate: readonly boolean[],
    private readonly is1904: boolean,
  ) {}

  open(name: string, attributes: Readonly<Record<string, string | undefined>>): void {
    if (name === 'c') {
      const { r, t, s } = attributes;
      this.column = r ? columnIndex(r) : this.column + 1;
      this.type = t;
      this.style = s;
      this.unsaved = undefined;
    } else if (name === 'f') {
      this.unsaved = attributes.ca === '1' ? BEYOND_US : UNCALCULATED;
    } else if (name === 'sheetData') {
      this.isInData = true;
    } else if (name === 'row' && this.isInData) {
      const { r } = attributes;
      const row = r ? Number(r) - 1 : this.row + 1;
      if (!(row > this.row && row < MOST_ROWS * 16)) {
        throw new Error(`its row ${r} follows row ${this.row + 1}`);
      }
      this.row = row;
      this.column = -1;
      this.cells = [];
    }
  }

  close(name: string, text: string | undefined): boolean {
    if (name === 'c') {
      const cell = this.cellOf(text);
      if (cell !== undefined) {
        this.cells[this.column] = cell;
      }
      return true;
    }
    if (name === 'row' && this.isInData) {
      this.rows.push({ index: this.row, cells: this.cells });
    } else if (name === 'sheetData') {
      this.isInData = false;
    }
    return false;
  }

  private cellOf(text: string | undefined): Cell {
    const { type } = this;
    if (text !== undefined && (type === 'inlineStr' || type === 'str')) {
      return withoutCodes(text);
    }
    if (!text) {
      return this.unsaved;
    }
    if (type === 's') {
      return this.strings.at(Number(text));
    }
    if (type === 'b') {
      return text === '1' || text === 'true';
    }
    if (type === 'e') {
      return new ErrorCell(text);
    }
    const number =
      type === 'd'
        ? serialOf(
            Date.parse(text.replace(/^(\d\d:)/, '1899-12-31T$1').replace(/(T[\d:.]+)$/, '$1Z')),
          )
        : Number(text);
    if (Number.isNaN(number)) {
      return text;
    }
    return type === 'd' || this.isDate[this.style === undefined ? 0 : Number(this.style)]
      ? new DateCell(number, type !== 'd' && this.is1904)
      : number;
  }
}

export async function readStrings(
  pieces: AsyncIterable<string>,
  strings: SharedStrings,
): Promise<void> {
  const parser = parserFor({
    open: () => undefined,
    close(name, text) {
      if (name === 'si') {
        strings.add(withoutCodes(text ?? ''));
      }
      return name === 'si';
    },
  });
  for await (const piece of pieces) {
    parser.write(piece);
  }
  parser.end();
}

/** `isDate` tells the styles that show a date. */
export async function* sheetRows(
  pieces: AsyncIterable<string>,
  strings: SharedStrings,
  isDate: readonly boolean[],
  is1904: boolean,
): AsyncIterable<SheetRow[]> {
  const handler = new SheetHandler(strings, isDate, is1904);
  const parser = parserFor(handler);
  for await (const piece of pieces) {
    parser.write(piece);
    yield handler.rows.splice(0);
  }
  parser.end();
}

export async function readXlsx(file: VirtualFile, members: readonly Member[]): Promise<Workbook> {
  const parts = new Map(
    members.map((member) => [member.name.replaceAll('\\', '/').toLowerCase(), member]),
  );
  const piecesOf = (name = ''): AsyncIterable<string> => {
    const member = parts.get(name.toLowerCase());
    if (!member) {
      throw new Error(`it lacks its part ${name}`);
    }
    return xmlText(member.read());
  };
  const whole = async (name?: string): Promise<string> => {
    let xml = '';
    if (name) {
      for await (const piece of piecesOf(name)) {
        xml += piece;
      }
    }
    return prefixRemover(xml)(xml);
  };
  const relationsOf = async (part: string): Promise<Relation[]> =>
    relationsIn(await whole(relationsPart(part)), part);

  const main = (await relationsOf('')).find(({ kind }) => kind === 'officeDocument')?.part ?? '';
  const xml = await whole(main);
  if (!xml.includes('<workbook')) {
    throw new KettleError(`${file} is not a workbook: it is another kind of Office document`);
  }
  const relations = await relationsOf(main);
  const optional = (wanted: string): string | undefined =>
    relations.find(({ kind, part }) => kind === wanted && parts.has(part?.toLowerCase() ?? ''))
      ?.part;
  const sheets = new Map(
    elements(xml, 'sheet').map((sheet) => [
      attribute(sheet, 'name') ?? '',
      relations.find(({ id }) => id === attribute(sheet, RELATION_ID))?.part,
    ]),
  );
  const isDate = dateStyles(await whole(optional('styles')));
  const strings = new SharedStrings();
  let unread = optional('sharedStrings');

  return {
    sheetNames: [...sheets.keys()],
    async *rows(name) {
      try {
        if (unread) {
          await readStrings(piecesOf(unread), strings);
        }
        unread = undefined;
        if (!sheets.get(name)) {
          return;
        }
        yield* sheetRows(piecesOf(sheets.get(name)), strings, isDate, uses1904(xml));
      } catch (error) {
        throw damaged(file, error);
      }
    },
    close: () => strings.close(),
  };
}
