import { type BiffRecord, MOST_RECORD_BYTES, record, RECORD } from './records';

/**
 * Adds texts to the shared table of an xls file. They go into records of their own, so that the old
 * ones stay as they are.
 */
export class StringTable {
  private readonly added = new Map<string, number>();
  private readonly table: Buffer;
  private uses = 0;

  constructor(private readonly globals: BiffRecord[]) {
    if (this.place < 0) {
      globals.splice(-1, 0, record(RECORD.strings, Buffer.alloc(8)));
    }
    this.table = globals[this.place].data;
  }

  indexOf(text: string): number {
    this.uses++;
    let index = this.added.get(text);
    if (index === undefined) {
      this.added.set(text, (index = this.table.readUInt32LE(4) + this.added.size));
    }
    return index;
  }

  finish(): void {
    const { globals, table } = this;
    table.writeUInt32LE(table.readUInt32LE(0) + this.uses, 0);
    table.writeUInt32LE(table.readUInt32LE(4) + this.added.size, 4);
    let last = this.place;
    while (globals[last + 1].type === RECORD.continue) {
      last++;
    }
    const blocks = [...this.blocks(globals[last].data)].map((data, at) =>
      record(at === 0 ? globals[last].type : RECORD.continue, data),
    );
    const after = globals.splice(last).slice(1);
    for (const next of [...blocks, ...after]) {
      globals.push(next);
    }
  }

  private get place(): number {
    return this.globals.findIndex(({ type }) => type === RECORD.strings);
  }

  /** A text that goes on in the next record says there again how wide its characters are. */
  private *blocks(begun: Buffer): Iterable<Buffer> {
    let block = Buffer.allocUnsafe(Math.max(MOST_RECORD_BYTES, begun.length));
    let used = begun.copy(block);
    for (const text of this.added.keys()) {
      // JXL reads narrow texts in the platform's encoding, so only ASCII is safe in them.
      const width = /[^\0-\x7f]/.test(text) ? 2 : 1;
      const bytes = Buffer.from(text, width === 2 ? 'utf16le' : 'latin1');
      for (let done = 0, isFirst = true; isFirst || done < bytes.length; isFirst = false) {
        if (!isFirst || used + 5 > MOST_RECORD_BYTES) {
          yield block.subarray(0, used);
          block = Buffer.allocUnsafe(MOST_RECORD_BYTES);
          used = 0;
        }
        if (isFirst) {
          used = block.writeUInt16LE(text.length, used);
        }
        block[used++] = width - 1;
        const room = MOST_RECORD_BYTES - used;
        const copied = bytes.copy(
          block,
          used,
          done,
          Math.min(bytes.length, done + room - (room % width)),
        );
        done += copied;
        used += copied;
      }
    }
    yield block.subarray(0, used);
  }
}
