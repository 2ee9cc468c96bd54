import { gzipSink } from '../compress';
import { gunzip } from '../decompress';
import type { FileSystem } from '../mounted-file';
import type { VirtualFile } from '../virtual-file';
import { compressedFile } from './compressed';

export default async function openGzip(outer: VirtualFile): Promise<FileSystem> {
  return { ...compressedFile(outer, gunzip), create: async (_, append) => gzipSink(await outer.create({ append })) };
}
