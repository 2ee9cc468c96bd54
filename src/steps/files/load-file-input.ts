import {
  choice,
  columnOf,
  columnOptions,
  DataError,
  defineStep,
  expanded,
  flag,
  ignored,
  integer,
  list,
  optionalType,
  parallelList,
  text,
  trimType,
} from '../../core/engine';
import { fileFieldOptions, fileFields } from '../shared/file-fields';
import { fileLineOptions, listFiles, requireAll } from '../../core/files/file-list';
import { countColumn, fileField, fileRows } from '../shared/file-rows';
import { charset } from '../../core/values/charset';
import { column, parser, trim, type Value } from '../../core/values';
import { Decoding } from '../../core/values/decode';

export default defineStep({
  title: 'Load file content in memory',
  summary: 'Reads each file as a whole into one row.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    files: parallelList('file', {
      ...fileLineOptions,
      exclude: expanded('exclude_filemask', { repository: 'excludefile_mask' }),
    }),
    fromField: flag('IsInFields'),
    nameField: text('DynamicFilenameField'),
    encoding: expanded('encoding'),
    skipsEmpty: flag('IsIgnoreEmptyFile'),
    skipsMissing: flag('IsIgnoreMissingPath'),
    fields: list('fields/field', {
      ...columnOptions,
      name: expanded('name'),
      type: optionalType(),
      element: choice('element_type', ['content', 'size'], { lenient: true }),
      trim: trimType(),
      repeat: ignored('repeat', 'neither content nor size is ever null'),
    }),
    withName: flag('include'),
    fileNameField: expanded('include_field'),
    numbered: flag('rownum'),
    numberField: expanded('rownum_field'),
    limit: integer('limit', 0),
    addToResult: flag('addresultfile'),
    ...fileFieldOptions,
    size: ignored('sizeFieldName', 'a field with the element `size` gives it'),
  },
  open: async ({ options, step }) =>
    requireAll(await listFiles(step, options.fromField ? [] : options.files)),
  prepare({ options, step, input, opened }) {
    const { fromField, withName, numbered } = options;
    const fileOf = fromField && fileField(step, input, options.nameField);
    const encoding = charset(options.encoding);
    const facts = fileFields(options);
    const columns = options.fields.map((field) =>
      columnOf({ ...field, type: field.type ?? (field.element === 'size' ? 'Integer' : 'String') }),
    );
    const readers = columns.map((column, at): ((content: Buffer, label: string) => Value) => {
      const parse = parser(column);
      if (options.fields[at].element === 'size') {
        return (content) => parse(String(content.length));
      }
      if (column.type === 'Binary' && column.trim === 'none') {
        return (content) => content;
      }
      return (content, label) => {
        const decoding = new Decoding(encoding);
        const text = decoding.whole(content);
        decoding.check(text, { where: label, field: column.name });
        try {
          return parse(trim(text, column.trim));
        } catch (error) {
          throw DataError.from(error, { where: label });
        }
      };
    });
    return fileRows({
      step,
      input: fromField ? input : undefined,
      limit: options.limit,
      columns: [
        ...columns,
        ...(withName ? [column(options.fileNameField, 'String', { length: 250 })] : []),
        ...(numbered ? [countColumn(options.numberField)] : []),
        ...facts.columns,
      ],
      async *produce(row) {
        for (const file of fileOf ? [fileOf(row)] : opened()) {
          if (options.skipsMissing && !(await file.exists())) {
            continue;
          }
          const content = await file.readAll();
          if (options.skipsEmpty && content.length === 0) {
            step.log.basic(`${file} is empty and is skipped`);
            continue;
          }
          if (options.addToResult) {
            step.addResultFile(file);
          }
          const number = ++step.counters.input;
          yield [
            ...readers.map((read) => read(content, String(file))),
            ...(withName ? [String(file)] : []),
            ...(numbered ? [number] : []),
            ...(await facts.valuesFor(file)),
          ];
        }
      },
    });
  },
});
