import { isUtf8 } from 'node:buffer';
import { pipeline } from 'node:stream';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { codeOf, KettleError, messageOf } from '../../core/errors';
import { crc32 } from '../../text/checksums';
import { joined, type VirtualFile } from '../../core/files/virtual-file';
import { charset, UTF8 } from '../../core/values/charset';
import { archiveOpener, bytesAt, type Member, type Seekable, seekable } from './archive';
import { LEAST_FOR_POOL } from './deflate';
import { checkExpansion } from './expansion';

const STORED = 0;
const DEFLATED = 8;
const LOCAL_HEADER = 30;
const LOCAL_SIGNATURE = 0x04034b50;
const UTF8_FLAG = 0x800;
/** The extra field in which some tools repeat a name as UTF-8. */
const UNICODE_PATH = 0x7075;

class Reader extends yauzl.RandomAccessReader {
  constructor(private readonly source: Seekable) {
    super();
  }

  override read(
    into: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, read?: number) => void,
  ): void {
    bytesAt(this.source, position, length).then(
      (bytes) => done(null, bytes.copy(into, offset)),
      done,
    );
  }
}

async function directoryOf(source: Seekable): Promise<Entry[]> {
  const open = promisify<Reader, number, Options, ZipFile>(yauzl.fromRandomAccessReader);
  const archive = await open(new Reader(source), source.size, {
    decodeStrings: false,
    lazyEntries: true,
  });
  const entries: Entry[] = [];
  return new Promise((resolve, reject) => {
    archive.on('entry', (entry: Entry) => entries.push(entry) && archive.readEntry());
    archive
      .on('error', reject)
      .on('end', () => resolve(entries))
      .readEntry();
  });
}

/**
 * A name that is not marked as UTF-8 is in the run's charset, as in Kettle. Where that is UTF-8 and
 * the name is not, it is in the format's own DOS code page.
 */
function nameOf({ generalPurposeBitFlag: flags, fileNameRaw, extraFields }: Entry): string {
  const isMarked = (flags & UTF8_FLAG) !== 0 || extraFields.some(({ id }) => id === UNICODE_PATH);
  if (!isMarked && charset() !== UTF8) {
    return charset().decode(fileNameRaw).replaceAll('\\', '/');
  }
  return yauzl.getFileNameLowLevel(
    isUtf8(fileNameRaw) ? flags | UTF8_FLAG : flags,
    fileNameRaw,
    extraFields,
    false,
  );
}

function damaged(file: VirtualFile, cause: unknown): KettleError {
  return cause instanceof KettleError
    ? cause
    : new KettleError(`${file} is not a whole zip file: ${messageOf(cause)}`, { cause });
}

async function* packedContentOf(source: Seekable, entry: Entry): AsyncIterable<Buffer> {
  const at = entry.relativeOffsetOfLocalHeader;
  const header = await bytesAt(source, at, LOCAL_HEADER);
  const start = at + LOCAL_HEADER + header.readUInt16LE(26) + header.readUInt16LE(28);
  if (header.readUInt32LE(0) !== LOCAL_SIGNATURE || start + entry.compressedSize > source.size) {
    throw new Error(`${nameOf(entry)} is damaged`);
  }
  yield* source.read({ start, end: start + entry.compressedSize });
}

function deflatedOf(file: VirtualFile, source: Seekable, entry: Entry): Member['deflated'] {
  if (entry.compressionMethod !== DEFLATED || entry.isEncrypted()) {
    return undefined;
  }
  return {
    crc32: entry.crc32,
    packedSize: entry.compressedSize,
    async *read() {
      try {
        yield* packedContentOf(source, entry);
      } catch (error) {
        throw damaged(file, error);
      }
    },
  };
}

async function* inflated(packed: AsyncIterable<Buffer>, entry: Entry): AsyncIterable<Buffer> {
  const { compressedSize, uncompressedSize } = entry;
  // With a byte to spare, zlib needs no second chunk to find the end.
  const chunkSize = Math.max(
    zlib.constants.Z_MIN_CHUNK,
    Math.min(uncompressedSize + 1, 256 * 1024),
  );
  if (compressedSize < LEAST_FOR_POOL && uncompressedSize < chunkSize) {
    const bytes = await joined(packed);
    try {
      return yield zlib.inflateRawSync(bytes, { chunkSize, maxOutputLength: chunkSize });
    } catch (error) {
      throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE'
        ? new Error(`${nameOf(entry)} is damaged`)
        : error;
    }
  }
  // The other core inflates some chunks ahead of the reader.
  const options = { chunkSize, readableHighWaterMark: 4 * chunkSize };
  yield* pipeline(packed, zlib.createInflateRaw(options), () => undefined);
}

async function* contentOf(
  file: VirtualFile,
  source: Seekable,
  entry: Entry,
): AsyncIterable<Buffer> {
  const method = entry.compressionMethod;
  if (entry.isEncrypted()) {
    throw new KettleError(`${nameOf(entry)} in ${file} is encrypted, which is not supported`);
  }
  if (method !== STORED && method !== DEFLATED) {
    throw new KettleError(
      `${nameOf(entry)} in ${file} is packed with method ${method}; only Deflate is supported`,
    );
  }
  try {
    const packed = packedContentOf(source, entry);
    const chunks = method === STORED ? packed : inflated(packed, entry);
    let size = 0;
    let sum = 0;
    for await (const chunk of chunks) {
      if ((size += chunk.length) > entry.uncompressedSize) {
        break;
      }
      sum = crc32(chunk, sum);
      yield chunk;
    }
    if (size !== entry.uncompressedSize || sum !== entry.crc32) {
      throw new Error(`${nameOf(entry)} is damaged`);
    }
  } catch (error) {
    throw damaged(file, error);
  }
}

/** In the order of the archive. Reading a member verifies its size and checksum. */
export async function zipMembers(file: VirtualFile): Promise<Member[]> {
  const source = await seekable(file);
  const entries = await directoryOf(source).catch((error: unknown) =>
    Promise.reject(damaged(file, error)),
  );
  checkExpansion(
    String(file),
    source.size,
    entries.reduce((sum, entry) => sum + entry.uncompressedSize, 0),
  );
  return entries.map((entry) => {
    const name = nameOf(entry);
    return {
      name,
      type: name.endsWith('/') ? 'folder' : 'file',
      size: entry.uncompressedSize,
      modified: entry.getLastModDate().getTime(),
      read: () => contentOf(file, source, entry),
      deflated: deflatedOf(file, source, entry),
    };
  });
}

export default archiveOpener(zipMembers);
