/** The CSV files of tests and taps: UTF-8, with commas. Nothing is null, and `""` is empty. */
import { pipeline, Readable } from 'node:stream';
import { type Options, parse } from 'csv-parse';
import { KettleError, messageOf } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import { limit } from '../../core/limits';
import type { Cell } from './cell-text';

const BATCH = 1000;

export async function* csvBatches(file: VirtualFile, options: Options): AsyncGenerator<Cell[][]> {
  const records = parse({
    max_record_size: limit('PAN_MAX_LINE_BYTES'),
    record_delimiter: ['\r\n', '\n', '\r'],
    ...options,
  });
  // A failure of either stream ends the loop below.
  pipeline(Readable.from(file.read()), records, () => undefined);
  let batch: Cell[][] = [];
  try {
    for await (const record of records) {
      if (batch.push(record as Cell[]) === BATCH) {
        yield batch;
        batch = [];
      }
    }
  } catch (cause) {
    throw new KettleError(`${file}: ${messageOf(cause)}`, { cause });
  }
  yield batch;
}

/** The header's names, and a way to read the rows as often as wanted. */
export async function openCsv(
  file: VirtualFile,
): Promise<{ columns: string[]; rows: () => AsyncIterable<Cell[][]> }> {
  const options: Options = {
    bom: true,
    cast: (text, { quoting }) => (text === '' && !quoting ? null : text),
  };
  let columns: string[] = [];
  for await (const [header = []] of csvBatches(file, { ...options, to: 1 })) {
    columns = header.map((name) => name ?? '');
  }
  if (columns.length === 0) {
    throw new KettleError(`${file} is empty; it needs at least a header`);
  }
  // In a file of one column, an empty line is a null.
  const skipsEmpty = columns.length > 1;
  return {
    columns,
    rows: () => csvBatches(file, { ...options, from: 2, skip_empty_lines: skipsEmpty }),
  };
}

export function csvLine(cells: readonly Cell[]): string {
  const written = cells.map((cell) =>
    cell === '' || /[",\r\n\ufeff]|^\s|\s$/.test(cell ?? '')
      ? `"${cell?.replaceAll('"', '""')}"`
      : (cell ?? ''),
  );
  return `${written.join(',')}\n`;
}
