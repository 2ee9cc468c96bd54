/** Compares text files. They are read as bytes, so that no encoding hides a difference. */
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { CsvError, type Options } from 'csv-parse';
import type { VirtualFile } from '../../core/files/virtual-file';
import { limit, limitExceeded } from '../../core/limits';
import { partOf, type Report, reportOf } from '../report';
import type { Cell } from '../rows/cell-text';
import { hasName, type Table } from '../rows/compare-rows';
import { csvBatches } from '../rows/csv';
import { type DiffRules, SURPLUS } from './diff-rules';

const HEAD_BYTES = 65_536;
const DELIMITERS = [',', ';', '\t', '|'];
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

interface Peeked {
  readonly file: VirtualFile;
  readonly head: string;
  readonly delimiter: string | undefined;
}

/** UTF-8 as its text, and other bytes as `\xe9`. */
function shown(bytes: string): string {
  if (!/[\x80-\xff]/.test(bytes)) {
    return bytes;
  }
  const buffer = Buffer.from(bytes, 'latin1');
  return isUtf8(buffer)
    ? buffer.toString()
    : bytes.replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);
}

async function peek(file: VirtualFile): Promise<Peeked> {
  let head = '';
  for await (const chunk of file.read()) {
    head += chunk.toString('latin1', 0, HEAD_BYTES);
    if (head.length >= HEAD_BYTES) {
      break;
    }
  }
  const [first] = head.replace(/"[^"]*"/g, '').split(/[\r\n]/, 1);
  const times = (sign: string): number => first.split(sign).length - 1;
  const [likeliest] = DELIMITERS.toSorted((a, b) => times(b) - times(a));
  return { file, head, delimiter: times(likeliest) > 0 ? likeliest : undefined };
}

function lines(file: VirtualFile): Table {
  async function* rows(): AsyncIterable<Cell[][]> {
    let rest = '';
    for await (const chunk of file.read()) {
      const parts = (rest + chunk.toString('latin1')).split('\n');
      rest = parts.pop() ?? '';
      if (rest.length > limit('PAN_MAX_LINE_BYTES')) {
        throw limitExceeded('PAN_MAX_LINE_BYTES', `${file} has a line that is too long`);
      }
      yield parts.map((line) => [shown(line)]);
    }
    yield rest ? [[shown(rest)]] : [];
  }
  return { columns: ['line'], rows: rows() };
}

async function digest(file: VirtualFile): Promise<Table> {
  const hash = createHash('sha256');
  for await (const chunk of file.read()) {
    hash.update(chunk);
  }
  return { columns: ['SHA-256'], rows: [[[hash.digest('hex')]]] };
}

async function* records(
  { file, delimiter = ',' }: Peeked,
  range: Pick<Options, 'from' | 'to'>,
): AsyncIterable<string[][]> {
  const lenient = { relax_column_count: true, relax_quotes: true };
  for await (const batch of csvBatches(file, {
    delimiter,
    encoding: 'latin1',
    ...lenient,
    ...range,
  })) {
    yield batch.map((cells) => cells.map(shown));
  }
}

async function headerOf(side: Peeked): Promise<string[]> {
  for await (const [header = []] of records(side, { to: 1 })) {
    return header.map((name) => name.replace(/^\ufeff(?:"(.*)"$)?/, '$1'));
  }
  return [];
}

/** The cells beyond the last column count too, as one. */
function cells(side: Peeked, columns: readonly string[], from: number): Table {
  const { length } = columns;
  async function* rows(): AsyncIterable<Cell[][]> {
    for await (const batch of records(side, { from })) {
      yield batch.map((row) =>
        row.length > length ? [...row.slice(0, length), JSON.stringify(row.slice(length))] : row,
      );
    }
  }
  return { columns: [...columns, SURPLUS], rows: rows() };
}

/** Two first rows are headers if they are the same, or share most names and hold no number. */
export function areHeaders([a, b]: readonly (readonly string[])[], rules: DiffRules): boolean {
  const shared = a.filter((name) => hasName(b, name));
  const areNames = ![...a, ...b].some((name) => /^[\s\d.,:/+-]*$/.test(name));
  return (
    JSON.stringify(a) === JSON.stringify(b) ||
    rules.named.some((name) => hasName(shared, name)) ||
    (areNames && shared.length * 2 > Math.min(a.length, b.length))
  );
}

function formatNotes([a, b]: readonly Peeked[]): string[] {
  const differ = (test: (head: string) => boolean): boolean => test(a.head) !== test(b.head);
  return [
    a.delimiter !== b.delimiter && 'the separators differ',
    differ((head) => head.includes('\r\n')) && 'the line ends differ',
    differ((head) => head.startsWith(BYTE_ORDER_MARK)) && 'only one has a byte order mark',
  ].filter((note) => note !== false);
}

async function byCells(
  name: string,
  sides: readonly Peeked[],
  headers: readonly string[][],
  rules: DiffRules,
): Promise<Report> {
  const hasHeaders = areHeaders(headers, rules);
  const width = Math.max(...headers.map(({ length }) => length));
  const numbers = Array.from({ length: width }, (_, at) => `column ${at + 1}`);
  const [a, b] = sides.map((side, at) =>
    hasHeaders ? cells(side, headers[at], 2) : cells(side, numbers, 1),
  );
  const part = partOf(name, await rules.compare(a, b));
  const notes = formatNotes(sides);
  if (hasHeaders && part.status === 'equal' && String(headers[0]) !== String(headers[1])) {
    notes.push('the headers differ in their order, spelling or ignored columns');
  }
  return reportOf(name, [part], notes);
}

export async function diffTextFiles(
  name: string,
  files: readonly VirtualFile[],
  rules: DiffRules,
): Promise<Report> {
  const sides = await Promise.all(files.map(peek));
  const whole = async (read: (file: VirtualFile) => Table | Promise<Table>): Promise<Report> =>
    reportOf(name, [partOf(name, await rules.compare(await read(files[0]), await read(files[1])))]);
  if (sides.some(({ head }) => head.includes('\0'))) {
    return whole(digest);
  }
  try {
    const isCsv = /\.[ct]sv$/i.test(name);
    if (isCsv || rules.named.length > 0) {
      const headers = await Promise.all(sides.map(headerOf));
      if (isCsv || rules.named.some((column) => hasName(headers[0], column))) {
        return await byCells(name, sides, headers, rules);
      }
    }
  } catch (error) {
    // What is no CSV is still a text.
    if (!((error as Error).cause instanceof CsvError)) {
      throw error;
    }
  }
  return whole(lines);
}
