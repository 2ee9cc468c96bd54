import { errorFilesOption } from '../../shared/error-files';
import { fileFieldOptions } from '../../shared/file-fields';
import { fileListOption } from '../../../core/files/file-list';
import { columnOptions, trimType } from '../../../core/model/field-options';
import { choice, expanded, flag, group, ignored, integer, list, refined, text, type Values } from '../../../core/model/options';
import { lineFilterOptions } from './line-filter';

export const textInputOptions = {
  files: fileListOption,
  namesFromStep: flag('accept_filenames'),
  nameStep: text('accept_stepname'),
  nameField: text('accept_field'),
  passFields: flag('passing_through_fields'),
  addToResult: flag('add_to_result_filenames', { default: true }),
  kind: choice('file/type', ['CSV', 'Fixed']),
  compression: choice('file/compression', ['None', 'GZip', 'Zip']),
  zipped: flag('file/zipped', { about: 'the older form of compression' }),
  encoding: expanded('encoding'),
  lineEnds: choice('format', ['mixed', 'dos', 'unix'], { lenient: true }),
  separator: expanded('separator'),
  enclosure: expanded('enclosure'),
  escape: expanded('escapechar'),
  enclosureBreaks: ignored('enclosure_breaks', 'an enclosure may always hold line breaks'),
  widthUnit: choice('length', ['Characters', 'Bytes'], { lenient: true }),
  header: flag('header'),
  headerLines: integer('nr_headerlines', 1),
  footer: flag('footer'),
  footerLines: integer('nr_footerlines', 1),
  wrapped: flag('line_wrapped'),
  wraps: integer('nr_wraps', 1),
  paged: flag('layout_paged'),
  linesPerPage: integer('nr_lines_per_page', 1),
  documentHeaderLines: integer('nr_lines_doc_header', 1),
  skipEmpty: flag('noempty', { default: true }),
  filters: list('filters/filter', lineFilterOptions),
  onlyFilter: group(
    '.',
    { used: flag('filter'), ...lineFilterOptions },
    { about: 'the older form of filters', repository: false },
  ),
  limit: integer('limit', 0, { about: 'counts header lines too' }),
  fields: list('fields/field', {
    ...columnOptions,
    position: integer('position', -1),
    nullIf: text('nullif'),
    ifNull: text('ifnull'),
    trim: trimType(),
    repeat: flag('repeat'),
  }),
  lenientDates: refined(text('date_format_lenient', { default: 'Y' }), (saved) => saved.toUpperCase() !== 'N'),
  locale: text('date_format_locale'),
  addFileName: flag('include'),
  fileNameField: text('include_field'),
  addRowNumber: flag('rownum'),
  rowNumberField: text('rownum_field'),
  numberByFile: flag('rownumByFile'),
  ignoreErrors: flag('error_ignored'),
  skipBadLines: flag('error_line_skipped'),
  skipBadFiles: flag('skip_bad_files'),
  badFileField: expanded('file_error_field'),
  badFileMessageField: expanded('file_error_message_field'),
  errorCountField: text('error_count_field'),
  errorFieldsField: text('error_fields_field'),
  errorTextField: text('error_text_field'),
  errorFiles: errorFilesOption,
  fileFields: group('.', fileFieldOptions),
};

export type TextInputOptions = Values<typeof textInputOptions>;
