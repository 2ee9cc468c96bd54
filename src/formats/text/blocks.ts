/** From a file's bytes to blocks of whole UTF-8 lines. */
import { KettleError } from '../../core/errors';
import type { ByteRange, VirtualFile } from '../../core/files/virtual-file';
import { limit, limitExceeded } from '../../core/limits';
import { CR, LF } from '../../core/values/bytes/cursor';
import type { Charset } from '../../core/values/charset';

/** DOS's `copy` and some exports end a file with Ctrl-Z. */
const DOS_END = 26;

/** Where the last whole line of a chunk ends. A CR at its very end may still get its LF. */
function endOfLines(chunk: Buffer): number {
  const feed = chunk.lastIndexOf(LF);
  return 1 + (feed >= 0 || chunk.length < 2 ? feed : chunk.lastIndexOf(CR, -2));
}

async function* inPieces(chunks: AsyncIterable<Buffer>, most: number): AsyncIterable<Buffer> {
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += most) {
      yield chunk.subarray(at, at + most);
    }
  }
}

/** Blocks that each end with a line end. A last line without one gets a CR. */
export async function* lineBlocks(
  chunks: AsyncIterable<Buffer>,
  label: string,
): AsyncIterable<Buffer> {
  const most = limit('PAN_MAX_LINE_BYTES');
  let held: Buffer[] = [];
  let heldLength = 0;
  // A block is what one thread gets, so it is no larger than a thread's whole share.
  for await (const chunk of inPieces(chunks, limit('PAN_BYTES_PER_THREAD'))) {
    const end = endOfLines(chunk);
    if (end > 0) {
      yield heldLength > 0
        ? Buffer.concat([...held, chunk.subarray(0, end)])
        : chunk.subarray(0, end);
      held = [];
      heldLength = 0;
    }
    if (end < chunk.length) {
      held.push(chunk.subarray(end));
    }
    heldLength += chunk.length - end;
    if (heldLength > most) {
      throw limitExceeded('PAN_MAX_LINE_BYTES', `${label} has a line that is too long`);
    }
  }
  if (heldLength === 0) {
    return;
  }
  const rest = Buffer.concat(held);
  const last = rest.at(-1) === DOS_END ? rest.subarray(0, -1) : rest;
  if (last.length > 0) {
    yield last.at(-1) === CR ? last : Buffer.concat([last, Buffer.of(CR)]);
  }
}

/**
 * The lines that start within a range of a file's bytes, for copies of a step that share the file.
 */
export async function* linesWithin(
  file: VirtualFile,
  { start = 0, end = Infinity }: ByteRange,
  encoding: Charset,
): AsyncIterable<Buffer> {
  if (!encoding.asciiSafe) {
    throw new KettleError(`${file} cannot be split in its encoding`);
  }
  let position = Math.max(start - 1, 0);
  let begun = start === 0;
  for await (const chunk of file.read({ start: position })) {
    const first = begun ? 0 : chunk.indexOf(LF) + 1;
    begun ||= first > 0;
    const last =
      position + chunk.length >= end ? chunk.indexOf(LF, Math.max(end - 1 - position, 0)) + 1 : 0;
    if (begun) {
      yield chunk.subarray(first, last || undefined);
    }
    if (last > 0) {
      return;
    }
    position += chunk.length;
  }
}
