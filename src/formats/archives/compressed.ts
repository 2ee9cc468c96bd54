import { within } from '../../core/files/byte-range';
import type { FileSystem } from '../../core/files/mounted-file';
import type { VirtualFile } from '../../core/files/virtual-file';

/**
 * A compressed file as a folder. As in Kettle, any name in it means the content, whose size is
 * given as -1.
 */
export function compressedFile(
  outer: VirtualFile,
  decompress: (chunks: AsyncIterable<Buffer>, label: string) => AsyncIterable<Buffer>,
): FileSystem {
  return {
    async stat(path) {
      const info = await outer.stat();
      return info && { type: path === '/' ? 'folder' : 'file', size: -1, modified: info.modified };
    },
    list: async () => [outer.baseName.replace(/(?<=.)\.[^.]*$/, '')],
    read: (_, range) => within(decompress(outer.read(), String(outer)), range),
  };
}
