/** What the steps share that make rows from XML, JSON or YAML documents, in files or in a field. */
import { batchGauge } from '../../core/engine';
import { type Batches, type Body, streamRows } from '../../core/engine/body';
import type { Step } from '../../core/engine/step';
import { codeOf, count, DataError, KettleError, messageOf } from '../../core/errors';
import { fileFieldOptions, fileFields } from './file-fields';
import { type FileLine, listFiles, requireAll } from '../../core/files/file-list';
import type { VirtualFile } from '../../core/files/virtual-file';
import { defineMend } from '../../core/guards';
import { columnOptions, trimType } from '../../core/model/field-options';
import { expanded, flag, integer, type Values } from '../../core/model/options';
import {
  column,
  type Column,
  Layout,
  parser,
  reader,
  type Row,
  trim,
  type Trim,
  type Value,
} from '../../core/values';
import { Decoding, type Encoding } from '../../core/values/decode';
import { xmlText } from '../../formats/xml/read-file';

export const documentOptions = {
  addFileName: flag('include'),
  fileNameField: expanded('include_field'),
  addRowNumber: flag('rownum'),
  rowNumberField: expanded('rownum_field'),
  limit: integer('limit', 0),
};

export const sourceOptions = {
  addToResult: flag('addresultfile'),
  skipEmptyFiles: flag('IsIgnoreEmptyFile'),
  allowNoFiles: flag('doNotFailIfNoFile'),
  fromField: flag('IsInFields'),
  fieldNamesFile: flag('IsAFile'),
};

export const documentFieldOptions = {
  ...columnOptions,
  name: expanded('name'),
  trim: trimType(),
  repeat: flag('repeat', { default: true, about: 'an empty value repeats that of the row before' }),
};

type Options = Values<typeof documentOptions> &
  Partial<Values<typeof sourceOptions & typeof fileFieldOptions>> & {
    readonly files: readonly (Partial<FileLine> & Pick<FileLine, 'name' | 'mask'>)[];
    readonly sourceField?: string;
    readonly fieldNamesUrl?: boolean;
    readonly dropSourceField?: boolean;
  };

export interface DocumentField<Item> {
  readonly column: Column;
  readonly repeat?: boolean;
  /** `row` holds the fields before this one. */
  readonly read: (item: Item, row: Row) => Value;
}

export interface DocumentFormat<Item> {
  readonly fields: readonly DocumentField<Item>[];
  /** They follow the row number. */
  readonly extras?: readonly DocumentField<Item>[];
  readonly encoding: Encoding;
  /** One item for each row, in groups. A file's text comes in pieces; a null field gives null. */
  items(
    text: AsyncIterable<string> | string | null,
    file?: VirtualFile,
  ): AsyncIterable<Iterable<Item>>;
  /**
   * The error hop gets the input row for any fault, or else the unfinished output row for a value
   * that does not convert.
   */
  readonly rejects?: 'input' | 'output';
  /** `repeat` holds for an empty text as it does for null. */
  readonly repeatsEmptyText?: boolean;
  /** Kettle leaves the file's fields null when a field names the file. */
  readonly describesListedOnly?: boolean;
  readonly counter?: 'input' | 'output' | 'none';
  readonly fileNameColumn?: Partial<Column>;
  readonly rowNumberColumn?: Partial<Column>;
}

interface Source {
  readonly row: Row;
  /** Or the text of the document. */
  readonly content: VirtualFile | string | null;
  readonly name: string;
}

const emptyFileGivesNoRow = defineMend({
  kind: 'misfit-input',
  sentence: 'an empty file that is ignored gives no row',
});

/** Trims and parses the text of an XML node. */
export function textParser(target: Column, sides: Trim): (text: string | null) => Value {
  const parse = parser(target);
  return (raw) => parse(raw && trim(raw, sides));
}

function sourcesOf(
  options: Options,
  input: Layout,
  step: Step,
): (batches: Batches) => AsyncIterable<Source[]> {
  if (!options.fromField) {
    return async function* () {
      const lines = options.files.map((line) => ({
        exclude: '',
        required: false,
        subfolders: false,
        ...line,
      }));
      const files = requireAll(await listFiles(step, lines));
      if (files.length === 0 && options.allowNoFiles === false) {
        throw new KettleError(
          `there is no file to read at ${lines.map(({ name }) => name).join(', ') || 'all'}`,
        );
      }
      yield files.map((file) => ({ row: [], content: file, name: String(file) }));
    };
  }
  const read = reader(input.require(options.sourceField ?? ''), 'String');
  const named = options.fieldNamesFile || options.fieldNamesUrl;
  return async function* (batches) {
    let number = 0;
    for await (const batch of batches) {
      yield batch.map((row) => {
        const text = read(row);
        const name = `row ${count(++number)}`;
        const file = named && text ? step.file(step.variables.expand(text)) : undefined;
        return { row, content: file ?? text, name: file ? String(file) : name };
      });
    }
  };
}

