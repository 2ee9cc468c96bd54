import {
  choice,
  defineStep,
  expanded,
  flag,
  KettleError,
  StartupError,
  text,
} from '../../core/engine';
import { fileListOption, listFiles } from '../../core/files/file-list';
import { countColumn, fileField, fileRows } from '../shared/file-rows';
import type { VirtualFile } from '../../core/files/virtual-file';
import { defineGuard } from '../../core/guards';
import { breathe } from '../../core/run/pause';

const SEPARATORS = { CARRIAGERETURN: '\r', LINEFEED: '\n', CRLF: '\r\n', TAB: '\t' };

const nothingToCount = defineGuard<{ file: VirtualFile }>({
  kind: 'missing-input',
  fails: 'run',
  sentence: ({ file }) =>
    `${file} is no file, and would count as having no rows; supply it, or test for it first`,
});

/**
 * The separators in a file, and whether anything follows the last; that is undefined for an empty
 * file.
 */
async function countRows(
  file: VirtualFile,
  separator: Buffer,
  signal: AbortSignal,
): Promise<{ rows: number; isOpen?: boolean }> {
  const end = separator[separator.length - 1];
  let rows = 0;
  let previous = -1;
  let isOpen: boolean | undefined;
  for await (const chunk of file.read()) {
    isOpen = true;
    for (let at = chunk.indexOf(end); at >= 0; at = chunk.indexOf(end, at + 1)) {
      if (separator.length > 1 && (at > 0 ? chunk[at - 1] : previous) !== separator[0]) {
        continue;
      }
      rows++;
      isOpen = at < chunk.length - 1;
    }
    previous = chunk[chunk.length - 1];
    await breathe();
    signal.throwIfAborted();
  }
  return { rows, isOpen };
}

export default defineStep({
  title: 'Get files rows count',
  summary: 'Counts the rows of files.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    files: fileListOption,
    fromField: flag('filefield'),
    nameField: text('filename_Field'),
    rowsField: expanded('rows_count_fieldname'),
    countsFiles: flag('files_count'),
    filesField: expanded('files_count_fieldname'),
    // Older versions saved the two codes the wrong way round.
    format: choice('rowseparator_format', ['LINEFEED', 'CARRIAGERETURN', 'CRLF', 'TAB', 'CUSTOM'], {
      aliases: { CR: 'LINEFEED', LF: 'CARRIAGERETURN' },
    }),
    separator: expanded('row_separator', { about: 'only its first character counts' }),
    withLast: flag('smartCount', { about: 'also counts a last row without a separator' }),
    addToResult: flag('isaddresult', { default: true }),
  },
  validate({ options }) {
    if (options.format === 'CUSTOM' && !options.separator) {
      throw new StartupError('the row separator is empty');
    }
  },
  async open({ options, step }) {
    const { files, missing } = await listFiles(step, options.fromField ? [] : options.files);
    if (!options.fromField && files.length === 0) {
      throw new KettleError('there is no file to count the rows of');
    }
    missing.forEach((file) => nothingToCount.trip({ file }));
    return files;
  },
  prepare({ options, step, input, opened }) {
    const { fromField, format, countsFiles } = options;
    const fileOf = fromField && fileField(step, input, options.nameField);
    const separator = Buffer.from(
      format === 'CUSTOM' ? options.separator[0] : SEPARATORS[format],
      'latin1',
    );
    // As in Kettle, an empty file ends the way the one before it did.
    let isOpen = false;
    return fileRows({
      step,
      input: fromField ? input : undefined,
      limit: 0,
      columns: [options.rowsField, ...(countsFiles ? [options.filesField] : [])].map(countColumn),
      async *produce(row) {
        let rows = 0;
        for (const file of fileOf ? [fileOf(row)] : opened()) {
          if (options.addToResult) {
            step.addResultFile(file);
          }
          if ((await file.stat())?.type === 'file') {
            const counted = await countRows(file, separator, step.signal);
            isOpen = counted.isOpen ?? isOpen;
            rows += counted.rows + (options.withLast && isOpen ? 1 : 0);
          } else {
            nothingToCount.trip({ file });
          }
          step.counters.input++;
        }
        yield countsFiles ? [rows, step.counters.input] : [rows];
      },
    });
  },
});
