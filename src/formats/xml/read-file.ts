import { DataError, quote } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import { Decoding, type Encoding, wholeText } from '../../core/values/decode';
import { MalformedXmlError } from './reader';

/** The text of an XML document. Bytes that are not UTF-8 as it says make it malformed. */
export async function* xmlText(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  decoding = new Decoding('xml'),
): AsyncIterable<string> {
  for await (const text of decoding.stream(chunks)) {
    const fault = decoding.isUtf8 ? decoding.badByteIn(text) : -1;
    if (fault >= 0) {
      yield text.slice(0, fault);
      throw new MalformedXmlError(
        `the bytes after ${quote(text.slice(Math.max(fault - 40, 0), fault))} are not UTF-8; ` +
          'save it as UTF-8, or name its true encoding',
      );
    }
    yield text;
  }
}

/** As `xmlText`, for a document that is used as a whole. */
export async function* checkedXmlText(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  encoding: Encoding = 'xml',
): AsyncIterable<string> {
  const decoding = new Decoding(encoding);
  for await (const text of xmlText(chunks, decoding)) {
    decoding.check(text, {});
    yield text;
  }
}

export async function readXmlText(file: VirtualFile): Promise<string> {
  try {
    return await wholeText(checkedXmlText(file.read()));
  } catch (error) {
    throw error instanceof DataError ? DataError.from(error, { where: String(file) }) : error;
  }
}
