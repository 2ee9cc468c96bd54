import type { TextRecord } from '../../../formats/text/open-text';

/** All in lines, and 0 for what the file does not have. */
export interface PageShape {
  readonly header: number;
  readonly footer: number;
  /** The further lines that each record is wrapped onto. */
  readonly wraps: number;
  /** The records of a page. With pages, header and footer repeat on each. */
  readonly perPage: number;
}

function joined(parts: readonly TextRecord[]): TextRecord {
  return { line: parts[0].line, text: parts.map(({ text }) => text).join('') };
}

/** Tells a file's data from its headers and footers, and joins wrapped lines. */
export class PageLayout {
  /** Lines wait here until it is sure that they are not the file's footer. */
  private readonly held: TextRecord[] = [];
  private toSkip: number;
  private onPage = 0;
  private readonly wrapped: TextRecord[] = [];

  constructor(
    private readonly shape: PageShape,
    /** Hears of each line that counts as input, with the record if it is data. */
    private readonly onLine: (data?: TextRecord) => void,
  ) {
    this.toSkip = shape.header;
  }

  get inHeader(): boolean {
    return this.toSkip > 0;
  }

  /** Every line from here on is one record. */
  get isPlain(): boolean {
    return this.toSkip + this.shape.footer + this.shape.wraps + this.shape.perPage === 0;
  }

  add(record: TextRecord): void {
    const { footer, perPage } = this.shape;
    if (this.toSkip > 0) {
      this.toSkip--;
      this.onLine();
    } else if (perPage > 0 || footer === 0) {
      this.addData(record);
    } else if (this.held.push(record) > footer) {
      this.addData(this.held.shift() as TextRecord);
    }
  }

  end(): void {
    if (this.wrapped.length > 0) {
      this.finishRecord(joined(this.wrapped.splice(0)));
    }
    // Kettle counts one line for the whole footer.
    if (this.held.length > 0) {
      this.onLine();
    }
  }

  private addData(record: TextRecord): void {
    const { wraps } = this.shape;
    if (wraps === 0) {
      this.finishRecord(record);
    } else if (this.wrapped.push(record) > wraps) {
      this.finishRecord(joined(this.wrapped.splice(0)));
    }
  }

  private finishRecord(record: TextRecord): void {
    const { header, footer, perPage } = this.shape;
    this.onLine(record);
    if (++this.onPage !== perPage) {
      return;
    }
    this.onPage = 0;
    this.toSkip = footer + header;
  }
}
