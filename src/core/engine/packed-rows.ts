/** Rows of one layout as bytes, with only the fields that are wanted. */
import { compile } from '../compile';
import { NO_ROOM, Page } from '../values/bytes/page';
import { VALUE_BYTES, ValueReader, writeValue } from '../values/bytes/value-codec';
import type { Row } from '../values/value';

/** Writes a row at a byte of the page, and gives the byte after it. */
export type RowWriter = (page: Page, at: number, row: Readonly<Row>) => number;

const FIRST_BYTES = 64 * 1024;

const placesOf = (wanted: readonly boolean[]): number[] =>
  wanted.flatMap((isWanted, at) => (isWanted ? at : []));

/** The bytes of a row apart from its texts, at most. */
export const fixedBytes = (wanted: readonly boolean[]): number =>
  VALUE_BYTES * (1 + placesOf(wanted).length);

/** A row without wanted fields still takes a byte, so that it can be counted. */
export function valuesWriter(wanted: readonly boolean[]): RowWriter {
  const values = wanted.includes(true) ? placesOf(wanted).map((at) => `row[${at}]`) : ['null'];
  const writes = values.map(
    (value) => `if ((at = writeValue(page, at, ${value})) === ${NO_ROOM}) return at;`,
  );
  return compile({ writeValue }, `(page, at, row) => { ${writes.join('\n')} return at; }`);
}

/** Gathers rows in a page that grows as needed. */
export class Packer {
  private page: Page;
  private end = 0;

  /** `reserve` is the most that `write` adds to a row's texts. */
  constructor(
    private readonly write: RowWriter,
    private readonly reserve: number,
  ) {
    this.page = this.pageOf(FIRST_BYTES);
  }

  static ofValues(wanted: readonly boolean[]): Packer {
    return new Packer(valuesWriter(wanted), fixedBytes(wanted));
  }

  encode(rows: readonly Readonly<Row>[]): void {
    for (let at = 0; at < rows.length;) {
      const { page } = this;
      const end = this.end > page.limit ? NO_ROOM : this.write(page, this.end, rows[at]);
      if (end === NO_ROOM) {
        this.page = this.pageOf(2 * page.bytes.length);
        page.bytes.copy(this.page.bytes, 0, 0, this.end);
      } else {
        this.end = end;
        at++;
      }
    }
  }

  /** What was added, valid until the next `encode`. It starts again. */
  take(): Buffer {
    const packed = this.page.bytes.subarray(0, this.end);
    this.end = 0;
    return packed;
  }

  private pageOf(bytes: number): Page {
    return new Page(4 * Math.ceil((bytes + this.reserve) / 4), this.reserve);
  }
}

/** Gives the rows of some bytes in batches. The fields that were left out are null. */
export type Unpacker = (bytes: Uint8Array, batchSize: number) => Generator<Row[]>;

interface UnpackSettings {
  /** Each row starts at a multiple of four bytes. */
  readonly isAligned?: boolean;
  /** Steps may keep the texts for long. */
  readonly copies?: boolean;
}

export function unpacker(wanted: readonly boolean[], settings: UnpackSettings = {}): Unpacker {
  const cells = wanted.map((isWanted) => (isWanted ? 'values.next()' : 'null'));
  const read = compile<(values: ValueReader, end: number, most: number) => Row[]>(
    {},
    `(values, end, most) => {
      const rows = [];
      while (values.at < end && rows.length < most) {
        ${wanted.includes(true) ? '' : 'values.next();'}
        rows.push([${cells.join()}]);
        ${settings.isAligned ? 'values.at = (values.at + 3) & -4;' : ''}
      }
      return rows;
    }`,
  );
  return function* ({ buffer, byteOffset, length }, batchSize) {
    const bytes = Buffer.from(buffer, byteOffset, length);
    const view = new DataView(buffer, byteOffset, length);
    const values = new ValueReader({ bytes, view }, length, settings.copies);
    while (values.at < length) {
      yield read(values, length, batchSize);
    }
  };
}
