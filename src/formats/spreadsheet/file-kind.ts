/** What a file really is, whatever its name and the step's engine say. */
import { KettleError } from '../../core/errors';
import { requireFile } from '../../core/files/file-list';
import type { VirtualFile } from '../../core/files/virtual-file';
import { LATIN1 } from '../../core/values/charset';
import { Decoding } from '../../core/values/decode';

/**
 * `compound` is the container of xls, and of any workbook with a password; `biff` is Excel before
 * version 5.
 */
export type FileKind = 'zip' | 'compound' | 'biff';

function describe(start: Buffer): string {
  const text = new Decoding(LATIN1).whole(start).trimStart();
  if (start.length === 0) {
    return 'it is empty';
  }
  if (text.startsWith('%PDF')) {
    return 'it is a PDF document';
  }
  if (/urn:schemas-microsoft-com:office:spreadsheet/.test(text) && !/<html/i.test(text)) {
    return 'it is an Excel 2003 XML document; save it as xlsx';
  }
  if (
    /^(<|MIME-Version)/i.test(text) &&
    /<(!doctype html|html|table|body|meta|div|style)\b/i.test(text)
  ) {
    return 'it is an HTML page; open it in a spreadsheet program and save it as xlsx';
  }
  if (text.startsWith('<')) {
    return 'it is an XML document';
  }
  return text.includes('\0')
    ? 'its format is unknown'
    : 'it is a text file such as CSV; read it with Text file input';
}

export async function kindOf(file: VirtualFile): Promise<FileKind> {
  await requireFile(file);
  const chunks: Buffer[] = [];
  for await (const chunk of file.read({ start: 0, end: 2048 })) {
    chunks.push(chunk);
  }
  const start = Buffer.concat(chunks);
  const signature = start.toString('hex', 0, 4);
  if (signature.startsWith('504b0')) {
    return 'zip';
  }
  if (signature === 'd0cf11e0') {
    return 'compound';
  }
  if (/^090[0248]..00$/.test(signature)) {
    return 'biff';
  }
  throw new KettleError(`${file} is not a workbook: ${describe(start)}`);
}

export function damaged(file: VirtualFile, cause: unknown): KettleError {
  if (cause instanceof KettleError) {
    return cause;
  }
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new KettleError(`${file} is not a whole workbook: ${reason}`, { cause });
}
