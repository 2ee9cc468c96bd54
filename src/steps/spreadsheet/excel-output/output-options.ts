import {
  choice,
  expanded,
  flag,
  group,
  ignored,
  integer,
  list,
  type Option,
  path,
  refined,
  text,
  type Values,
} from '../../../core/model/options';
import { workbookFileOptions } from '../shared/output-file';

/** A choice that stands for a code of the xls format. */
function coded<T>(tag: string, codes: Readonly<Record<string, T>>): Option<T> {
  return refined(choice(tag, Object.keys(codes), { lenient: true }), (name) => codes[name]);
}

const FONTS = {
  arial: 'Arial',
  courier: 'Courier New',
  tahoma: 'Tahoma',
  times: 'Times New Roman',
};
export const COLOURS = {
  none: undefined,
  black: 8,
  white: 9,
  red: 10,
  bright_green: 11,
  blue: 12,
  yellow: 13,
  pink: 14,
  turquoise: 15,
  dark_red: 16,
  green: 17,
  dark_blue: 18,
  dark_yellow: 19,
  violet: 20,
  teal: 21,
  grey_25pct: 22,
  grey_50pct: 23,
  periwinklepct: 24,
  plum: 25,
  ivory: 26,
  light_turquoise: 27,
  dark_purple: 28,
  coral: 29,
  ocean_blue: 30,
  ice_blue: 31,
  turqoise: 35,
  sky_blue: 40,
  light_green: 42,
  very_light_yellow: 43,
  pale_blue: 44,
  rose: 45,
  lavender: 46,
  tan: 47,
  light_blue: 48,
  aqua: 49,
  lime: 50,
  gold: 51,
  light_orange: 52,
  orange: 53,
  blue_grey: 54,
  grey_40pct: 55,
  dark_teal: 56,
  sea_green: 57,
  dark_green: 58,
  olive_green: 59,
  brown: 60,
  grey_80pct: 63,
};

export const excelOutputOptions = {
  file: group('file', {
    ...workbookFileOptions,
    createFolder: flag('create_parent_folder'),
    sheet: expanded('sheetname', { default: 'Sheet1' }),
    nullIsBlank: flag('nullisblank', { about: 'otherwise null is written as an empty text' }),
    useTemporaryFiles: ignored('usetempfiles', 'it only changes how much memory Kettle needs'),
    temporaryFolder: ignored('tempdirectory', 'it only changes how much memory Kettle needs'),
  }),
  template: group('template', {
    useFile: flag('enabled'),
    file: path('filename', 'read'),
    append: ignored('append', 'Kettle always writes below what the template holds'),
  }),
  header: flag('header', {
    about:
      'as in Kettle 9.3, a new sheet always gets a header and ' +
      'a file that is appended to never does',
  }),
  footer: flag('footer'),
  encoding: ignored('encoding', 'the format holds its texts as Unicode'),
  append: flag('append'),
  addToResult: flag('add_to_result_filenames', { default: true }),
  fields: list('fields/field', {
    name: text('name'),
    type: ignored('type', 'the type of the input field counts'),
    format: text('format', { about: 'a Java mask' }),
  }),
  headerLook: group('custom', {
    font: coded('header_font_name', FONTS),
    size: integer('header_font_size', 10, { storedAs: 'text' }),
    bold: flag('header_font_bold'),
    italic: flag('header_font_italic'),
    underline: coded('header_font_underline', {
      no: 0,
      single: 1,
      single_accounting: 0x21,
      double: 2,
      double_accounting: 0x22,
    }),
    rotation: coded('header_font_orientation', {
      horizontal: 0,
      minus_45: 135,
      minus_90: 180,
      plus_45: 45,
      plus_90: 90,
      stacked: 255,
      vertical: 255,
    }),
    colour: coded('header_font_color', COLOURS),
    background: coded('header_background_color', COLOURS),
    alignment: coded('header_alignment', {
      left: 0,
      right: 3,
      center: 2,
      fill: 4,
      general: 0,
      justify: 5,
    }),
    height: integer('header_row_height', 255, { storedAs: 'text' }),
    image: path('header_image', 'read', { about: 'a PNG file' }),
  }),
  rowLook: group('custom', {
    font: coded('row_font_name', FONTS),
    size: integer('row_font_size', 10, { storedAs: 'text' }),
    colour: coded('row_font_color', COLOURS),
    background: coded('row_background_color', COLOURS),
  }),
};

export type ExcelOutputOptions = Values<typeof excelOutputOptions>;
