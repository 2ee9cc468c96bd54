/**
 * The rows that a sheet had, on disk as the XML that they were, with what surrounds them in memory.
 */
import { ScratchFile } from '../../../core/files/scratch-file';
import { breathe } from '../../../core/run/pause';
import { xmlText } from '../../xml/read-file';
import { cellName, columnIndex, copiedBy } from '../references';
import {
  attribute,
  DECLARATION,
  elementPattern,
  elements,
  escaped,
  inner,
  prefixRemover,
  unescaped,
  withAttributes,
  withInner,
} from './markup';
import type { PartContent } from './package';

export interface StoredRow {
  readonly index: number;
  readonly xml: string;
}

const ROW_AT_START = new RegExp(`\\s*(?:<!--[^]*?-->\\s*)*${elementPattern('row').source}`, 'y');

/** The cells of a row by their columns. */
export function cellsOf({ index, xml }: StoredRow): string[] {
  const cells: string[] = [];
  for (const cell of elements(inner(xml), 'c')) {
    const name = attribute(cell, 'r');
    if (name) {
      cells[columnIndex(name)] = cell;
    } else {
      cells.push(withAttributes(cell, { r: cellName(index, cells.length) }));
    }
  }
  return cells;
}

export class StoredRows {
  /** Up to the rows, and after them. */
  head = '';
  tail = '';
  hasFormulas = false;
  private readonly disk = new ScratchFile();
  private readonly indexes: number[] = [];
  private readonly offsets = [0];
  private readonly sharedFormulas = new Map<
    string | undefined,
    { text: string; row: number; column: number }
  >();

  get count(): number {
    return (this.indexes.at(-1) ?? -1) + 1;
  }

  async load(content: PartContent): Promise<void> {
    let plain: ((xml: string) => string) | undefined;
    let xml = '';
    let rest = '';
    let hasEnded = false;
    for await (const piece of xmlText(content())) {
      // Only whole tags are taken, so that no prefix is cut in two.
      const text = rest + piece;
      const end = text.lastIndexOf('>') + 1;
      rest = text.slice(end);
      xml += (plain ??= prefixRemover(text))(text.slice(0, end));
      const start = this.head ? null : /<sheetData\s*(\/?)>/.exec(xml);
      if (start) {
        this.head = xml.slice(0, start.index).replace(/^<\?xml[^>]*>\s*/, DECLARATION);
        xml = (start[1] && '</sheetData>') + xml.slice(start.index + start[0].length);
      }
      if (this.head && !hasEnded) {
        xml = this.takeRows(xml);
      }
      hasEnded ||= this.head !== '' && /^\s*<\/sheetData>/.test(xml);
      await breathe();
    }
    if (!hasEnded || !xml.includes('</worksheet>')) {
      throw new Error('the sheet is no worksheet, or its rows break off');
    }
    this.tail = xml.replace(/^\s*<\/sheetData>/, '');
  }

  find(index: number): StoredRow | undefined {
    let low = 0;
    let high = this.indexes.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.indexes[middle] < index) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return this.indexes[low] === index ? this.at(low) : undefined;
  }

  *where(isWanted: (index: number) => boolean): Iterable<StoredRow> {
    for (const [at, index] of this.indexes.entries()) {
      if (isWanted(index)) {
        yield this.at(at);
      }
    }
  }

  close(): void {
    this.disk.close();
  }

  private at(at: number): StoredRow {
    return {
      index: this.indexes[at],
      xml: String(this.disk.read(this.offsets[at], this.offsets[at + 1] - this.offsets[at])),
    };
  }

  private takeRows(xml: string): string {
    let taken = '';
    let end = 0;
    ROW_AT_START.lastIndex = 0;
    for (let found; (found = ROW_AT_START.exec(xml)); end = found.index + found[0].length) {
      let row = found[0].slice(found[0].indexOf('<row'));
      const number = attribute(row, 'r');
      const index = number ? Number(number) - 1 : this.count;
      if (index < this.count) {
        throw new Error(`its row ${number} follows row ${this.count}`);
      }
      if (!number) {
        row = withAttributes(row, { r: index + 1 });
      }
      this.hasFormulas ||= row.includes('<f');
      if (row.includes('"shared"')) {
        row = withInner(
          row,
          cellsOf({ index, xml: row })
            .map((cell, column) => this.unshared(cell, index, column))
            .join(''),
        );
      }
      this.indexes.push(index);
      this.offsets.push(this.offsets[this.offsets.length - 1] + Buffer.byteLength(row));
      taken += row;
    }
    if (taken) {
      this.disk.append(Buffer.from(taken));
    }
    return xml.slice(end);
  }

  /**
   * A formula that several cells share is spelt out in each, since the first of them may be
   * overwritten or moved.
   */
  private unshared(cell: string, row: number, column: number): string {
    return cell.replace(elementPattern('f'), (formula) => {
      if (attribute(formula, 't') !== 'shared') {
        return formula;
      }
      const id = attribute(formula, 'si');
      const text = unescaped(inner(formula));
      if (text) {
        this.sharedFormulas.set(id, { text, row, column });
      }
      const first = this.sharedFormulas.get(id);
      return first
        ? `<f>${escaped(copiedBy(first.text, row - first.row, column - first.column))}</f>`
        : formula;
    });
  }
}
