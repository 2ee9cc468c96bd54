import { defineStep, quote, StartupError, streamRows } from '../../../core/engine';
import { ErrorFiles, namesErrorFiles } from '../../shared/error-files';
import { fileFields } from '../../shared/file-fields';
import { type FileList, listFiles, requireAll } from '../../../core/files/file-list';
import { countColumn } from '../../shared/file-rows';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { defineGuard } from '../../../core/guards';
import { type ExcelInputOptions, excelInputOptions } from './input-options';
import { namedFiles } from '../shared/named-files';
import { openWorkbook } from '../../../formats/spreadsheet/open-workbook';
import { SheetReader } from './sheet-reader';
import { column, equalsIgnoringCase, Layout, type Row } from '../../../core/values';
import { injection } from './injection';

const noSheet = defineGuard<{ file: VirtualFile; lack: string }>({
  kind: 'missing-input',
  fails: 'run',
  sentence: ({ file, lack }) => `${file} would give no rows, as it ${lack}; correct the name`,
});

/** No sheet, or one without a name, means all. */
function sheetsToRead(
  { sheets }: ExcelInputOptions,
  names: readonly string[],
): ExcelInputOptions['sheets'] {
  if (sheets.length > 1 || sheets[0]?.name) {
    return sheets;
  }
  return names.map((name) => ({
    name,
    startRow: sheets[0]?.startRow ?? 0,
    startColumn: sheets[0]?.startColumn ?? 0,
  }));
}

export default defineStep({
  title: 'Microsoft Excel input',
  summary: 'Reads the sheets of xlsx, xls and ods workbooks.',
  traits: ({ errorFiles }) => ({
    effects: namesErrorFiles(errorFiles) ? 'error-files' : 'reads',
    state: 'run',
    placement: 'anywhere',
  }),
  options: excelInputOptions,
  injection,
  async open({ options, step }): Promise<FileList> {
    if (options.namesFromStep) {
      return { files: [], missing: [] };
    }
    const list = await listFiles(step, options.files);
    if (list.files.length === 0) {
      requireAll(list);
    }
    return list;
  },
  prepare({ options, input, step, opened }) {
    const named = options.namesFromStep ? namedFiles(step, input, options.nameField) : undefined;
    const errorFiles = new ErrorFiles(options.errorFiles, step);
    const reader = new SheetReader(options, step, errorFiles);
    const facts = fileFields(options.fileFields);
    const added = [
      column(options.fileNameField, 'String', { length: 250 }),
      column(options.sheetNameField, 'String', { length: 250 }),
      countColumn(options.sheetRowField),
      countColumn(options.rowNumberField),
    ];
    const layout = Layout.of([
      ...reader.columns,
      ...added.filter(({ name }) => name),
      ...facts.columns,
    ]);
    if (layout.width === 0) {
      throw new StartupError('no fields are defined');
    }

    async function* read(file: VirtualFile): AsyncIterable<Row[]> {
      if (options.addToResult) {
        step.addResultFile(file, { comment: 'File was read by an Excel input step' });
      }
      const workbook = await openWorkbook(file, options);
      try {
        const { sheetNames } = workbook;
        const wanted = sheetsToRead(options, sheetNames).map((sheet) => ({
          sheet,
          name: sheetNames.find((name) =>
            options.engine === 'JXL' ? name === sheet.name : equalsIgnoringCase(name, sheet.name),
          ),
        }));
        const lacking = wanted.filter(({ name }) => name === undefined);
        if (lacking.length > 0) {
          const names = lacking.map(({ sheet }) => quote(sheet.name)).join(' or ');
          const lack = `has no sheet ${names}, but only ${sheetNames.join(', ')}`;
          if (lacking.length === wanted.length && !options.ignoreErrors) {
            noSheet.trip({ file, lack });
          }
          step.log.basic(`${file} ${lack}`);
        }
        for (const { sheet, name } of wanted) {
          if (name !== undefined && !reader.isAtLimit) {
            yield* reader.read(
              { ...sheet, name, file, facts: await facts.valuesFor(file) },
              workbook.rows(name),
            );
          }
        }
      } finally {
        workbook.close();
      }
    }

    return streamRows(layout, async function* (batches) {
      step.onClose(() => errorFiles.flush(true));
      if (!options.ignoreErrors) {
        requireAll(opened());
      }
      for (const file of opened().missing) {
        step.log.basic(`ignored: the required file ${file} is missing`);
        errorFiles.noteMissing(file);
      }
      for (const file of named ? await named(batches) : opened().files) {
        if (!reader.isAtLimit) {
          yield* read(file);
        }
      }
    });
  },
});
