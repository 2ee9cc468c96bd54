/**
 * Deflates in blocks that know nothing of each other. So they can be made at any time and side by
 * side, and no compressor is kept between them.
 */
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { ScratchFile } from '../../core/files/scratch-file';

const BLOCK_BYTES = 1024 * 1024;
/** For less, a turn through the thread pool takes longer than the work. */
export const LEAST_FOR_POOL = 32 * 1024;

/** An empty block that ends the stream. */
export const LAST_BLOCK = zlib.deflateRawSync('');

const deflateInPool = promisify(zlib.deflateRaw);
const deflatedForms = new WeakMap<Buffer, Buffer>();

/** The bytes must stay as they are until it is done. */
export async function deflateBlock(bytes: Buffer, level: number): Promise<Buffer> {
  // With room for all of the result, the pool needs only one turn.
  const options = {
    level,
    chunkSize: bytes.length + 1024,
    finishFlush: zlib.constants.Z_SYNC_FLUSH,
  };
  return (
    deflatedForms.get(bytes) ??
    (bytes.length < LEAST_FOR_POOL
      ? zlib.deflateRawSync(bytes, options)
      : deflateInPool(bytes, options))
  );
}

/** Joins small chunks. */
export async function* inBlocks(
  chunks: AsyncIterable<Buffer>,
  most = BLOCK_BYTES,
): AsyncIterable<Buffer> {
  let gathered: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    if (length > 0 && length + chunk.length > most) {
      yield gathered.length === 1 ? gathered[0] : Buffer.concat(gathered);
      gathered = [];
      length = 0;
    }
    gathered.push(chunk);
    length += chunk.length;
  }
  if (length > 0) {
    yield gathered.length === 1 ? gathered[0] : Buffer.concat(gathered);
  }
}

/** Bytes on disk that are bound for an archive. Another core deflates them while more are added. */
export class DeflatedAhead {
  private readonly plain = new ScratchFile();
  private readonly deflated = new ScratchFile();
  /** Where each block ends in `deflated`. */
  private readonly ends: number[] = [];
  private isWorking = false;
  private isClosed = false;

  constructor(private readonly level: number) {}

  append(bytes: Buffer): void {
    this.plain.append(bytes);
    if (!this.isWorking) {
      // After a failure it rests. What is left undone is done, or fails, with the archive.
      this.work().catch(() => undefined);
    }
  }

  /** `deflateBlock` knows those that are done, as long as they are handed on untouched. */
  *blocks(): Iterable<Buffer> {
    const { plain, ends } = this;
    this.isClosed = true;
    for (let block = 0; block * BLOCK_BYTES < plain.size; block++) {
      const start = block * BLOCK_BYTES;
      const bytes = plain.read(start, Math.min(BLOCK_BYTES, plain.size - start));
      if (block < ends.length) {
        const from = ends[block - 1] ?? 0;
        deflatedForms.set(bytes, this.deflated.read(from, ends[block] - from));
      }
      yield bytes;
    }
  }

  close(): void {
    this.isClosed = true;
    this.plain.close();
    this.deflated.close();
  }

  private async work(): Promise<void> {
    const { plain, ends } = this;
    this.isWorking = true;
    while (!this.isClosed && (ends.length + 1) * BLOCK_BYTES <= plain.size) {
      const bytes = plain.read(ends.length * BLOCK_BYTES, BLOCK_BYTES);
      const block = await deflateBlock(bytes, this.level);
      if (!this.isClosed) {
        this.deflated.append(block);
        ends.push(this.deflated.size);
      }
    }
    this.isWorking = false;
  }
}
