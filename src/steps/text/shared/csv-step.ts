/** CSV file input, which Kettle also has in a form for gzip files. */
import { type Batches, streamRows } from '../../../core/engine/body';
import { defineStep, type Step, type StepType } from '../../../core/engine/step';
import { StartupError } from '../../../core/errors';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { columnOf, columnOptions, trimType } from '../../../core/model/field-options';
import {
  choice,
  custom,
  expanded,
  flag,
  ignored,
  list,
  path,
  type Values,
} from '../../../core/model/options';
import { column, type Column } from '../../../core/values/column';
import { lazily, reader } from '../../../core/values/convert';
import { Layout } from '../../../core/values/layout';
import { parser } from '../../../core/values/parse';
import { emptyDiffersFromNull } from '../../../core/values/settings';
import type { Row } from '../../../core/values/value';
import { charset } from '../../../core/values/charset';
import { linesWithin } from '../../../formats/text/blocks';
import { Cells } from '../../../formats/text/cells';
import { CsvRecords } from '../../../formats/text/csv-records';
import type { CellRule } from '../../../formats/text/quick-rows';
import { RecordReader, type TextSource } from '../../../formats/text/record-reader';

const options = {
  file: path('filename', 'read'),
  fileField: expanded('filename_field', { about: 'holds the file names if rows come in' }),
  addFileName: flag('include_filename'),
  rowNumberField: expanded('rownum_field'),
  separator: expanded('separator'),
  enclosure: expanded('enclosure'),
  header: flag('header'),
  bufferSize: ignored('buffer_size', 'buffers are sized as needed'),
  lazy: flag('lazy_conversion'),
  addToResult: flag('add_filename_result'),
  parallel: flag('parallel', { about: 'the copies of the step share the bytes of the files' }),
  breaksAnywhere: custom('newline_possible', (node) =>
    node?.text ? node.text === 'Y' : undefined,
  ),
  lineEnds: choice('format', ['mixed', 'DOS', 'Unix'], {
    lenient: true,
    about: 'CR, LF and CR LF always end a line',
  }),
  encoding: expanded('encoding'),
  fields: list('fields/field', { ...columnOptions, trim: trimType() }),
};
type Options = Values<typeof options>;

/** How CSV and fixed file input read a cell: an empty one is null, and a lazy one stays text. */
export function plainCellRule(read: Column): CellRule {
  const empty = read.type === 'String' && emptyDiffersFromNull() ? '' : null;
  const held = read.lazy ? column(read.name, 'String') : read;
  const parse = parser(held);
  return {
    column: held,
    parse: (text) => {
      if (text) {
        return parse(text);
      }
      return text === null ? null : empty;
    },
    isOrdinary: true,
  };
}

async function namesOf(batches: Batches, read: (row: Row) => string | null): Promise<string[]> {
  const names: string[] = [];
  for await (const batch of batches) {
    for (const row of batch) {
      names.push(read(row) ?? '');
    }
  }
  return names;
}

interface Part extends TextSource {
  readonly name: string;
  /** For a part that begins further down: the file from its start. */
  readonly top: (() => AsyncIterable<Buffer>) | undefined;
}

/**
 * What this copy of the step reads: everything, or in parallel its share of all the files' bytes.
 */
async function* partsOf(
  names: readonly string[],
  settings: Options,
  step: Step,
  open?: (file: VirtualFile) => AsyncIterable<Buffer>,
): AsyncIterable<Part> {
  const encoding = charset(settings.encoding);
  const files = names.map((name) => step.file(name));
  const sizes: number[] = [];
  for (const file of files) {
    sizes.push((await file.stat())?.size ?? 0);
  }
  const shared = settings.parallel && step.copies > 1;
  const splittable = shared && !open && encoding.asciiSafe;
  if (shared && !splittable && step.copy > 0) {
    return;
  }
  const share = Math.round(sizes.reduce((sum, size) => sum + size, 0) / step.copies);
  let [start, end] = splittable
    ? [share * step.copy, step.copy + 1 < step.copies ? share * (step.copy + 1) : Infinity]
    : [0, Infinity];
  for (const [at, file] of files.entries()) {
    const size = sizes[at];
    if (end > 0 && (start < size || start <= 0)) {
      if (settings.addToResult) {
        step.addResultFile(file, { comment: 'File was read by a Csv input step' });
      }
      const chunks = splittable
        ? linesWithin(file, { start: Math.max(start, 0), end }, encoding)
        : (open?.(file) ?? file.read());
      yield {
        name: names[at],
        label: file.baseName,
        chunks,
        size,
        goesOn: end < size,
        top: start > 0 ? () => file.read() : undefined,
      };
    }
    start = start - size;
    end = end - size;
  }
}

/** `open` gives the bytes of a file that must be unpacked first. */
export function csvStep(
  facts: Pick<StepType, 'title' | 'summary' | 'injection'>,
  open?: (file: VirtualFile) => AsyncIterable<Buffer>,
): StepType<typeof options> {
  return defineStep({
    ...facts,
    traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
    options,
    errorCode: 'CSVINPUT001',
    validate({ options: { file, encoding }, step }) {
      charset(encoding);
      if (!file && !step.hasInput) {
        throw new StartupError('no file name is given');
      }
    },
    prepare({ options: settings, input, step }) {
      const { separator, enclosure, encoding, fileField, rowNumberField } = settings;
      const read = settings.fields
        .map((field) => ({ ...columnOf(field), encoding }))
        .map((field) => (settings.lazy ? lazily(field) : field));
      const layout = Layout.of([
        ...read,
        ...(settings.addFileName && fileField ? [column(fileField, 'String')] : []),
        ...(rowNumberField ? [column(rowNumberField, 'Integer', { length: 10 })] : []),
      ]);
      step.rejectsAs(layout);
      const nameOf = step.hasInput ? reader(input.require(fileField), 'String') : undefined;
      const cells = new Cells(read.map(plainCellRule), (at) => step.isWanted(at));
      const format = {
        charset: charset(encoding),
        lineEnds: 'mixed',
        dialect: { separator, enclosure, escape: '' },
        headerLines: Number(settings.header),
        keepsBreaks: true,
        breaksAnywhere: settings.breaksAnywhere ?? (!settings.parallel && !open),
      } as const;
      const records = new RecordReader(format, cells, step);
      const body = streamRows(layout, async function* (batches) {
        for await (const part of partsOf(
          nameOf ? await namesOf(batches, nameOf) : [settings.file],
          settings,
          step,
          open,
        )) {
          const fileName = settings.addFileName && fileField ? part.name : undefined;
          const handler = new CsvRecords(cells, step, settings.header, {
            fileName,
            numbersRows: rowNumberField !== '',
            // Kettle's step for gzip files does not look at the names.
            byPosition: open !== undefined,
          });
          if (settings.header && part.top) {
            handler.onlyHeader = true;
            yield* records.read({ ...part, chunks: part.top() }, handler);
            handler.onlyHeader = false;
            handler.isDone = false;
          }
          yield* records.read(part, handler);
        }
      });
      return { ...body, parseBlock: records.parseBlock };
    },
  });
}
