import { SpillFile } from '../../../core/engine/spill';
import { DataError } from '../../../core/errors';
import { defineMend } from '../../../core/guards';
import type { Row, Value } from '../../../core/values';
import type { Found } from '../../../formats/json/path';
import type { Parts } from '../../../formats/json/stream';
import type { Json } from '../../../formats/json/value';
import { ABSENT } from './cells';

export interface Search {
  readonly allowMissingPaths: boolean;
  readonly fields: readonly {
    readonly name: string;
    readonly path: string;
    readonly find: (document: Json) => Found;
    readonly cellOf: (value: Json | undefined) => Value;
  }[];
}

/** What one path has found. */
interface List {
  length: number;
  hasValue: boolean;
  /** The batches on disk that hold its first cells. */
  readonly stored: number[];
  cells: Value[];
}

/** Cells that stay longer have to be moved by the collector, which costs more than the disk. */
const MOST_BYTES = 512 * 1024;
const CELL_BYTES = 8;
const LEAST_BYTES_PER_LIST = 4096;

const skipsScanned = defineMend({
  kind: 'misfit-input',
  sentence: 'a deep scan gives no row for an object that has none of its names',
});

const emptyList = (): List => ({ length: 0, hasValue: false, stored: [], cells: [] });
const isAbsent = (cell: Value): boolean => cell === ABSENT;

/** What the paths find in one document. They are evaluated apart, and joined by position. */
export class Findings implements Parts {
  private lists: List[];
  private disk: SpillFile | undefined;
  private bytesInMemory = 0;

  /** Its owner must `clear` it. */
  constructor(private readonly search: Search) {
    this.lists = search.fields.map(emptyList);
  }

  /** Of a document that is in memory anyway. */
  static of(document: Json, search: Search): Findings {
    const findings = new Findings(search);
    findings.add(document);
    return findings;
  }

  add(part: Json): void {
    this.makeRoom();
    for (const [at, list] of this.lists.entries()) {
      const { find, cellOf } = this.search.fields[at];
      const found = find(part);
      for (const value of found) {
        const cell = cellOf(value);
        list.cells.push(cell);
        list.hasValue ||= cell !== null && cell !== ABSENT;
        this.bytesInMemory += typeof cell === 'string' ? CELL_BYTES + cell.length : CELL_BYTES;
      }
      list.length += found.length;
    }
  }

  clear(): void {
    this.disk?.close();
    this.lists = this.lists.map(emptyList);
    this.bytesInMemory = 0;
  }

  /** The paths must find equally many values, or none. */
  misfit(): DataError | undefined {
    const { fields, allowMissingPaths } = this.search;
    let before: { readonly path: string; readonly length: number } | undefined;
    for (const [at, { length, hasValue }] of this.lists.entries()) {
      const { name: field, path } = fields[at];
      if (length > 0 && before && length !== before.length) {
        const other = `${before.path} finds ${before.length}`;
        return new DataError(
          `${path} finds ${length} values, but ${other}; read them in two steps`,
          {
            field,
          },
        );
      }
      if (!allowMissingPaths && !hasValue) {
        return new DataError(`${path} finds nothing; turn on "Ignore missing path" to get null`, {
          field,
        });
      }
      if (length > 0) {
        before = { path, length };
      }
    }
    return undefined;
  }

  checkedRows(): Iterable<Row> {
    const misfit = this.misfit();
    if (misfit) {
      throw misfit;
    }
    return this.rows();
  }

  /** Rows of cells. Where nothing at all was found, there is one all the same. */
  *rows(): Generator<Row> {
    const count = this.lists.find(({ length }) => length > 0)?.length ?? 1;
    const readers = this.lists.map((list) => this.readerOf(list));
    let skips: boolean | undefined;
    let given = 0;
    for (let left = count; left > 0; left--) {
      const row: Row = new Array<Value>(readers.length).fill(null);
      for (let at = 0; at < row.length; at++) {
        row[at] = readers[at]();
      }
      const isLastChance = left === 1 && given === 0;
      if (isLastChance || !row.every(isAbsent) || !(skips ??= skipsScanned.applies())) {
        given++;
        yield row;
      }
    }
  }

  private readerOf({ length, stored, cells: last }: List): () => Value {
    let cells: Value[] = [];
    let at = 0;
    let batch = 0;
    return () => {
      if (length === 0) {
        return ABSENT;
      }
      if (at === cells.length) {
        cells = this.disk && batch < stored.length ? this.disk.read(stored[batch++])[0] : last;
        at = 0;
      }
      return cells[at++];
    };
  }

  private makeRoom(): void {
    if (this.bytesInMemory <= Math.max(MOST_BYTES, LEAST_BYTES_PER_LIST * this.lists.length)) {
      return;
    }
    this.disk ??= new SpillFile();
    for (const list of this.lists.filter(({ cells }) => cells.length > 0)) {
      list.stored.push(this.disk.length);
      this.disk.append([list.cells]);
      list.cells = [];
    }
    this.bytesInMemory = 0;
  }
}
