import {
  type Batches,
  DataError,
  defineStep,
  isRefusal,
  messageOf,
  type Step,
  streamRows,
} from '../../../core/engine';
import { ErrorFiles, namesErrorFiles } from '../../shared/error-files';
import { fileFields } from '../../shared/file-fields';
import { type FileList, listFiles, listFolder, requireAll } from '../../../core/files/file-list';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { charset } from '../../../core/values/charset';
import { isSet } from '../../../core/values/settings';
import { Cells } from '../../../formats/text/cells';
import type { TextFormat } from '../../../formats/text/open-text';
import type { CellRule } from '../../../formats/text/quick-rows';
import { RecordReader } from '../../../formats/text/record-reader';
import { TextInputLines, type TextInputState } from './text-input-lines';
import { type TextInputOptions, textInputOptions } from './text-input-options';
import { columnOf } from '../../../core/model/field-options';
import { cellParser, column, type Column, Layout, reader, type Row } from '../../../core/values';
import { injection } from './injection';

interface Source {
  readonly file: VirtualFile;
  /** The row that named the file. */
  readonly row: Row;
}

function cellRule(
  field: TextInputOptions['fields'][number],
  { lenientDates, locale }: TextInputOptions,
): CellRule {
  const read = { ...columnOf(field), lenientDates, locale };
  const parse = cellParser(read, field);
  return {
    column: read,
    parse: (text) => parse(text === '' || text === field.nullIf ? null : text),
    isOrdinary: field.nullIf === '',
  };
}

function addedColumns(options: TextInputOptions): Column[] {
  const errors = [
    column(options.errorCountField, 'Integer', { length: 10, precision: 0 }),
    column(options.errorFieldsField, 'String'),
    column(options.errorTextField, 'String'),
  ];
  return [
    ...errors.filter(({ name }) => name && options.ignoreErrors),
    ...(options.addFileName ? [column(options.fileNameField, 'String', { length: 100 })] : []),
    ...(options.addRowNumber
      ? [column(options.rowNumberField, 'Integer', { length: 10, precision: 0 })]
      : []),
  ];
}

function formatOf(options: TextInputOptions): TextFormat {
  const { kind, separator, enclosure, escape, lineEnds } = options;
  const closesAtLineEnd = isSet(
    'KETTLE_COMPATIBILITY_TEXT_FILE_INPUT_USE_LENIENT_ENCLOSURE_HANDLING',
  );
  return {
    charset: charset(options.encoding),
    // Git checks a file out with LF, whatever it had when the step was made.
    lineEnds: lineEnds === 'unix' ? 'unix' : 'mixed',
    dialect:
      kind === 'CSV'
        ? { separator, enclosure, escape, anySignParts: true, closesAtLineEnd }
        : undefined,
    headerLines:
      (options.header ? Math.max(options.headerLines, 1) : 0) +
      (options.paged ? options.documentHeaderLines : 0),
  };
}

async function* contentOf(
  file: VirtualFile,
  { compression, zipped }: TextInputOptions,
): AsyncIterable<Buffer> {
  if (compression === 'None' && !zipped) {
    return yield* file.read();
  }
  if (compression === 'GZip') {
    const { gunzip } = await import('../../../formats/archives/gzip');
    return yield* gunzip(file.read(), String(file));
  }
  const { zipMembers } = await import('../../../formats/archives/zip');
  yield* (await zipMembers(file)).find(({ type }) => type === 'file')?.read() ?? [];
}

/** All names are taken before the first file is read. A folder stands for all files below it. */
async function namedBy(
  batches: Batches,
  nameOf: (row: Row) => string | null,
  step: Step,
): Promise<Source[]> {
  const sources: Source[] = [];
  for await (const batch of batches) {
    for (const row of batch) {
      const file = step.file(step.variables.expand(nameOf(row) ?? ''));
      if ((await file.stat())?.type !== 'folder') {
        sources.push({ file, row });
      } else {
        for (const found of await listFolder(file, true)) {
          if (found.info.type === 'file') {
            sources.push({ file: found.file, row });
          }
        }
      }
    }
  }
  return sources;
}

