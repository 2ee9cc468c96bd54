import {
  below,
  columnKeys,
  columnOf,
  columnOptions,
  count,
  DataError,
  defineStep,
  expanded,
  flag,
  group,
  integer,
  list,
  StartupError,
  text,
  trimType,
} from '../../core/engine';
import { fileFieldOptions, fileFields } from '../shared/file-fields';
import { fileListOption, listFiles, requireAll } from '../../core/files/file-list';
import { countColumn, fileField, fileRows } from '../shared/file-rows';
import type { VirtualFile } from '../../core/files/virtual-file';
import { openAccessTable } from '../../formats/spreadsheet/access';
import { column, converter, type Row } from '../../core/values';
import { fileFieldKeys, fileListKeys } from '../shared/injection-keys';

export default defineStep({
  title: 'Microsoft Access input',
  summary: 'Reads a table of Microsoft Access files.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    files: fileListOption,
    fromField: flag('filefield'),
    nameField: text('filename_Field'),
    table: expanded('table_name'),
    fields: list('fields/field', {
      ...columnOptions,
      name: expanded('name'),
      column: expanded('attribut'),
      trim: trimType(),
      repeat: flag('repeat'),
    }),
    limit: integer('limit', 0),
    addFileName: flag('include'),
    fileNameField: expanded('include_field'),
    addTableName: flag('tablename'),
    tableNameField: expanded('tablename_field'),
    addRowNumber: flag('rownum'),
    rowNumberField: expanded('rownum_field'),
    numberEachFile: flag('resetrownumber', {
      repository: 'reset_rownumber',
      about: 'as in Kettle, the numbers then start at 0',
    }),
    fileFields: group('.', fileFieldOptions),
    addToResult: flag('isaddresult', { default: true }),
  },
  injection: {
    legacy: true,
    keys: {
      ...fileListKeys,
      ...fileFieldKeys,
      ACCEPT_FILE_NAMES: 'filefield',
      ACCEPT_FILE_FIELD: 'filename_Field',
      TABLENAME: 'table_name',
      ROW_LIMIT: 'limit',
      INCLUDE_FILENAME: 'include',
      FILENAME_FIELD: 'include_field',
      INCLUDE_TABLENAME: 'tablename',
      // Kettle takes this for the name of the table, by mistake.
      TABLENAME_FIELD: 'tablename_field',
      INCLUDE_ROW_NUMBER: 'rownum',
      ROW_NUMBER_FIELD: 'rownum_field',
      ROW_NUMBER_BY_FILE: 'resetrownumber',
      ADD_FILES_TO_RESULT: 'isaddresult',
      ...below('fields/field', {
        ...columnKeys,
        FIELD_COLUMN: 'attribut',
        FIELD_REPEAT: 'repeat',
      }),
    },
  },
  errorCode: 'AccessInput001',
  validate({ options }) {
    if (!options.table) {
      throw new StartupError('no table is named');
    }
  },
  open: async ({ options, step }) =>
    options.fromField ? [] : requireAll(await listFiles(step, options.files)),
  prepare({ options, input, step, opened }) {
    const { fields } = options;
    const fileOf = options.fromField ? fileField(step, input, options.nameField) : undefined;
    const facts = fileFields(options.fileFields);
    const columns = [
      ...fields.map(columnOf),
      ...(options.addFileName ? [column(options.fileNameField, 'String', { length: 250 })] : []),
      ...(options.addTableName ? [column(options.tableNameField, 'String', { length: 250 })] : []),
      ...(options.addRowNumber ? [countColumn(options.rowNumberField)] : []),
      ...facts.columns,
    ];
    let previous: Row = fields.map(() => null);
    let number = 1;

    async function* read(file: VirtualFile): AsyncIterable<Row> {
      const table = await openAccessTable(
        file,
        options.table,
        fields.map((field) => field.column),
      );
      const converters = table.columns.map((source, at) => converter(source, fields[at].type));
      const described = await facts.valuesFor(file);
      if (options.addToResult) {
        step.addResultFile(file, { comment: 'File was read by an Access input step' });
      }
      if (options.numberEachFile) {
        number = 0;
      }
      let record = 0;
      for (const values of table.rows()) {
        record++;
        previous = values.map((value, at) => {
          try {
            return value === null && fields[at].repeat ? previous[at] : converters[at](value);
          } catch (error) {
            throw DataError.from(error, {
              where: `${file.baseName} record ${count(record)}`,
              field: fields[at].name,
            });
          }
        });
        const row = [...previous];
        if (options.addFileName) {
          row.push(String(file));
        }
        if (options.addTableName) {
          row.push(table.name);
        }
        if (options.addRowNumber) {
          row.push(number++);
        }
        step.counters.input++;
        yield [...row, ...described];
      }
    }

    return fileRows({
      step,
      input: fileOf && input,
      columns,
      limit: options.limit,
      async *produce(row) {
        for (const file of fileOf ? [fileOf(row)] : opened()) {
          yield* read(file);
        }
      },
    });
  },
});
