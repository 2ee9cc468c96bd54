/**
 * The fonts, number formats and cell styles of an xls file. New ones go at the end of their lists.
 */
import { KettleError } from '../../../core/errors';
import { BUILT_IN_FORMATS, FIRST_OWN_FORMAT, type StyleChange } from '../editor';
import { type BiffRecord, record, RECORD, textAt, textBytes, words } from './records';

/** The codes are those of the records. Colours are numbers of the palette. */
export interface Look {
  readonly font: string;
  readonly size: number;
  readonly bold?: boolean;
  readonly italic?: boolean;
  readonly underline?: number;
  readonly colour?: number;
  readonly background?: number;
  readonly alignment?: number;
  readonly rotation?: number;
}

export const PLAIN_STYLE = 15;
const AUTOMATIC = 0x7fff;
const BLUE = 12;
const MOST_STYLES = 4050;
const ALL_OWN_ATTRIBUTES = 0xfc;

function fontBytes({ font, size, bold, italic, underline = 0, colour = AUTOMATIC }: Look): Buffer {
  return Buffer.concat([
    words(size * 20, italic ? 2 : 0, colour, bold ? 700 : 400, 0, underline, 0),
    textBytes(font, 1),
  ]);
}

/**
 * What a new workbook must have: Excel and the old readers count on 21 styles, of which the 16th is
 * the plain cell.
 */
export function plainStyles(): BiffRecord[] {
  const style = (_: unknown, at: number): BiffRecord =>
    record(
      RECORD.xf,
      words(0, 0, at === PLAIN_STYLE ? 0x0001 : 0xfff5, 0x20, 0, 0, 0, 0, 0, 0x20c0),
    );
  return [
    ...Array.from({ length: 4 }, () => record(RECORD.font, fontBytes({ font: 'Arial', size: 10 }))),
    ...Array.from({ length: 21 }, style),
    record(RECORD.style, words(0x8000, 0xff00)),
  ];
}

export class XlsStyles {
  constructor(private readonly globals: BiffRecord[]) {}

  restyle(base: number, { format, isLink }: StyleChange): number {
    const style = Buffer.from(this.listed(RECORD.xf)[base]);
    if (format) {
      style.writeUInt16LE(this.formatId(format), 2);
    }
    if (isLink) {
      const id = style.readUInt16LE(0);
      const font = Buffer.from(this.listed(RECORD.font)[id > 4 ? id - 1 : id]);
      font.writeUInt16LE(BLUE, 4);
      font[10] = 1;
      style.writeUInt16LE(this.fontId(font), 0);
    }
    return this.styleId(style);
  }

  styleOf(look: Look): number {
    const { background, alignment = 0, rotation = 0 } = look;
    const [pattern, colours] =
      background === undefined ? [0, 0x20c0] : [0x0400, 0x2080 | background];
    return this.styleId(
      words(
        this.fontId(fontBytes(look)),
        0,
        0x0001,
        0x20 | alignment | (rotation << 8),
        0,
        0,
        0,
        0,
        pattern,
        colours,
      ),
    );
  }

  private listed(wanted: number): Buffer[] {
    return this.globals.filter(({ type }) => type === wanted).map(({ data }) => data);
  }

  private placeOf(wanted: number, data: Buffer): number {
    const list = this.listed(wanted);
    const known = list.findIndex((other) => other.equals(data));
    if (known < 0) {
      this.globals.splice(
        this.globals.findLastIndex(({ type }) => type === wanted) + 1,
        0,
        record(wanted, data),
      );
    }
    return known < 0 ? list.length : known;
  }

  private styleId(style: Buffer): number {
    style[9] = ALL_OWN_ATTRIBUTES;
    const id = this.placeOf(RECORD.xf, style);
    if (id >= MOST_STYLES) {
      throw new KettleError(
        'the workbook has more cell styles than xls allows; write xlsx instead',
      );
    }
    return id;
  }

  /** There is no font number 4. */
  private fontId(font: Buffer): number {
    const at = this.placeOf(RECORD.font, font);
    return at < 4 ? at : at + 1;
  }

  private formatId(code: string): number {
    const formats = this.listed(RECORD.format);
    const known =
      BUILT_IN_FORMATS.get(code) ??
      formats.find((format) => textAt(format, 2, 2) === code)?.readUInt16LE(0);
    if (known !== undefined) {
      return known;
    }
    const id =
      Math.max(FIRST_OWN_FORMAT - 1, ...formats.map((format) => format.readUInt16LE(0))) + 1;
    const firstStyle = this.globals.findIndex(({ type }) => type === RECORD.xf);
    this.globals.splice(firstStyle, 0, record(RECORD.format, words(id), textBytes(code, 2)));
    return id;
  }
}
