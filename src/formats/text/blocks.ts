/** From a file's bytes to blocks of whole UTF-8 lines. */
import { KettleError } from '../../core/errors';
import type { ByteRange, VirtualFile } from '../../core/files/virtual-file';
import { limit, limitExceeded } from '../../core/limits';
import { CR, LF } from '../../core/values/bytes/cursor';
import { byteOrderMark, type Charset, UTF8 } from '../../core/values/charset';

/** DOS's `copy` and some exports end a file with Ctrl-Z. */
const DOS_END = 26;

/** Hears of a doubt about a file as a whole; `topic` groups doubts of one kind. */
export type Doubt = (topic: string, message: string) => void;

async function* withHead(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (!head) {
      yield chunk;
    } else if ((head = head.length > 0 ? Buffer.concat([head, chunk]) : chunk).length >= 4) {
      yield head;
      head = undefined;
    }
  }
  if (head?.length) {
    yield head;
  }
}

function doubtEncoding(head: Buffer, declared: Charset, doubt: Doubt): void {
  if (/^(1f8b08|504b0304|d0cf11e0)/.test(head.toString('hex', 0, 4))) {
    return doubt('content', 'is compressed or a workbook, not plain text');
  }
  if (declared.id.startsWith('utf') && declared !== UTF8) {
    return;
  }
  if (head.length >= 4 && ((head[0] === 0 && head[2] === 0) || (head[1] === 0 && head[3] === 0))) {
    doubt(
      'encoding',
      `looks like UTF-16 without a byte-order mark; set the encoding to UTF-16${head[0] === 0 ? 'BE' : 'LE'}`,
    );
  } else if (
    declared !== UTF8 &&
    declared.asciiSafe &&
    /^[^\ufffd]*[^\0-\x7f\ufffd][^\ufffd]*\ufffd?$/.test(head.toString('utf8', 0, 65_536))
  ) {
    doubt('encoding', 'looks like UTF-8, which is not the encoding that is set');
  }
}

/** The bytes as UTF-8. A byte-order mark outranks the declared encoding, and is dropped. */
export async function* asUtf8(
  chunks: AsyncIterable<Buffer>,
  declared: Charset,
  doubt: Doubt,
): AsyncIterable<Buffer> {
  let source: Charset | undefined;
  let decoder: ReturnType<Charset['decoder']> | undefined;
  for await (let chunk of withHead(chunks)) {
    if (!source) {
      const mark = byteOrderMark(chunk);
      if (!mark) {
        doubtEncoding(chunk, declared, doubt);
      }
      source = mark?.charset ?? declared;
      decoder = source === UTF8 ? undefined : source.decoder();
      chunk = chunk.subarray(mark?.length);
    }
    if (!decoder) {
      yield chunk;
    } else {
      const text = decoder.write(chunk);
      if (text.includes('\ufffd') && !source.id.startsWith('utf')) {
        doubt('encoding', 'has bytes that are no text in the encoding that is set');
      }
      yield Buffer.from(text);
    }
  }
  const rest = decoder?.end();
  if (rest) {
    yield Buffer.from(rest);
  }
}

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
