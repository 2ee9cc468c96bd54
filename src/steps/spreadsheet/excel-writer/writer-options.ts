import {
  choice,
  expanded,
  flag,
  group,
  ignored,
  integer,
  list,
  path,
  text,
  type Values,
} from '../../../core/model/options';
import { workbookFileOptions } from '../shared/output-file';

/** As in Kettle, all but `new` means to use what is there. */
const ifExists = (tag: string): ReturnType<typeof choice<'reuse' | 'new'>> =>
  choice(tag, ['reuse', 'new'], { lenient: true });

export const excelWriterOptions = {
  file: group('file', {
    ...workbookFileOptions,
    createFolder: flag('create_parent'),
    sheet: expanded('sheetname'),
    ifFileExists: ifExists('if_file_exists'),
    ifSheetExists: ifExists('if_sheet_exists'),
    keepNulls: flag('retain_null_values', {
      default: true,
      about: 'otherwise null is written as an empty text',
    }),
    streams: flag('stream_data', {
      about: 'xlsx always streams; with this, no formula is calculated',
    }),
    protectedBy: ignored('protected_by', 'Kettle does not write it either'),
  }),
  template: group('template', {
    useFile: flag('enabled'),
    file: path('filename', 'read'),
    useSheet: flag('sheet_enabled'),
    sheet: expanded('sheetname'),
    hideSheet: flag('hidden', { repository: 'template_sheet_hidden' }),
  }),
  header: flag('header'),
  footer: flag('footer'),
  activate: flag('makeSheetActive'),
  startingCell: expanded('startingCell'),
  method: choice('rowWritingMethod', ['overwrite', 'push'], { lenient: true }),
  append: flag('appendLines'),
  omitHeader: flag('appendOmitHeader'),
  offset: integer('appendOffset', 0),
  emptyLines: integer('appendEmpty', 0),
  recalculate: flag('forceFormulaRecalculation'),
  keepStyles: flag('leaveExistingStylesUnchanged'),
  extendValidations: flag('extend_data_validation'),
  addToResult: flag('add_to_result_filenames', { default: true }),
  fields: list('fields/field', {
    name: text('name'),
    type: ignored('type', 'the type of the input field counts'),
    format: text('format', { about: 'an Excel number format' }),
    title: text('title'),
    titleStyleCell: text('titleStyleCell', { repository: 'field_title_style_cell' }),
    styleCell: text('styleCell', { repository: 'field_style_cell' }),
    commentField: text('commentField', { repository: 'field_comment_field' }),
    authorField: text('commentAuthorField', { repository: 'field_comment_author_field' }),
    isFormula: flag('formula'),
    linkField: text('hyperlinkField', { repository: 'field_hyperlink_field' }),
  }),
};

export type ExcelWriterOptions = Values<typeof excelWriterOptions>;
export type WriterField = Partial<ExcelWriterOptions['fields'][number]> & { readonly name: string };
