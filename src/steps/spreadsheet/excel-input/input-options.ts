import { errorFilesOption } from '../../shared/error-files';
import { fileFieldOptions } from '../../shared/file-fields';
import { fileListOption } from '../../../core/files/file-list';
import { columnOptions, trimType } from '../../../core/model/field-options';
import {
  choice,
  flag,
  group,
  ignored,
  integer,
  list,
  secret,
  text,
  type Values,
} from '../../../core/model/options';

export const excelInputOptions = {
  files: fileListOption,
  namesFromStep: flag('accept_filenames'),
  nameField: text('accept_field'),
  nameStep: ignored('accept_stepname', 'the names come from the input'),
  engine: choice('spreadsheet_type', ['JXL', 'POI', 'SAX_POI', 'ODS'], {
    lenient: true,
    about:
      'the format is told from the content; ' +
      'JXL rounds times to seconds and matches the case of sheet names',
  }),
  password: secret('password'),
  encoding: text('encoding', { about: 'only for files from before Excel 97' }),
  sheets: list('sheets/sheet', {
    name: text('name'),
    startRow: integer('startrow', 0),
    startColumn: integer('startcol', 0),
  }),
  header: flag('header'),
  skipEmptyRows: flag('noempty', { default: true }),
  stopOnEmptyRow: flag('stoponempty'),
  limit: integer('limit', 0),
  fields: list('fields/field', { ...columnOptions, trim: trimType(), repeat: flag('repeat') }),
  fileNameField: text('filefield'),
  sheetNameField: text('sheetfield'),
  sheetRowField: text('sheetrownumfield'),
  rowNumberField: text('rownumfield', { was: ['rownum_field'] }),
  fileFields: group('.', fileFieldOptions),
  addToResult: flag('add_to_result_filenames', { default: true }),
  strictTypes: flag('strict_types'),
  ignoreErrors: flag('error_ignored'),
  skipErrorLines: flag('error_line_skipped'),
  errorFiles: errorFilesOption,
};

export type ExcelInputOptions = Values<typeof excelInputOptions>;
