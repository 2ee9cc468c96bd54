/** The rows that a test gives or expects, read and written. */
import { count, KettleError, messageOf } from '../../core/errors';
import { VirtualFile } from '../../core/files/virtual-file';
import { maskSecrets } from '../../core/log/secrets';
import { suggest } from '../../core/suggest';
import type { Layout } from '../../core/values/layout';
import { nullRow, type Row } from '../../core/values/value';
import { type Cell, textReader, textWriter } from '../rows/cell-text';
import { hasName } from '../rows/compare-rows';
import { csvLine, openCsv } from '../rows/csv';
import type { Recording } from '../trial';
import type { RowsSpec, TestFile } from './test-file';

const NO_FIELDS = '(no fields)';

export interface TestRows {
  readonly label: string;
  readonly columns: readonly string[];
  rows(): AsyncIterable<Cell[][]> | Iterable<Cell[][]>;
}

export async function openRows({ source, path }: RowsSpec): Promise<TestRows> {
  if (!(source instanceof VirtualFile)) {
    const columns = [...new Set(source.flatMap((row) => Object.keys(row)))];
    const rows = source.map((row) => columns.map((name) => row[name] ?? null));
    return { label: path.join('.'), columns, rows: () => [rows] };
  }
  if (!(await source.exists())) {
    throw new KettleError(`${source} does not exist; -record writes it`);
  }
  const { columns, rows } = await openCsv(source);
  return { label: source.baseName, columns: columns.filter((name) => name !== NO_FIELDS), rows };
}

export function requireColumns(
  names: readonly string[],
  layout: Layout,
  label: string,
  step: string,
): void {
  for (const [at, name] of names.entries()) {
    if (!layout.find(name)) {
      const likely = suggest(name, layout.names);
      const hint = likely ? `did you mean "${likely}"?` : `it has ${layout.names.join(', ')}`;
      throw new KettleError(
        `${label} has a column "${name}" that the step "${step}" lacks; ${hint}`,
      );
    }
    if (hasName(names.slice(0, at), name)) {
      throw new KettleError(`${label} has the column "${name}" twice`);
    }
  }
}

/** A field without a column is null, and a column without a field is passed over. */
export async function* typedRows(
  { label, columns, rows }: TestRows,
  layout: Layout,
): AsyncIterable<Row[]> {
  const fields = columns.map((name) => layout.find(name));
  const readers = fields.map((field) => field && textReader(field));
  let number = 0;
  for await (const batch of rows()) {
    yield batch.map((cells) => {
      const row = nullRow(layout.width);
      number++;
      fields.forEach((field, at) => {
        try {
          if (field) {
            row[field.index] = readers[at]?.(cells[at]) ?? null;
          }
        } catch (cause) {
          throw new KettleError(`${label}, row ${count(number)}: ${messageOf(cause)}`, { cause });
        }
      });
      return row;
    });
  }
}

/** Puts recorded rows where the test has them: into its file, or into its document. */
export async function saveRows(
  test: TestFile,
  spec: RowsSpec,
  recording: Recording,
): Promise<void> {
  const fields = recording.layout.fields.filter(({ name }) => !hasName(spec.ignore, name));
  const writers = fields.map(textWriter);
  const toCells = (row: Row): Cell[] =>
    fields.map(({ index, type }, at) => {
      const text = writers[at](row[index]);
      return text && type === 'String' ? maskSecrets(text) : text;
    });
  if (!(spec.source instanceof VirtualFile)) {
    const records = [...recording.rows()].flat().map((row) => {
      const entries = toCells(row).map((cell, at) => [fields[at].name, cell]);
      return test.document.createNode(Object.fromEntries(entries), { flow: true });
    });
    return test.document.setIn(spec.path, test.document.createNode(records));
  }
  async function* lines(): AsyncIterable<Buffer> {
    // A file needs a header, even where no row has told the fields.
    yield Buffer.from(csvLine(fields.length > 0 ? fields.map(({ name }) => name) : [NO_FIELDS]));
    for (const batch of recording.rows()) {
      yield Buffer.from(batch.map((row) => csvLine(toCells(row))).join(''));
    }
  }
  await spec.source.parent().createFolder();
  await spec.source.writeWhole(lines());
}
