/** Members are read in any order, so one pass through the archive only notes their places. */
import { KettleError, messageOf } from '../../../core/errors';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { archiveOpener, bytesAt, type Member, seekable, type Seekable } from '../archive';
import { headersOf } from './internals';

const BLOCK = 512;
const END_MARK = Buffer.alloc(BLOCK);
const TYPES: Partial<Record<string, Member['type']>> = {
  file: 'file',
  'contiguous-file': 'file',
  directory: 'folder',
};

/** tar-stream needs no end mark, so it takes an archive that is cut between members for whole. */
async function membersUpToEndMark(source: Seekable): Promise<Member[]> {
  const endsAt = async (at: number): Promise<boolean> =>
    END_MARK.equals(await bytesAt(source, Math.ceil(at / BLOCK) * BLOCK, BLOCK));
  const members: Member[] = [];
  if (await endsAt(0)) {
    return members;
  }
  const bytes = source.read({ start: 0, end: source.size });
  for await (const { name, type: kind, size, mtime, byteOffset: start } of headersOf(bytes)) {
    const type = name.endsWith('/') && kind === 'file' ? 'folder' : TYPES[kind];
    const end = start + size;
    if (type) {
      const read = (): AsyncIterable<Buffer> => source.read({ start, end });
      members.push({ name, type, size, modified: mtime.getTime(), read });
    }
    if (await endsAt(end)) {
      return members;
    }
  }
  throw new Error('it ends too early');
}

async function tarMembers(file: VirtualFile): Promise<Member[]> {
  const source = await seekable(file);
  return membersUpToEndMark(source).catch((cause: unknown) => {
    throw cause instanceof KettleError
      ? cause
      : new KettleError(`${file} is not a whole tar file: ${messageOf(cause)}`, { cause });
  });
}

export default archiveOpener(tarMembers);
