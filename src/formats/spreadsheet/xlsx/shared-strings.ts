import { ScratchFile } from '../../../core/files/scratch-file';

const MOST_HELD_BYTES = 24 * 1024 * 1024;
const BYTES_PER_STRING = 48;
const PAGE = 4096;

/**
 * The table of a workbook's texts: the first in memory, since those recur the most, and the others
 * on disk.
 */
export class SharedStrings {
  private readonly held: string[] = [];
  private heldBytes = 0;
  private readonly disk = new ScratchFile();
  private unwritten: string[] = [];
  /** Where each text on disk starts, and where the last ends. */
  private offsets = new Float64Array(1024);
  private stored = 0;
  private page: Buffer = Buffer.alloc(0);
  private pageStart = 0;

  add(text: string): void {
    if (this.heldBytes < MOST_HELD_BYTES) {
      this.heldBytes += text.length * 2 + BYTES_PER_STRING;
      this.held.push(text);
      return;
    }
    if (this.stored + 1 === this.offsets.length) {
      const larger = new Float64Array(this.offsets.length * 2);
      larger.set(this.offsets);
      this.offsets = larger;
    }
    this.offsets[this.stored + 1] = this.offsets[this.stored++] + Buffer.byteLength(text);
    if (this.unwritten.push(text) === 1000) {
      this.flush();
    }
  }

  at(index: number): string {
    if (index < this.held.length) {
      return this.held[index];
    }
    const at = index - this.held.length;
    if (!(at < this.stored)) {
      throw new Error(`it lacks its text number ${index}`);
    }
    if (this.unwritten.length > 0) {
      this.flush();
    }
    const start = this.offsets[at];
    const end = this.offsets[at + 1];
    if (start < this.pageStart || end > this.pageStart + this.page.length) {
      this.page = this.disk.read(
        start,
        Math.min(Math.max(PAGE, end - start), this.disk.size - start),
      );
      this.pageStart = start;
    }
    return this.page.toString('utf8', start - this.pageStart, end - this.pageStart);
  }

  close(): void {
    this.disk.close();
  }

  private flush(): void {
    this.disk.append(Buffer.from(this.unwritten.join('')));
    this.unwritten = [];
  }
}
