/**
 * All that we use of yazl beyond its declarations. Its version is pinned for this. It makes the
 * records of an archive, but cannot take content that is packed already, and looks through all
 * members for each one that it writes.
 */
import { ZipFile } from 'yazl';
import { isFunction, requireInternals } from '../../../core/internals';

export interface Totals {
  readonly crc32: number;
  readonly size: number;
  readonly packedSize: number;
}

interface Entry {
  crc32: number;
  uncompressedSize: number;
  compressedSize: number;
  state: number;
  utf8FileName: Buffer;
  getDataDescriptor(): Buffer;
}

interface Archive extends Omit<ZipFile, 'outputStream'> {
  entries: Entry[];
  outputStream: { write(record: Buffer): void; end(): void };
  outputStreamCursor: number;
}

const FILE_DATA_DONE = 3;

/** The bytes of an archive that stand between and after the contents of its members. */
export class ZipRecords {
  private readonly archive = new ZipFile() as unknown as Archive;
  private readonly finished: Entry[] = [];
  private readonly made: Buffer[] = [];

  constructor() {
    const { archive } = this;
    requireInternals('yazl', {
      'ZipFile.entries': Array.isArray(archive.entries),
      'ZipFile.outputStreamCursor': archive.outputStreamCursor === 0,
    });
    archive.outputStream = { write: (record) => this.made.push(record), end: () => undefined };
  }

  folder(name: string, mtime: Date): Buffer {
    this.archive.addEmptyDirectory(name, { mtime });
    this.finished.push(...this.archive.entries.splice(0));
    return this.take();
  }

  beginFile(name: string, mtime: Date, compress: boolean): Buffer {
    this.archive.addReadStreamLazy(name, { mtime, compress }, () => undefined);
    return this.take();
  }

  endFile({ crc32, size, packedSize }: Totals): Buffer {
    const [entry] = this.archive.entries.splice(0);
    requireInternals('yazl', { 'Entry.getDataDescriptor': isFunction(entry.getDataDescriptor) });
    entry.crc32 = crc32;
    entry.uncompressedSize = size;
    entry.compressedSize = packedSize;
    entry.state = FILE_DATA_DONE;
    // Each name would keep a whole page of Node's pool of buffers.
    entry.utf8FileName = Buffer.alloc(entry.utf8FileName.length, entry.utf8FileName);
    const descriptor = entry.getDataDescriptor();
    this.archive.outputStreamCursor += packedSize + descriptor.length;
    this.finished.push(entry);
    return descriptor;
  }

  directory(): Buffer {
    this.archive.entries = this.finished;
    this.archive.end();
    return this.take();
  }

  private take(): Buffer {
    return Buffer.concat(this.made.splice(0));
  }
}
