import type { Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { gunzipSync, gzipSync } from 'node:zlib';

const MOST_CHARACTERS = 2_000_000;
const LONGEST_LINE = 100_000;

/** The latest lines of one run. They are numbered from its start, so a caller can page through. */
export class RunLog {
  /** The number of lines so far. */
  count = 0;
  private lines: string[] = [];
  private characters = 0;
  /** The lines of a run that has ended. */
  private packed: Buffer | undefined;

  constructor(private readonly mostLines: number) {}

  add(line: string): void {
    this.count++;
    this.lines.push(line);
    this.characters += line.length;
    if (this.lines.length > 2 * this.mostLines || this.characters > 2 * MOST_CHARACTERS) {
      this.trim();
    }
  }

  follow(stream: Readable): void {
    const decoder = new StringDecoder();
    let rest = '';
    stream.on('data', (bytes: Buffer) => {
      const lines = (rest + decoder.write(bytes)).split('\n');
      const isOverlong = lines[lines.length - 1].length > LONGEST_LINE;
      rest = isOverlong ? '' : (lines.pop() ?? '');
      lines.forEach((line) => this.add(line));
    });
    stream.on('end', () => rest && this.add(rest));
  }

  /** The lines after the first `from`, as far as they are kept. */
  textFrom(from: number): string {
    const kept = this.packed
      ? (JSON.parse(gunzipSync(this.packed).toString()) as string[])
      : this.lines;
    const wanted = Math.min(Math.max(this.count - from, 0), kept.length, this.mostLines);
    return kept
      .slice(kept.length - wanted)
      .map((line) => `${line}\n`)
      .join('');
  }

  close(): void {
    this.trim();
    this.packed = gzipSync(JSON.stringify(this.lines.splice(0)));
  }

  private trim(): void {
    let first = 0;
    while (this.lines.length - first > this.mostLines || this.characters > MOST_CHARACTERS) {
      this.characters -= this.lines[first++].length;
    }
    this.lines = this.lines.slice(first);
  }
}
