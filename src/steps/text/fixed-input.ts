import { isAscii } from 'node:buffer';
import {
  below,
  byLabel,
  choice,
  columnOf,
  columnOptions,
  count,
  defineStep,
  expanded,
  flag,
  ignored,
  integer,
  list,
  path,
  StartupError,
  streamRows,
  trimType,
} from '../../core/engine';
import { charset } from '../../core/values/charset';
import { CR, LF } from '../../core/values/bytes/cursor';
import { Cells } from '../../formats/text/cells';
import { plainCellRule } from './shared/csv-step';
import { Layout, lazily, type Row } from '../../core/values';
import { Decoding, markOf } from '../../core/values/decode';

const LINE_END_BYTES = { NONE: 0, UNIX: 1, DOS: 2 };

/**
 * Cuts chunks into records of `width` bytes, after each of which a line end is dropped if `lines`
 * is on.
 */
async function* recordsOf(
  chunks: AsyncIterable<Buffer>,
  width: number,
  lines: boolean,
): AsyncIterable<Buffer[]> {
  let rest: Buffer | undefined;

  function take(bytes: Buffer, needed: number): Buffer[] {
    const records: Buffer[] = [];
    let at = 0;
    while (bytes.length - at >= needed) {
      records.push(bytes.subarray(at, (at += width)));
      for (let n = 0; lines && n < 2 && (bytes[at] === LF || bytes[at] === CR); n++) {
        at++;
      }
    }
    rest = bytes.subarray(at);
    return records;
  }

  for await (const chunk of chunks) {
    const mark = rest ? undefined : markOf(chunk);
    yield take(
      rest
        ? Buffer.concat([rest, chunk])
        : chunk.subarray(mark?.name === 'UTF-8' ? mark.length : 0),
      width + 2,
    );
  }
  if (rest) {
    yield take(rest, 1).filter(
      (record) => !lines || record.some((byte) => byte !== LF && byte !== CR),
    );
  }
}

export default defineStep({
  title: 'Fixed file input',
  summary: 'Reads a file whose fields have fixed widths in bytes.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    file: path('filename', 'read'),
    lineWidth: integer('line_width', 0),
    header: flag('header'),
    hasLineEnds: flag('line_feed'),
    lineEnds: choice('file_type', ['NONE', 'UNIX', 'DOS'], { lenient: true }),
    bufferSize: ignored('buffer_size', 'buffers are sized as needed'),
    lazy: flag('lazy_conversion'),
    parallel: flag('parallel', { about: 'the copies of the step share the records' }),
    encoding: expanded('encoding'),
    addToResult: flag('add_to_result_filenames'),
    fields: list('fields/field', {
      ...columnOptions,
      trim: trimType(),
      width: integer('width', 0),
    }),
  },
  injection: {
    legacy: true,
    keys: {
      FILENAME: 'filename',
      HEADER_PRESENT: 'header',
      LINE_WIDTH: 'line_width',
      LINE_FEED_PRESENT: 'line_feed',
      FILE_TYPE_CODE: byLabel('file_type', { 'Unix (1 byte)': 'UNIX', 'MS-DOS (2 bytes)': 'DOS' }),
      BUFFER_SIZE: 'buffer_size',
      LAZY_CONVERSION_ACTIVE: 'lazy_conversion',
      RUNNING_IN_PARALLEL: 'parallel',
      ADD_TO_RESULT: 'add_to_result_filenames',
      ...below('fields/field', {
        NAME: 'name',
        TYPE: 'type',
        FORMAT: 'format',
        LENGTH: 'length',
        PRECISION: 'precision',
        CURRENCY: 'currency',
        DECIMAL: 'decimal',
        GROUP: 'group',
        WIDTH: 'width',
        TRIM_TYPE: 'trim_type',
      }),
    },
  },
  validate({ options }) {
    charset(options.encoding);
    if (!options.fields.some(({ width }) => width > 0)) {
      throw new StartupError('no field has a width');
    }
  },
  async open({ options, step }) {
    const file = step.file(options.file);
    const info = await file.stat();
    if (!info) {
      throw new StartupError(`${file} does not exist`);
    }
    if (options.addToResult) {
      step.addResultFile(file, { comment: 'File was read by a Fixed input step' });
    }
    return { file, size: info.size };
  },
  prepare({ options, step, opened }) {
    const { encoding, fields } = options;
    const columns = fields
      .map((field) => ({ ...columnOf(field), encoding }))
      .map((read) => (options.lazy ? lazily(read) : read));
    const cells = new Cells(columns.map(plainCellRule), (at) => step.isWanted(at));
    let width = 0;
    const spans = fields.map((field) => [width, (width += field.width)]);

    return streamRows(Layout.of(columns), async function* () {
      const { file, size } = opened();
      const stride =
        (options.lineWidth || width) + (options.hasLineEnds ? LINE_END_BYTES[options.lineEnds] : 0);
      const border = (copy: number): number =>
        Math.round((copy * Math.floor(size / stride)) / step.copies);
      const shared = options.parallel && step.copies > 1;
      let line = shared ? border(step.copy) : 0;
      const range = {
        start: line * stride,
        end: shared && step.copy + 1 < step.copies ? border(step.copy + 1) * stride : undefined,
      };
      const { isSingleByte, asciiSafe } = charset(encoding);
      const decoding = new Decoding(charset(encoding));
      const where = (): string => `${file.baseName} line ${count(line)}`;
      const cut = (record: Buffer): string[] => {
        if (!isSingleByte && !(asciiSafe && isAscii(record))) {
          return spans.map(([start, end]) => decoding.part(record.subarray(start, end)));
        }
        const text = decoding.part(record);
        return spans.map(([start, end]) => text.slice(start, end));
      };
      for await (const records of recordsOf(file.read(range), width, options.hasLineEnds)) {
        const batch: Row[] = [];
        for (const record of records) {
          step.counters.input++;
          if (++line === 1 && options.header) {
            continue;
          }
          const { row, faults } = cells.parse(cut(record), where, decoding);
          if (faults.length > 0) {
            throw faults[0].error;
          }
          if (batch.push(row) === step.batchSize) {
            yield batch.splice(0);
          }
        }
        yield batch;
      }
    });
  },
});
