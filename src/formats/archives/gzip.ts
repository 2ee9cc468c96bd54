import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, KettleError, messageOf } from '../../core/errors';
import { gzipSink } from './compress';
import type { FileSystem } from '../../core/files/mounted-file';
import type { VirtualFile } from '../../core/files/virtual-file';
import { compressedFile } from './compressed';
import { expand } from './expansion';

/** The content of all members of a gzip file. */
export async function* gunzip(chunks: AsyncIterable<Buffer>, label: string): AsyncIterable<Buffer> {
  try {
    yield* expand(chunks, label, (packed) =>
      pipeline(packed, createGunzip({ chunkSize: 256 * 1024 }), () => undefined),
    );
  } catch (error) {
    if (!codeOf(error)?.startsWith('Z_')) {
      throw error;
    }
    throw new KettleError(`${label} is not a whole gzip file: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

export default async function openGzip(outer: VirtualFile): Promise<FileSystem> {
  return {
    ...compressedFile(outer, gunzip),
    create: async (_, append) => gzipSink(await outer.create({ append })),
  };
}