export function documentRows<Item>(
  options: Options,
  input: Layout,
  step: Step,
  format: DocumentFormat<Item>,
): Body {
  const { fields, extras = [], rejects, counter = 'input' } = format;
  const sources = sourcesOf(options, input, step);
  const dropped =
    options.fromField && options.dropSourceField
      ? input.require(options.sourceField ?? '').index
      : -1;
  const kept = options.fromField ? input.columns.filter((_, at) => at !== dropped) : [];
  const facts = fileFields(options);
  const layout = new Layout(kept).append(
    ...fields.map((field) => field.column),
    ...(options.addFileName
      ? [column(options.fileNameField, 'String', { length: 250, ...format.fileNameColumn })]
      : []),
    ...(options.addRowNumber
      ? [
          {
            ...column(options.rowNumberField, 'Integer', { length: 10, precision: 0 }),
            ...format.rowNumberColumn,
          },
        ]
      : []),
    ...extras.map((extra) => extra.column),
    ...facts.columns,
  );
  const given = options.fromField ? input : Layout.EMPTY;
  step.rejectsAs(rejects === 'output' ? layout : given);

  function reject(source: Source, error: unknown, unfinished?: Row): void {
    const details = {
      where: source.name,
      field: typeof source.content === 'string' ? options.sourceField : undefined,
    };
    if (rejects === 'input') {
      return step.reject(source.row, error, details);
    }
    if (rejects === undefined || !unfinished) {
      throw DataError.from(error, details);
    }
    while (unfinished.length < layout.width) {
      unfinished.push(null);
    }
    // Kettle names no field in the error row.
    step.reject(
      unfinished,
      step.hasErrorHop ? new DataError(messageOf(error), { cause: error }) : error,
      {
        where: source.name,
      },
    );
  }

  /** Of the file at hand. */
  let decoding: Decoding | undefined;

  function checkText(row: Row, from: Decoding): void {
    fields.forEach(({ column: { name } }, at) => {
      const value = row[kept.length + at];
      if (typeof value === 'string' && step.isWanted(kept.length + at)) {
        from.check(value, { field: name });
      }
    });
  }

  /** Undefined for an empty file that is passed over. */
  async function textOf(file: VirtualFile): Promise<AsyncIterable<string> | undefined> {
    // Asking a web server for the size would fetch the document twice.
    const size =
      options.fieldNamesUrl && !options.fieldNamesFile ? undefined : (await file.stat())?.size;
    if (size === 0 && options.skipEmptyFiles === false) {
      throw new DataError('the file is empty');
    }
    if (options.addToResult && !options.fieldNamesUrl) {
      step.addResultFile(file, { comment: 'File was read by an input step' });
    }
    if (size === 0 && options.skipEmptyFiles) {
      return undefined;
    }
    decoding = new Decoding(format.encoding);
    if (format.encoding !== 'xml') {
      return decoding.stream(file.read());
    }
    return xmlText(file.read(), decoding);
  }

  /** A fault of the document ends its items. */
  async function* itemsOf(source: Source): AsyncIterable<Iterable<Item>> {
    const { content } = source;
    try {
      const isText = content === null || typeof content === 'string';
      if (isText && options.fieldNamesFile) {
        throw new DataError('no file name is given');
      }
      const text = isText ? content : await textOf(content);
      if (text !== undefined || (rejects === 'input' && !emptyFileGivesNoRow.applies())) {
        yield* format.items(text ?? null, isText ? undefined : content);
      }
    } catch (error) {
      const tooLong = error instanceof RangeError || codeOf(error) === 'ERR_STRING_TOO_LONG';
      const message = `the document is too large to hold in memory (${messageOf(error)})`;
      reject(source, tooLong ? new KettleError(message, { code: 'limit' }) : error);
    }
  }

  return streamRows(layout, async function* (batches) {
    const previous: Value[] = fields.map(() => null);
    const isFull = batchGauge(step.batchSize);
    let batch: Row[] = [];
    let number = 0;

    function fill(row: Row, item: Item): void {
      for (let at = 0; at < fields.length; at++) {
        const value = fields[at].read(item, row);
        const isEmpty = value === null || (value === '' && format.repeatsEmptyText);
        row.push(isEmpty && fields[at].repeat && number > 0 ? previous[at] : value);
      }
      if (decoding?.isDamaged) {
        checkText(row, decoding);
      }
      for (let at = 0; at < fields.length; at++) {
        previous[at] = row[kept.length + at];
      }
    }

    for await (const group of sources(batches)) {
      for (const source of group) {
        const described =
          typeof source.content === 'object' && !(options.fromField && format.describesListedOnly);
        const file = described ? source.content : null;
        const values =
          file && facts.columns.length > 0
            ? await facts.valuesFor(file)
            : facts.columns.map(() => null);
        const start = dropped < 0 ? source.row : source.row.toSpliced(dropped, 1);
        for await (const items of itemsOf(source)) {
          for (const item of items) {
            const row = start.slice();
            try {
              fill(row, item);
            } catch (error) {
              reject(source, error, row);
              continue;
            }
            number++;
            if (options.addFileName) {
              row.push(file && source.name);
            }
            if (options.addRowNumber) {
              row.push(number);
            }
            for (const extra of extras) {
              row.push(extra.read(item, row));
            }
            for (const value of values) {
              row.push(value);
            }
            if (counter !== 'none') {
              step.counters[counter]++;
            }
            batch.push(row);
            if (number === options.limit) {
              return yield batch;
            }
            if (!isFull(batch)) {
              continue;
            }
            yield batch;
            batch = [];
          }
        }
      }
      yield batch;
      batch = [];
    }
  });
}
