/** The CSV files of tests and taps: UTF-8, with commas. Nothing is null, and `""` is empty. */
import { pipeline, Readable } from 'node:stream';
import { type Options, parse } from 'csv-parse';
import { KettleError, messageOf } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import { limit } from '../../core/limits';
import { replaceText } from '../../core/values/edit-text';
import type { Cell } from './cell-text';

const BATCH = 1000;

const enclosed = (text: string): string => `"${replaceText(text, '"', '""')}"`;

export async function* csvBatches<T = string[]>(
  file: VirtualFile,
  options: Options,
): AsyncGenerator<T[]> {
  const records = parse({
    max_record_size: limit('PAN_MAX_LINE_BYTES'),
    record_delimiter: ['\r\n', '\n', '\r'],
    ...options,
  });
  // A failure of either stream ends the loop below.
  pipeline(Readable.from(file.read()), records, () => undefined);
  let batch: T[] = [];
  try {
    for await (const record of records) {
      if (batch.push(record as T) === BATCH) {
        yield batch;
        batch = [];
      }
    }
  } catch (cause) {
    throw new KettleError(`${file}: ${messageOf(cause)}`, { cause });
  }
  yield batch;
}

interface RawRecord {
  readonly record: string[];
  readonly raw: string;
}

/** The parser's `cast` would tell which cells were enclosed, but takes twenty times as long. */
function withNulls({ record, raw }: RawRecord): Cell[] {
  // The empty lines that were skipped stand in front.
  let at = raw.search(/[^\r\n]/);
  return record.map((text) => {
    const isEnclosed = raw[at] === '"';
    at += (isEnclosed ? enclosed(text) : text).length + 1;
    return text === '' && !isEnclosed ? null : text;
  });
}

/** The header's names, and a way to read the rows as often as wanted. */
export async function openCsv(
  file: VirtualFile,
): Promise<{ columns: string[]; rows: () => AsyncIterable<Cell[][]> }> {
  let columns: string[] = [];
  for await (const [header = []] of csvBatches(file, { bom: true, to: 1 })) {
    columns = header;
  }
  if (columns.length === 0) {
    throw new KettleError(`${file} is empty; it needs at least a header`);
  }
  // In a file of one column, an empty line is a null.
  const options = { bom: true, from: 2, raw: true, skip_empty_lines: columns.length > 1 };
  async function* rows(): AsyncIterable<Cell[][]> {
    for await (const batch of csvBatches<RawRecord>(file, options)) {
      yield batch.map(withNulls);
    }
  }
  return { columns, rows };
}

export function csvLine(cells: readonly Cell[]): string {
  const written = cells.map((cell) =>
    cell === '' || /[",\r\n\ufeff]|^\s|\s$/.test(cell ?? '') ? enclosed(cell ?? '') : (cell ?? ''),
  );
  return `${written.join(',')}\n`;
}
