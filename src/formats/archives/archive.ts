/**
 * What the archive formats share: random access to the outer file, and the members as a read-only
 * file system.
 */
import { KettleError } from '../../core/errors';
import { within } from '../../core/files/byte-range';
import { normalPath } from '../../core/files/file-name';
import type { FileSystem } from '../../core/files/mounted-file';
import { ScratchFile } from '../../core/files/scratch-file';
import {
  type ByteRange,
  type FileInfo,
  joined,
  type VirtualFile,
} from '../../core/files/virtual-file';

export interface Member extends FileInfo {
  /** As it is stored, so it may hold `..`. */
  readonly name: string;
  read(): AsyncIterable<Buffer>;
  /** Its content as a zip archive holds it, which another can take over as it is. */
  readonly deflated?: {
    readonly crc32: number;
    readonly packedSize: number;
    readonly read: () => AsyncIterable<Buffer>;
  };
}

export interface Seekable {
  readonly size: number;
  read(range: Required<ByteRange>): AsyncIterable<Buffer>;
}

const CHUNK = 256 * 1024;
const AHEAD = 32 * 1024;
const MOST_REMEMBERED = 8;
const copies = new FinalizationRegistry<ScratchFile>((copy) => copy.close());

/** Headers and small members lie side by side, so the file is opened once for many of them. */
function readingAhead(file: VirtualFile): Seekable['read'] {
  let held: { start: number; bytes: Buffer } = { start: 0, bytes: Buffer.alloc(0) };
  return async function* ({ start, end }) {
    if (end - start > AHEAD) {
      return yield* file.read({ start, end });
    }
    if (start < held.start || end > held.start + held.bytes.length) {
      held = { start, bytes: await file.readAll({ start, end: start + AHEAD }) };
    }
    const part = held.bytes.subarray(start - held.start, end - held.start);
    if (part.length > 0) {
      yield Buffer.from(part);
    }
  };
}

/** A local file as it is; any other as a temporary copy, which lasts as long as it is used. */
export async function seekable(file: VirtualFile): Promise<Seekable> {
  if (file.localPath) {
    const info = await file.stat();
    if (info?.type !== 'file') {
      throw new KettleError(`the archive ${file} ${info ? 'is a folder' : 'does not exist'}`);
    }
    return { size: info.size, read: readingAhead(file) };
  }
  const copy = new ScratchFile();
  const source = {
    size: 0,
    async *read({ start, end }: Required<ByteRange>) {
      for (let at = start; at < Math.min(end, source.size); at += CHUNK) {
        yield copy.read(at, Math.min(CHUNK, end - at, source.size - at));
      }
    },
  };
  copies.register(source, copy);
  for await (const chunk of file.read()) {
    copy.append(chunk);
  }
  source.size = copy.size;
  return source;
}

export function bytesAt(source: Seekable, start: number, length: number): Promise<Buffer> {
  return joined(source.read({ start, end: start + length }));
}

function fileSystemOf(
  outer: VirtualFile,
  members: readonly Member[],
  modified: number,
): FileSystem {
  const files = new Map<string, Member>();
  const folders = new Map<string, Set<string>>([['/', new Set()]]);
  for (const member of members) {
    const path = normalPath(member.name);
    if (member.type === 'file') {
      files.set(path, member);
    } else if (!folders.has(path)) {
      folders.set(path, new Set());
    }
    let parent = '';
    for (const part of path.split('/').filter(Boolean)) {
      folders.set(parent || '/', (folders.get(parent || '/') ?? new Set<string>()).add(part));
      parent += `/${part}`;
    }
  }
  const lacks = (what: string, path: string): never => {
    throw new KettleError(`the archive ${outer} has no ${what} ${path}`);
  };
  return {
    stat: async (path) =>
      files.get(path) ?? (folders.has(path) ? { type: 'folder', size: 0, modified } : undefined),
    list: async (path) => [...(folders.get(path) ?? lacks('folder', path))],
    read: (path, range) => within((files.get(path) ?? lacks('file', path)).read(), range),
  };
}

/**
 * Opens the archives of one format. The list of members is read again only if the outer file has
 * changed.
 */
export function archiveOpener(
  membersOf: (file: VirtualFile) => Promise<Member[]>,
): (outer: VirtualFile) => Promise<FileSystem> {
  const opened = new Map<string, FileSystem>();
  return async (outer) => {
    const info = await outer.stat();
    if (!info) {
      return { stat: async () => undefined, read: () => outer.read() };
    }
    const key = `${outer.uri} ${info.size} ${info.modified}`;
    const system = opened.get(key) ?? fileSystemOf(outer, await membersOf(outer), info.modified);
    if (!opened.has(key) && opened.size >= MOST_REMEMBERED) {
      opened.clear();
    }
    opened.set(key, system);
    return system;
  };
}
