/**
 * Tar libraries stream through an archive once. Members are read here in any order, so only their
 * places are noted.
 */
import { count, KettleError } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import { archiveOpener, bytesAt, type Member, seekable } from './archive';

const BLOCK = 512;
const LONGEST_EXTENSION = 1024 * 1024;

function textAt(bytes: Buffer, start: number, length: number): string {
  return bytes.toString('utf8', start, start + length).split('\0')[0];
}

/** Octal digits, or binary for what they cannot hold. */
function numberAt(header: Buffer, start: number, length: number): number {
  return header[start] & 0x80
    ? header.readUIntBE(start + length - 6, 6)
    : parseInt(textAt(header, start, length), 8) || 0;
}

function isSound(header: Buffer): boolean {
  return (
    header.reduce((sum, byte, at) => sum + (at >= 148 && at < 156 ? 32 : byte), 0) ===
    numberAt(header, 148, 8)
  );
}

function nameIn(header: Buffer): string {
  const folder = textAt(header, 257, 6) === 'ustar' ? textAt(header, 345, 155) : '';
  return (folder && `${folder}/`) + textAt(header, 0, 100);
}

async function tarMembers(file: VirtualFile): Promise<Member[]> {
  const source = await seekable(file);
  const members: Member[] = [];
  /** What GNU and POSIX extension headers say about the next member. */
  let next: Partial<Record<string, string>> = {};
  for (let at = 0; ;) {
    const broken = (why: string): KettleError =>
      new KettleError(`${file} is not a whole tar file: ${why}`);
    const header = await bytesAt(source, at, BLOCK);
    if (header.length < BLOCK) {
      throw broken('it ends too early');
    }
    if (header.every((byte) => byte === 0)) {
      return members;
    }
    const kind = textAt(header, 156, 1) || '0';
    const start = at + BLOCK;
    const size = Number(next.size ?? numberAt(header, 124, 12));
    if (!isSound(header) || !(size >= 0)) {
      throw broken(`the header at byte ${count(at)} is damaged`);
    }
    at = start + Math.ceil(size / BLOCK) * BLOCK;
    if ('LKx'.includes(kind)) {
      const extension = textAt(
        await bytesAt(source, start, Math.min(size, LONGEST_EXTENSION)),
        0,
        size,
      );
      if (kind === 'L') {
        next.path = extension;
      }
      if (kind === 'x') {
        for (const [, key, value] of extension.matchAll(/^\d+ (path|size)=(.*)$/gm)) {
          next[key] = value;
        }
      }
      continue;
    }
    const name = next.path ?? nameIn(header);
    next = {};
    if (!'057'.includes(kind)) {
      continue;
    }
    members.push({
      name,
      type: kind === '5' || name.endsWith('/') ? 'folder' : 'file',
      size,
      modified: numberAt(header, 136, 12) * 1000,
      read: () => source.read({ start, end: start + size }),
    });
  }
}

export default archiveOpener(tarMembers);
