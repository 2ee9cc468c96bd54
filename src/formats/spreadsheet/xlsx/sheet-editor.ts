import { count, KettleError } from '../../../core/errors';
import { DeflatedAhead } from '../../archives/deflate';
import {
  type Content,
  droppedFromCell,
  Formula,
  type NewCell,
  passwordHash,
  type SheetEditor,
} from '../editor';
import {
  cellName,
  columnIndex,
  columnName,
  type Gap,
  MOST_ROWS,
  rowAfter,
  rowBefore,
  widened,
} from '../references';
import { attribute, elementPattern, escaped, startTag, withAttributes, withInner } from './markup';
import { DEFLATE_LEVEL, type Package } from './package';
import {
  changedInTail,
  type Move,
  moved,
  movedCommentBoxes,
  type Placed,
  withComments,
  withLinks,
  withValidationsExtended,
  withWidth,
} from './sheet-parts';
import { cellsOf, type StoredRow, StoredRows } from './stored-rows';

const MOST_UNWRITTEN = 64 * 1024;
const MOST_LINKS = 65_530;

/** All of a cell's element after its place and style. */
function contentXml(content: Content): string {
  if (typeof content === 'string') {
    return ` t="inlineStr"><is><t${/^\s|\s$|\n/.test(content) ? ' xml:space="preserve"' : ''}>${escaped(content)}</t></is></c>`;
  }
  if (typeof content === 'number') {
    return Number.isFinite(content)
      ? `><v>${content}</v></c>`
      : ` t="e"><v>${Number.isNaN(content) ? '#NUM!' : '#DIV/0!'}</v></c>`;
  }
  if (typeof content === 'boolean') {
    return ` t="b"><v>${Number(content)}</v></c>`;
  }
  return content === null ? '/>' : `><f>${escaped(content.text)}</f></c>`;
}

/** New rows go to disk as they come. At the end they are set among the old ones. */
export class XlsxSheet implements SheetEditor {
  readonly old = new StoredRows();
  gap: Gap | undefined;
  hasNewFormulas = false;
  private readonly written = new DeflatedAhead(DEFLATE_LEVEL);
  private unwritten = '';
  private area: { top: number; left: number; bottom: number; right: number } | undefined;
  private readonly letters: string[] = [];
  private atHand: { readonly index: number; readonly row?: StoredRow; readonly cells: string[] } = {
    index: -1,
    cells: [],
  };
  private readonly links: Placed<string>[] = [];
  private readonly comments: Placed<NonNullable<NewCell['comment']>>[] = [];
  private validated: readonly [row: number, lastRow: number] | undefined;

  constructor(
    private readonly parts: Package,
    private readonly part: string,
  ) {}

  get rowCount(): number {
    return this.old.count;
  }

  styleAt(row: number, column: number): number | undefined {
    const cell = this.oldRow(row)?.cells[column];
    return cell === undefined ? undefined : Number(attribute(cell, 's') ?? 0);
  }

  plainStyle(): number {
    return 0;
  }

  insertRow(at: number): void {
    this.gap = widened(this.gap, at);
    if (rowAfter(this.gap, this.rowCount - 1) >= MOST_ROWS) {
      throw new KettleError(`rows would be pushed beyond row ${count(MOST_ROWS)}`);
    }
  }

  writeRow(row: number, firstColumn: number, cells: readonly NewCell[]): void {
    const old = this.oldRow(row);
    const merged = old?.cells.slice();
    let xml = '';
    for (let at = 0; at < cells.length; at++) {
      const { content, style, link, comment } = cells[at];
      const column = firstColumn + at;
      if (link) {
        this.addLink({ row, column, value: link });
      }
      if (comment) {
        this.comments.push({ row, column, value: comment });
      }
      if (content instanceof Formula) {
        this.hasNewFormulas = true;
      }
      const cell = `<c r="${(this.letters[column] ??= columnName(column))}${row + 1}"${style ? ` s="${style}"` : ''}${contentXml(content)}`;
      if (merged) {
        merged[column] =
          content === null && merged[column] ? withAttributes(merged[column], { s: style }) : cell;
      } else if (content !== null || style) {
        xml += cell;
      }
    }
    this.unwritten +=
      merged && old?.row
        ? withInner(withAttributes(old.row.xml, { spans: undefined }), merged.join(''))
        : `<row r="${row + 1}">${xml}</row>`;
    this.area ??= { top: row, left: firstColumn, bottom: row, right: firstColumn };
    this.area.bottom = row;
    this.area.right = Math.max(this.area.right, firstColumn + cells.length - 1);
    if (this.unwritten.length > MOST_UNWRITTEN) {
      this.flush();
    }
  }

