import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, KettleError, messageOf } from '../errors';
import { expand } from './archives/expansion';
import type { VirtualFile } from './virtual-file';

/** The content of all members of a gzip file. */
export async function* gunzip(chunks: AsyncIterable<Buffer>, label: string): AsyncIterable<Buffer> {
  try {
    yield* expand(chunks, label, (packed) =>
      pipeline(packed, createGunzip({ chunkSize: 256 * 1024 }), () => undefined),
    );
  } catch (error) {
    if (!codeOf(error)?.startsWith('Z_')) throw error;
    throw new KettleError(`${label} is not a whole gzip file: ${messageOf(error)}`, { cause: error });
  }
}

/** The content of the first file in a zip archive. */
export async function* firstZipMember(file: VirtualFile): AsyncIterable<Buffer> {
  const { zipMembers } = await import('./archives/zip');
  yield* (await zipMembers(file)).find(({ type }) => type === 'file')?.read() ?? [];
}
