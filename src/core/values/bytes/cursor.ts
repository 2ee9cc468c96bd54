import { RecentTexts, SHORT_TEXT } from './recent-texts';

export const LF = 10;
export const CR = 13;

const recent = new RecentTexts();

/** A place in a block of bytes, usually of whole lines. */
export class Cursor {
  bytes: Buffer = Buffer.alloc(0);
  view: DataView = new DataView(this.bytes.buffer);
  at = 0;
  /** The number of lines before `at`, in the whole file. */
  line = 0;
  /** What ended the line that `nextLine` gave. */
  ending = '';
  /** Set by a quick reader that meets something it does not know. */
  irregular = false;
  /** A line with a value beyond so many cells is irregular. */
  mostCells = Infinity;
  private latin1: string | undefined;

  start(block: Buffer): void {
    this.bytes = block;
    this.view = new DataView(block.buffer, block.byteOffset, block.length);
    this.latin1 = undefined;
    this.at = 0;
  }

  get atEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  /** `bits` is all its bytes ORed together, which tells whether they are ASCII. */
  text(start: number, end: number, bits: number): string {
    return bits < 128 && end - start < SHORT_TEXT
      ? (this.latin1 ??= this.bytes.toString('latin1')).substring(start, end)
      : recent.decode(this.bytes, this.view, start, end);
  }

  /** With `joinsCrLf` off, CR and LF each end a line of their own. */
  nextLine(joinsCrLf: boolean): string {
    const { bytes, at: start } = this;
    let end = start;
    while (bytes[end] !== LF && bytes[end] !== CR) {
      end++;
    }
    if (bytes[end] === LF) {
      this.ending = '\n';
    } else {
      this.ending = joinsCrLf && bytes[end + 1] === LF ? '\r\n' : '\r';
    }
    this.at = end + this.ending.length;
    this.line++;
    return bytes.toString('utf8', start, end);
  }
}