  setWidth(column: number, characters: number): void {
    this.old.head = withWidth(this.old.head, column, characters);
  }

  protect(password: string): void {
    const hash = password
      ? passwordHash(password).toString(16).toUpperCase().padStart(4, '0')
      : undefined;
    const element = withAttributes('<sheetProtection/>', {
      password: hash,
      sheet: 1,
      objects: 1,
      scenarios: 1,
    });
    this.old.tail = changedInTail(this.old.tail, 'sheetProtection', () => element);
  }

  extendValidations(row: number, lastRow: number): void {
    this.validated = [row, lastRow];
  }

  /** Puts the sheet back into the package. */
  finish(move: Move | undefined): void {
    const { parts, part, area, gap } = this;
    let tail = move ? moved(this.old.tail, move) : this.old.tail;
    if (move) {
      this.moveParts(part, move);
    }
    if (this.validated) {
      tail = withValidationsExtended(tail, ...this.validated);
    }
    if (this.links.length > 0) {
      tail = withLinks(tail, this.links, parts, part);
    }
    if (this.comments.length > 0) {
      tail = withComments(tail, this.comments, parts, part);
    }
    this.flush();
    const head = this.withDimension(this.old.head);
    const oldRows = (isWanted: (row: number) => boolean): Iterable<Buffer> =>
      this.bytesOf(
        this.old.where((index) => isWanted(rowAfter(gap, index))),
        move,
      );
    const { written } = this;
    parts.set(part, function* () {
      yield Buffer.from(`${head}<sheetData>`);
      yield* oldRows((row) => !area || row < area.top);
      yield* written.blocks();
      if (area) {
        yield* oldRows((row) => row > area.bottom);
      }
      yield Buffer.from(`</sheetData>${tail}`);
    });
  }

  close(): void {
    this.old.close();
    this.written.close();
  }

  private oldRow(row: number): XlsxSheet['atHand'] | undefined {
    const index = rowBefore(this.gap, row);
    if (index < 0 || index >= this.rowCount) {
      return undefined;
    }
    if (index !== this.atHand.index) {
      const found = this.old.find(index);
      this.atHand = { index, row: found, cells: found ? cellsOf(found) : [] };
    }
    return this.atHand.row && this.atHand;
  }

  private addLink(link: Placed<string>): void {
    if (this.links.length < MOST_LINKS) {
      this.links.push(link);
    } else {
      const remedy = `a sheet holds ${count(MOST_LINKS)} at most, so set "split every"`;
      droppedFromCell.trip({ ...link, what: 'hyperlink', remedy });
    }
  }

  private flush(): void {
    if (this.unwritten) {
      this.written.append(Buffer.from(this.unwritten));
    }
    this.unwritten = '';
  }

  /** Streaming readers believe the stated extent of a sheet. */
  private withDimension(head: string): string {
    const { area } = this;
    if (!area) {
      return head;
    }
    return head.replace(elementPattern('dimension'), (element) => {
      const right = Math.max(
        area.right,
        columnIndex(attribute(element, 'ref')?.split(':').at(-1) ?? 'A'),
      );
      return `<dimension ref="A1:${cellName(Math.max(area.bottom, rowAfter(this.gap, this.rowCount - 1)), right)}"/>`;
    });
  }

  private moveParts(owner: string, move: Move): void {
    for (const { kind, part } of this.parts.relations(owner)) {
      if (!part) {
        continue;
      }
      if (kind === 'drawing') {
        this.moveParts(part, { ...move, isLocal: false });
      } else if (/^(chart|table|comments)$/.test(kind)) {
        this.parts.change(part, (xml) => moved(xml, move));
      } else if (kind === 'vmlDrawing' && move.isLocal) {
        this.parts.change(part, (vml) => movedCommentBoxes(vml, move.gap));
      }
    }
  }

  private *bytesOf(rows: Iterable<StoredRow>, move: Move | undefined): Iterable<Buffer> {
    let text = '';
    for (const row of rows) {
      const index = rowAfter(this.gap, row.index);
      let { xml } = row;
      if (index !== row.index) {
        const cells = cellsOf(row).map((cell, column) =>
          withAttributes(cell, { r: cellName(index, column) }),
        );
        xml = `${withAttributes(startTag(xml), { r: index + 1 })}>${cells.join('')}</row>`;
      }
      if (xml.includes('<f') && move) {
        xml = moved(xml, move);
      }
      text += xml;
      if (text.length < MOST_UNWRITTEN) {
        continue;
      }
      yield Buffer.from(text);
      text = '';
    }
    yield Buffer.from(text);
  }
}
