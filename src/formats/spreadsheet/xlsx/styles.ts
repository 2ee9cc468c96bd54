import { BUILT_IN_FORMATS, FIRST_OWN_FORMAT, type StyleChange } from '../editor';
import {
  attribute,
  changed,
  DECLARATION,
  elementPattern,
  elements,
  inner,
  MAIN,
  withAttributes,
  withInner,
} from './markup';

export const PLAIN_STYLES =
  `${DECLARATION}<styleSheet xmlns="${MAIN}"><fonts count="1"><font><sz val="11"/><name val="Calibri"/><family val="2"/></font></fonts>` +
  '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>' +
  '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>' +
  '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>' +
  '<cellXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/></cellXfs>' +
  '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>';

/** The styles part. New styles go at the end, so that those of all cells keep their numbers. */
export class Styles {
  private readonly formats: string[];
  private readonly fonts: string[];
  private readonly styles: string[];

  constructor(private readonly xml: string) {
    const listed = (list: string, item: string): string[] =>
      elements(inner(elements(xml, list)[0]), item);
    [this.formats, this.fonts, this.styles] = [
      listed('numFmts', 'numFmt'),
      listed('fonts', 'font'),
      listed('cellXfs', 'xf'),
    ];
  }

  restyle(base: number, { format, isLink }: StyleChange): number {
    let style = this.styles[base] ?? '<xf/>';
    if (format) {
      style = withAttributes(style, { numFmtId: this.formatId(format), applyNumberFormat: 1 });
    }
    if (isLink) {
      const font = inner(this.fonts[Number(attribute(style, 'fontId') ?? 0)]).replace(
        elementPattern('u|color'),
        '',
      );
      style = withAttributes(style, {
        fontId: placeIn(this.fonts, `<font>${font}<u/><color rgb="FF0000FF"/></font>`),
        applyFont: 1,
      });
    }
    return placeIn(this.styles, style);
  }

  toString(): string {
    const filled =
      (items: string[]) =>
      (list: string): string =>
        items.length > 0
          ? withAttributes(withInner(list, items.join('')), { count: items.length })
          : '';
    const xml = changed(
      changed(this.xml, 'cellXfs', 'cellStyles', filled(this.styles)),
      'fonts',
      'fills',
      filled(this.fonts),
    );
    return changed(xml, 'numFmts', 'fonts', filled(this.formats));
  }

  private formatId(code: string): number {
    const idOf = (format: string): number => Number(attribute(format, 'numFmtId'));
    const known = this.formats.find((format) => attribute(format, 'formatCode') === code);
    const id = known ? idOf(known) : BUILT_IN_FORMATS.get(code);
    if (id !== undefined) {
      return id;
    }
    const numFmtId = Math.max(FIRST_OWN_FORMAT - 1, ...this.formats.map(idOf)) + 1;
    this.formats.push(withAttributes('<numFmt/>', { numFmtId, formatCode: code }));
    return numFmtId;
  }
}

function placeIn(list: string[], item: string): number {
  return list.includes(item) ? list.indexOf(item) : list.push(item) - 1;
}
