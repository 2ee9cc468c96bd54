import {
  below,
  defineStep,
  eachRow,
  expanded,
  flag,
  group,
  ignored,
  integer,
  KettleError,
  list,
  mapRows,
  text,
  type Values,
} from '../../core/engine';
import { charset, UTF8 } from '../../core/values/charset';
import { ByteWriter } from '../../core/values/bytes/byte-writer';
import {
  delimiterOptions,
  foreseeCuts,
  headerLine,
  type LineStyle,
  lineWriter,
  type OutputField,
  outputFieldOptions,
  outputFields,
} from '../../formats/text/line-writer';
import { column, javaFormatter, nullRow, type Row } from '../../core/values';
import { textLayoutKeys } from '../shared/injection-keys';

const FILE_TAGS = [
  'format',
  'compression',
  'fileNameInField',
  'fileNameField',
  'create_parent_folder',
  'file/name',
  'file/is_command',
  'file/servlet_output',
  'file/do_not_open_new_file_init',
  'file/extention',
  'file/add_date',
  'file/add_time',
  'file/SpecifyFormat',
  'file/date_time_format',
  'file/add_to_result_filenames',
];

const options = {
  ...Object.fromEntries(FILE_TAGS.map((tag) => [tag, ignored(tag, 'The step writes no file.')])),
  ...delimiterOptions,
  header: flag('header', { about: 'Gives a first row with the names of the fields.' }),
  footer: flag('footer'),
  encoding: expanded('encoding'),
  lastLine: expanded('endedLine'),
  file: group('file', {
    append: flag('append', { about: 'Leaves out the header.' }),
    addCopy: ignored('split', 'The step writes no file.', { repository: 'file_add_stepnr' }),
    addPartition: ignored('haspartno', 'The step writes no file.', {
      repository: 'file_add_partnr',
    }),
    padded: flag('pad'),
    fastDump: flag('fast_dump'),
    footerEvery: integer('splitevery', 0, { repository: ['file_split_rows', 'file_split'] }),
  }),
  fields: list('fields/field', outputFieldOptions, { about: 'All fields if none is listed.' }),
  target: text('ConcatFields/targetFieldName', { repository: 'ConcatFieldstargetFieldName' }),
  length: integer('ConcatFields/targetFieldLength', 0, {
    repository: 'ConcatFieldstargetFieldLength',
  }),
  removeJoined: flag('ConcatFields/removeSelectedFields', {
    repository: 'ConcatFieldsremoveSelectedFields',
  }),
};

/**
 * Unlike Text file output, it encloses values of all types, nulls too, and doubles no enclosure.
 */
function fastJoiner(fields: readonly OutputField[], style: LineStyle): (row: Row) => string {
  const around = style.alwaysEnclose ? style.enclosure : '';
  const cells = fields.map((field) => {
    const format = javaFormatter(field.lazy ? { ...field, type: 'String' } : field);
    return (row: Row) => around + (format(row[field.index]) ?? field.nullText ?? '') + around;
  });
  return (row) => cells.map((cell) => cell(row)).join(style.separator);
}

function joiner(fields: readonly OutputField[], style: LineStyle): (row: Row) => string {
  const out = new ByteWriter();
  const write = lineWriter(fields, style);
  const { encode, decode } = style.charset;
  return (row) => {
    out.at = 0;
    write(out, row);
    const joined = out.bytes.toString('utf8', 0, out.at);
    return style.charset === UTF8 ? joined : decode(encode(joined));
  };
}

function styleOf(settings: Values<typeof options>): LineStyle {
  // The result is a value, often a name or an address, and no line that is to be split again.
  const own = { newline: '', isDelimited: false, charset: charset(settings.encoding) };
  return { ...settings, ...settings.file, ...own };
}

export default defineStep({
  title: 'Concat fields',
  summary: 'Joins fields into one String, as Text file output would write them.',
  traits: ({ header, footer, lastLine, file }) => ({
    effects: 'none',
    state: (header && !file.append) || footer || lastLine ? 'run' : 'none',
    placement: 'anywhere',
  }),
  options,
  injection: {
    legacy: true,
    keys: {
      ...textLayoutKeys,
      ...below('fields/field', {
        CONCAT_FIELDNAME: 'name',
        CONCAT_TYPE: 'type',
        CONCAT_FORMAT: 'format',
        CONCAT_LENGTH: 'length',
        CONCAT_PRECISION: 'precision',
        CONCAT_CURRENCY: 'currency',
        CONCAT_DECIMAL: 'decimal',
        CONCAT_GROUP: 'group',
        CONCAT_NULL: 'nullif',
        CONCAT_TRIM: 'trim_type',
      }),
      ...below('ConcatFields', {
        TARGET_FIELDNAME: 'targetFieldName',
        TARGET_LENGTH: 'targetFieldLength',
        REMOVE_FIELDS: 'removeSelectedFields',
      }),
    },
  },
  keepsLazy: true,
  foresee: ({ fields, separator, file: { padded, fastDump } }) =>
    fastDump ? [] : foreseeCuts(fields, { separator, padded }),
  prepare({ options, input }) {
    const { target, length, encoding, footer, lastLine } = options;
    const { append, fastDump, footerEvery } = options.file;
    if (!target) {
      throw new KettleError('the target field has no name');
    }
    const fields = outputFields(input, options.fields);
    const style = styleOf(options);
    const join = fastDump ? fastJoiner(fields, style) : joiner(fields, style);
    const dropped = new Set(options.removeJoined ? fields.map(({ index }) => index) : []);
    const kept = [...Array(input.width).keys()].filter((at) => !dropped.has(at));
    const extended = input.pick(kept).append(column(target, 'String', { length, encoding }));
    // As in Kettle, a field that has the name already gets the result, and the new one stays null.
    const filled = extended.require(target);
    const layout =
      filled.type === 'String'
        ? extended
        : extended.replace(filled.index, column(filled.name, 'String'));
    const withLine = (row: Row, line: string): Row => {
      row.push(null);
      row[filled.index] = line;
      return row;
    };
    const joined = (row: Row): Row => {
      const line = join(row);
      return withLine(dropped.size > 0 ? kept.map((at) => row[at]) : row, line);
    };
    const header = options.header && !append;
    if (!header && !footer && !lastLine) {
      return mapRows(layout, joined);
    }

    const names = headerLine(fields, style);
    const alone = (line: string): Row => withLine(nullRow(kept.length), line);
    let written = 0;
    return eachRow(
      layout,
      (row, emit) => {
        const lines = written === 0 && header ? [alone(names)] : [];
        const before = written + lines.length;
        if (footer && before > 0 && (before + 1) % footerEvery === 0) {
          lines.push(alone(names));
        }
        lines.push(joined(row));
        written += lines.length;
        lines.forEach((line) => emit(line));
      },
      (emit) => {
        if (written > 0 && footer) {
          emit(alone(names));
        }
        if (written > 0 && lastLine.trim()) {
          emit(alone(lastLine));
        }
      },
    );
  },
});
