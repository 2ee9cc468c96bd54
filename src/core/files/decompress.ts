import { once } from 'node:events';
import { pipeline, type Readable } from 'node:stream';
import { promisify } from 'node:util';
import type { Entry, Options, ZipFile } from 'yauzl';
import { createGunzip } from 'node:zlib';
import { codeOf, KettleError, messageOf } from '../errors';
import type { VirtualFile } from './virtual-file';

/** The content of all members of a gzip file. */
export async function* gunzip(chunks: AsyncIterable<Buffer>, label: string): AsyncIterable<Buffer> {
  try {
    yield* pipeline(chunks, createGunzip({ chunkSize: 256 * 1024 }), () => undefined);
  } catch (error) {
    if (!codeOf(error)?.startsWith('Z_')) throw error;
    throw new KettleError(`${label} is not a whole gzip file: ${messageOf(error)}`, { cause: error });
  }
}

async function openZip(file: VirtualFile): Promise<ZipFile> {
  const { default: yauzl } = await import('yauzl');
  const options = { lazyEntries: true, autoClose: false };
  return file.localPath
    ? promisify<string, Options, ZipFile>(yauzl.open)(file.localPath, options)
    : promisify<Buffer, Options, ZipFile>(yauzl.fromBuffer)(await file.readAll(), options);
}

/** The content of the first file in a zip archive. */
export async function* firstZipMember(file: VirtualFile): AsyncIterable<Buffer> {
  let archive: ZipFile | undefined;
  try {
    archive = await openZip(file);
    if (archive.entryCount === 0) return;
    archive.readEntry();
    const [member] = (await once(archive, 'entry')) as [Entry];
    yield* await promisify<Entry, Readable>(archive.openReadStream.bind(archive))(member);
  } catch (error) {
    throw new KettleError(`${file} is not a whole zip file: ${messageOf(error)}`, { cause: error });
  } finally {
    archive?.close();
  }
}
