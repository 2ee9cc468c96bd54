import { below, byNumber, NO_EFFECT, type Injection } from '../../../core/model/injection';
import { COLOURS } from './output-options';

const COLOUR_NAMES = Object.keys(COLOURS);

export const injection: Injection = {
  keys: {
    ENCODING: 'encoding',
    HEADER_ENABLED: 'header',
    FOOTER_ENABLED: 'footer',
    APPEND: 'append',
    FILENAME_TO_RESULT: 'add_to_result_filenames',
    ...below('file', {
      FILENAME: 'name',
      EXTENSION: 'extention',
      DATE_FORMAT: 'date_time_format',
      SPLIT_EVERY: 'splitevery',
      STEP_NR_IN_FILENAME: 'split',
      DATE_IN_FILENAME: 'add_date',
      TIME_IN_FILENAME: 'add_time',
      SHEET_NAME: 'sheetname',
      PROTECT: 'protect_sheet',
      PASSWORD: 'password',
      DONT_OPEN_NEW_FILE: 'do_not_open_newfile_init',
      CREATE_PARENT_FOLDER: 'create_parent_folder',
      DATE_FORMAT_SPECIFIED: 'SpecifyFormat',
      AUTOSIZE_COLUMNS: 'autosizecolums',
      NULL_AS_BLANK: 'nullisblank',
      USE_TEMPFILES: 'usetempfiles',
      TEMPDIR: 'tempdirectory',
    }),
    ...below('fields/field', {
      NAME: 'name',
      TYPE: 'type',
      FORMAT: 'format',
    }),
    ...below('template', {
      TEMPLATE: 'enabled',
      TEMPLATE_FILENAME: 'filename',
      TEMPLATE_APPEND: 'append',
    }),
    ...below('custom', {
      HEADER_FONT_NAME: 'header_font_name',
      HEADER_FONT_SIZE: 'header_font_size',
      HEADER_FONT_BOLD: 'header_font_bold',
      HEADER_FONT_ITALIC: 'header_font_italic',
      HEADER_FONT_UNDERLINE: 'header_font_underline',
      HEADER_FONT_ORIENTATION: 'header_font_orientation',
      HEADER_FONT_COLOR: byNumber('header_font_color', COLOUR_NAMES),
      HEADER_BACKGROUND_COLOR: byNumber('header_background_color', COLOUR_NAMES),
      HEADER_ALIGNMENT: 'header_alignment',
      HEADER_ROW_HEIGHT: 'header_row_height',
      HEADER_IMAGE: 'header_image',
      ROW_FONT_NAME: 'row_font_name',
      ROW_FONT_SIZE: 'row_font_size',
      ROW_FONT_COLOR: byNumber('row_font_color', COLOUR_NAMES),
      ROW_BACKGROUND_COLOR: byNumber('row_background_color', COLOUR_NAMES),
    }),
    NEWLINE: NO_EFFECT,
  },
};