export default defineStep({
  title: 'Text file input',
  summary:
    'Reads delimited and fixed-width text files, with filters, ' +
    'page layouts and its own error handling.',
  traits: ({ errorFiles }) => ({
    effects: namesErrorFiles(errorFiles) ? 'error-files' : 'reads',
    state: 'run',
    placement: 'anywhere',
  }),
  options: textInputOptions,
  injection,
  errorCode: 'ERROR_CODE',
  validate: ({ options }) => void charset(options.encoding),
  async open({ options, step }): Promise<FileList> {
    if (options.namesFromStep) {
      return { files: [], missing: [] };
    }
    const list = await listFiles(step, options.files);
    if (!options.ignoreErrors) {
      requireAll(list);
    }
    return list;
  },
  prepare({ options, input, step, opened }) {
    const passes = options.namesFromStep && options.passFields;
    const nameOf = options.namesFromStep
      ? reader(input.require(options.nameField), 'String')
      : undefined;
    const rules = options.fields.map((field) => cellRule(field, options));
    const facts = fileFields(options.fileFields, 'String');
    const own = [...rules.map((rule) => rule.column), ...addedColumns(options), ...facts.columns];
    const badFileFields = [options.badFileField, options.badFileMessageField];
    step.rejectsAs(Layout.of(badFileFields.filter(Boolean).map((name) => column(name, 'String'))));
    const cells = new Cells(rules, (at) => step.isWanted(at + (passes ? input.width : 0)));
    const records = new RecordReader(formatOf(options), cells, step);
    const errorFiles = new ErrorFiles(options.errorFiles, step);
    const state: TextInputState = { options, step, cells, errorFiles, repeated: [], rows: 0 };

    async function* read({ file, row }: Source): AsyncIterable<Row[]> {
      if (options.addToResult) {
        step.addResultFile(file, { comment: 'File was read by an Text File input step' });
      }
      step.log.basic(`Opening file: ${file.uri}`);
      const after = await facts.valuesFor(file);
      const replayed = await errorFiles.linesToReplay(file);
      const lines = new TextInputLines(state, { file, before: passes ? row : [], after, replayed });
      const source = {
        label: file.baseName,
        chunks: contentOf(file, options),
        size: (await file.stat())?.size ?? 0,
      };
      for await (const batch of records.read(source, lines)) {
        await errorFiles.flush(false);
        yield batch;
      }
      step.counters.updated++;
    }

    /** Only a file of which nothing has been read may be skipped, so that none is taken in part. */
    function skip({ file }: Source, error: unknown, linesBefore: number): void {
      if (
        !options.ignoreErrors ||
        !options.skipBadFiles ||
        step.counters.input > linesBefore ||
        step.signal.aborted ||
        isRefusal(error)
      ) {
        throw error;
      }
      step.log.basic(`${file} is skipped: ${messageOf(error)}`);
      const row = [String(file), messageOf(error)].filter((_, at) => badFileFields[at]);
      if (step.hasErrorHop && row.length > 0) {
        step.reject(row, new DataError(String(file), { count: 0 }));
      }
    }

    const body = streamRows(
      (passes ? input : Layout.EMPTY).append(...own),
      async function* (batches) {
        const { files, missing } = opened();
        step.onClose(() => errorFiles.flush(true));
        for (const file of missing) {
          step.log.basic(`The required file ${file} is missing`);
          errorFiles.noteMissing(file);
        }
        for (const source of nameOf
          ? await namedBy(batches, nameOf, step)
          : files.map((file) => ({ file, row: [] }))) {
          const linesBefore = step.counters.input;
          if (options.limit > 0 && linesBefore >= options.limit) {
            break;
          }
          try {
            yield* read(source);
          } catch (error) {
            skip(source, error, linesBefore);
          }
        }
      },
    );
    return { ...body, parseBlock: records.parseBlock };
  },
});
