import { PassThrough, pipeline } from 'node:stream';
import unbzip2 from 'unbzip2-stream';
import { KettleError, messageOf } from '../../core/errors';
import type { FileSystem } from '../../core/files/mounted-file';
import type { VirtualFile } from '../../core/files/virtual-file';
import { compressedFile } from './compressed';
import { expand } from './expansion';

async function* bunzip(chunks: AsyncIterable<Buffer>, label: string): AsyncIterable<Buffer> {
  try {
    yield* expand(chunks, label, (packed) =>
      pipeline(packed, unbzip2(), new PassThrough(), () => undefined),
    );
  } catch (error) {
    if (error instanceof KettleError) {
      throw error;
    }
    throw new KettleError(`${label} is not a whole bzip2 file: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

export default async function openBzip2(outer: VirtualFile): Promise<FileSystem> {
  return compressedFile(outer, bunzip);
}
