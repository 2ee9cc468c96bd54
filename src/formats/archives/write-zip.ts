import { type PassThrough, Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import { KettleError } from '../../core/errors';
import type { Found } from '../../core/files/file-list';
import type { VirtualFile } from '../../core/files/virtual-file';
import type { Member } from './archive';

export function asMember({ file, info }: Found, name: string): Member {
  return { ...info, name, read: () => file.read() };
}

/**
 * Replaces the target only by a complete archive, so members may come from the target itself.
 * `level` is zlib's.
 */
export async function writeZip(
  target: VirtualFile,
  members: readonly Member[],
  signal?: AbortSignal,
  level = 6,
): Promise<void> {
  const archive = new ZipFile();
  const output = archive.outputStream as PassThrough;
  const fail = (error: Error): void => void output.destroy(error);
  const names = new Set<string>();
  let reading: Readable | undefined;
  archive.on('error', fail);
  // The reader of the output hears of a failure, but may start only after it.
  output.on('error', () => undefined);
  try {
    for (const member of members) {
      const name = member.name.replace(/^\/+([a-z]:\/)?/i, '');
      const mtime = new Date(member.modified);
      if (names.has(name)) {
        throw new KettleError(`${target} would hold ${name} twice`);
      }
      names.add(name);
      if (member.type === 'folder') {
        archive.addEmptyDirectory(name, { mtime });
      } else {
        archive.addReadStreamLazy(name, { mtime, compressionLevel: level }, (give) =>
          give(
            null,
            (reading = Readable.from(member.read(), { objectMode: false }).on('error', fail)),
          ),
        );
      }
    }
    archive.end();
    await target.writeWhole(output, signal);
  } finally {
    reading?.destroy();
  }
}
