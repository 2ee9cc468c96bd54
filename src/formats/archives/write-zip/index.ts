import { KettleError } from '../../../core/errors';
import type { Found } from '../../../core/files/file-list';
import type { Sink, VirtualFile } from '../../../core/files/virtual-file';
import { crc32 } from '../../../text/checksums';
import type { Member } from '../archive';
import { deflateBlock, inBlocks, LAST_BLOCK } from '../deflate';
import { ZipRecords } from './internals';

const DEFAULT_LEVEL = 6;
const WRITE_BYTES = 64 * 1024;

export function asMember({ file, info }: Found, name: string): Member {
  return { ...info, name, read: () => file.read() };
}

/** Packs the content of one member, and counts what the archive must state about it. */
class Packing {
  readonly totals = { crc32: 0, size: 0, packedSize: 0 };

  constructor(private readonly level: number) {}

  async pack(block: Buffer): Promise<Buffer> {
    const { totals, level } = this;
    totals.crc32 = crc32(block, totals.crc32);
    totals.size += block.length;
    const packed = level === 0 ? block : await deflateBlock(block, level);
    totals.packedSize += packed.length;
    return packed;
  }

  end(): Buffer {
    const last = this.level === 0 ? Buffer.alloc(0) : LAST_BLOCK;
    this.totals.packedSize += last.length;
    return last;
  }
}

/** Two blocks are packed at a time. */
async function* packed(member: Member, packing: Packing): AsyncIterable<Buffer> {
  let before: Promise<Buffer> | undefined;
  for await (const block of inBlocks(member.read())) {
    const next = packing.pack(block);
    // It may never be waited for, if the reading or the writing fails.
    next.catch(() => undefined);
    if (before) {
      yield await before;
    }
    before = next;
  }
  if (before) {
    yield await before;
  }
  yield packing.end();
}

async function* bytesOf(
  target: VirtualFile,
  members: readonly Member[],
  level: number,
): AsyncIterable<Buffer> {
  const records = new ZipRecords();
  const names = new Set<string>();
  for (const member of members) {
    const name = member.name.replace(/^\/+([a-z]:\/)?/i, '');
    const mtime = new Date(member.modified);
    if (names.has(name)) {
      throw new KettleError(`${target} would hold ${name} twice`);
    }
    names.add(name);
    if (member.type === 'folder') {
      yield records.folder(name, mtime);
    } else if (member.deflated) {
      yield records.beginFile(name, mtime, true);
      yield* member.deflated.read();
      yield records.endFile({ ...member.deflated, size: member.size });
    } else {
      const packing = new Packing(level);
      yield records.beginFile(name, mtime, level > 0);
      yield* packed(member, packing);
      yield records.endFile(packing.totals);
    }
  }
  yield records.directory();
}

/**
 * Replaces the target only by a complete archive, so members may come from the target itself.
 * `level` is zlib's.
 */
export function writeZip(
  target: VirtualFile,
  members: readonly Member[],
  signal?: AbortSignal,
  level = DEFAULT_LEVEL,
): Promise<void> {
  return target.writeWhole(inBlocks(bytesOf(target, members, level), WRITE_BYTES), signal);
}

/** A zip archive with one member. Each write is packed by itself, so make them large. */
export async function zipSink(sink: Sink, memberName: string): Promise<Sink> {
  const records = new ZipRecords();
  const packing = new Packing(DEFAULT_LEVEL);
  let isOpen = true;
  await sink.write(records.beginFile(memberName, new Date(), true));
  return {
    write: async (bytes) => sink.write(await packing.pack(bytes)),
    async close() {
      if (!isOpen) {
        return;
      }
      isOpen = false;
      try {
        await sink.write(
          Buffer.concat([packing.end(), records.endFile(packing.totals), records.directory()]),
        );
      } finally {
        await sink.close();
      }
    },
  };
}
