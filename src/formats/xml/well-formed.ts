import { DataError } from '../../core/errors';
import { XmlReader } from './reader';

const ignore = (): void => undefined;

const judge = (): XmlReader =>
  new XmlReader({ open: ignore, close: ignore, text: ignore }, { strict: true });

function asFault(error: unknown): DataError {
  if (error instanceof DataError) {
    return error;
  }
  throw error;
}

/** Why a text is no well-formed document; undefined if it is one. */
export function faultOfXml(text: string): DataError | undefined {
  try {
    const reader = judge();
    reader.write(text);
    reader.end();
    return undefined;
  } catch (error) {
    return asFault(error);
  }
}

/** As `faultOfXml`, for a document that comes in pieces. */
export async function faultOfXmlStream(
  pieces: AsyncIterable<string>,
  signal: AbortSignal,
): Promise<DataError | undefined> {
  try {
    const reader = judge();
    for await (const piece of pieces) {
      signal.throwIfAborted();
      reader.write(piece);
    }
    reader.end();
    return undefined;
  } catch (error) {
    return asFault(error);
  }
}
