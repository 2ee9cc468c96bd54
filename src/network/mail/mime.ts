/** The parts and headers of a message. */
import { buffer } from 'node:stream/consumers';
import mailsplit, { type MimeNode, type SplitterChunk } from '@zone-eu/mailsplit';
import { type AddressObject, type ParsedMail, simpleParser } from 'mailparser';
import { charset, LATIN1 } from '../../core/values/charset';

export interface Part {
  readonly node: MimeNode;
  readonly chunks: Buffer[];
}

/** Those that hold no others. An enclosed message stays one part. */
export async function partsOf(source: Buffer): Promise<Part[]> {
  const parts: Part[] = [];
  const splitter = new mailsplit.Splitter({ ignoreEmbedded: true });
  splitter.end(source);
  for await (const item of splitter as AsyncIterable<SplitterChunk>) {
    if (item.type === 'node' && !item.multipart) {
      parts.push({ node: item, chunks: [] });
    } else if (item.type === 'body') {
      parts.at(-1)?.chunks.push(item.value);
    }
  }
  return parts;
}

export function contentOf({ node, chunks }: Part): Promise<Buffer> {
  return buffer(node.getDecoder().end(Buffer.concat(chunks)));
}

/** As in Kettle: the first text, and among alternatives only the plain one. */
export function bodyPart(parts: readonly Part[]): Part | undefined {
  return parts.find(({ node: { contentType, parentNode } }) =>
    parentNode && parentNode.multipart === 'alternative'
      ? contentType === 'text/plain'
      : (contentType || 'text/').startsWith('text/'),
  );
}

export async function textOf(part: Part): Promise<string> {
  return (part.node.charset ? charset(part.node.charset) : LATIN1).decode(await contentOf(part));
}

function bodyStart(source: Buffer): number {
  const crlf = source.indexOf('\n\r\n');
  const lf = source.indexOf('\n\n');
  return Math.min(crlf < 0 ? source.length : crlf + 3, lf < 0 ? source.length : lf + 2);
}

export function headersOf(source: Buffer): Promise<ParsedMail> {
  return simpleParser(source.subarray(0, bodyStart(source)));
}

/** The values of a header as they were written. */
export function headerValues({ headerLines }: ParsedMail, name: string): string[] {
  return headerLines
    .filter(({ key }) => key === name.toLowerCase())
    .map(({ line }) => line.replace(/^[^:]*:\s*/, ''));
}

export function addressTexts(...lists: (AddressObject | AddressObject[] | undefined)[]): string[] {
  const all = lists
    .flatMap((list) => list ?? [])
    .flatMap(({ value }) => value.flatMap((item) => item.group ?? item));
  return all.map(({ name, address = '' }) =>
    name ? `${/[()<>@,;:\\".[\]]/.test(name) ? JSON.stringify(name) : name} <${address}>` : address,
  );
}
