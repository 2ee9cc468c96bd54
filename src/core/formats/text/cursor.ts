import { CR, LF } from './blocks';
import type { BytePosition } from './value-readers';

/** V8 copies a shorter substring; a longer one would keep the whole block alive for as long as the value lives. */
const SHORT = 13;

/** A place in a block of whole lines. */
export class Cursor implements BytePosition {
  bytes: Buffer = Buffer.alloc(0);
  at = 0;
  /** The number of lines before `at`, in the whole file. */
  line = 0;
  /** What ended the line that `nextLine` gave. */
  ending = '';
  /** Set by a quick reader that meets something it does not know. */
  irregular = false;
  /** A line with a value beyond so many cells is irregular. */
  mostCells = Infinity;
  private latin1 = '';

  start(block: Buffer): void {
    this.bytes = block;
    this.latin1 = block.toString('latin1');
    this.at = 0;
  }

  get atEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  /** `bits` is all its bytes ORed together, which tells whether they are ASCII. */
  text(start: number, end: number, bits: number): string {
    if (bits > 127) return this.bytes.toString('utf8', start, end);
    return end - start < SHORT ? this.latin1.substring(start, end) : this.bytes.toString('latin1', start, end);
  }

  /** With `joinsCrLf` off, CR and LF each end a line of their own. */
  nextLine(joinsCrLf: boolean): string {
    const { bytes, at: start } = this;
    let end = start;
    while (bytes[end] !== LF && bytes[end] !== CR) end++;
    this.ending = bytes[end] === LF ? '\n' : joinsCrLf && bytes[end + 1] === LF ? '\r\n' : '\r';
    this.at = end + this.ending.length;
    this.line++;
    return bytes.toString('utf8', start, end);
  }
}
