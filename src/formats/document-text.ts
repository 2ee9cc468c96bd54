/** The text of an XML, JSON or YAML file, in whichever encoding it turns out to be. */
import { isAscii, isUtf8 } from 'node:buffer';
import { DataError, messageOf } from '../core/errors';
import { byteOrderMark, type Charset, charset, type Decoder, UTF8 } from '../core/values/charset';

/** Hears of what is doubtful but can be read: `Activity.warn`. */
export type Warn = (topic: string, message: () => string) => void;

export interface EncodingRules {
  /** An encoding that outranks the one that an XML declaration names. */
  readonly preferred?: string;
  /** An encoding to try when the bytes are not UTF-8 after all. */
  readonly fallback?: string;
  /** Bytes that are not UTF-8 are a warning, not an error. */
  readonly lenient?: boolean;
}

const HEAD_BYTES = 256;
const PIECE_BYTES = 64 * 1024;
const REPLACEMENT = Buffer.from('\ufffd');

/**
 * Pieces that are small enough to make one batch of rows. The first is long enough to hold a
 * declaration.
 */
async function* piecesOf(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (let chunk of chunks) {
    if (head) {
      chunk = head.length > 0 ? Buffer.concat([head, chunk]) : chunk;
      head = chunk.length < HEAD_BYTES ? chunk : undefined;
    }
    for (let at = 0; !head && at < chunk.length; at += PIECE_BYTES) {
      yield chunk.subarray(at, at + PIECE_BYTES);
    }
  }
  if (head?.length) {
    yield head;
  }
}

/** Without a mark, the zeros beside the first, ASCII character tell. */
function wideCharset(head: Buffer): Charset | undefined {
  if (head[0] === 0) {
    return charset(head[1] === 0 ? 'UTF-32BE' : 'UTF-16BE');
  }
  return head[1] === 0
    ? charset(head[2] === 0 && head[3] === 0 ? 'UTF-32LE' : 'UTF-16LE')
    : undefined;
}

/** The last character may be cut off. */
const looksLikeUtf8 = (bytes: Buffer): boolean =>
  [0, 1, 2, 3].some((cut) => {
    const whole = bytes.subarray(0, bytes.length - cut);
    return !isAscii(whole) && isUtf8(whole);
  });

/** Chooses at the first bytes outside ASCII. */
function narrowCharset(bytes: Buffer, names: readonly (string | undefined)[], warn: Warn): Charset {
  // A declaration that could be read in single bytes is wrong about UTF-16.
  const [wanted = UTF8, ...others] = names.flatMap((name) =>
    name && !/^(utf-?(16|32)|ucs|unicode)/i.test(name) ? [charset(name)] : [],
  );
  const fits = looksLikeUtf8(bytes);
  if (wanted === UTF8) {
    return fits || (isAscii(bytes.subarray(0, -3)) && bytes.length === PIECE_BYTES)
      ? UTF8
      : (others.find((other) => other !== UTF8) ?? UTF8);
  }
  if (fits && wanted.asciiSafe) {
    warn(
      'wrong encoding',
      () =>
        `it is read as ${names.find(Boolean)}, but its bytes look like UTF-8, so letters may be garbled`,
    );
  }
  return wanted;
}

export async function* documentText(
  chunks: AsyncIterable<Buffer>,
  rules: EncodingRules,
  warn: Warn,
): AsyncIterable<string> {
  let chosen: Charset | undefined;
  let decoder: Decoder | undefined;
  let declared: string | undefined;
  let previous: Buffer | undefined;
  let offset = 0;

  function checked(text: string, bytes: Buffer): string {
    if (chosen !== UTF8 || !text.includes('\ufffd')) {
      return text;
    }
    if (Buffer.concat([previous?.subarray(-2) ?? bytes, bytes]).includes(REPLACEMENT)) {
      return text;
    }
    const at = offset + Buffer.byteLength(text.slice(0, text.indexOf('\ufffd'))) + 1;
    const fault = `the bytes near number ${at} are not UTF-8; save it as UTF-8${rules.lenient ? '' : ', or name its encoding in its XML declaration'}`;
    if (!rules.lenient) {
      throw new DataError(fault);
    }
    warn('wrong encoding', () => fault);
    return text;
  }

  for await (let bytes of piecesOf(chunks)) {
    if (!previous) {
      const mark = byteOrderMark(bytes);
      chosen = mark?.charset ?? wideCharset(bytes);
      bytes = bytes.subarray((offset = mark?.length ?? 0));
      declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(
        bytes.toString('latin1', 0, HEAD_BYTES),
      )?.[1];
    }
    if (!chosen && !isAscii(bytes)) {
      chosen = narrowCharset(
        bytes,
        [rules.preferred, declared ?? (rules.preferred ? undefined : 'UTF-8'), rules.fallback],
        warn,
      );
    }
    yield chosen
      ? checked((decoder ??= chosen.decoder()).write(bytes), bytes)
      : bytes.toString('latin1');
    offset += bytes.length;
    previous = bytes;
  }
  yield checked(decoder?.end() ?? '', Buffer.alloc(0));
}

export async function wholeText(pieces: AsyncIterable<string> | string): Promise<string> {
  if (typeof pieces === 'string') {
    return pieces;
  }
  const all: string[] = [];
  for await (const piece of pieces) {
    all.push(piece);
  }
  return all.join('');
}

/**
 * The document's name as the place of an error, unless that is a warning which -strict has raised
 * and has it already.
 */
export function placeOf(error: unknown, name: string): string | undefined {
  return messageOf(error).startsWith(`${name}: `) ? undefined : name;
}
