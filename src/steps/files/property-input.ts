import {
  choice,
  columnOf,
  columnOptions,
  DataError,
  defineStep,
  expanded,
  flag,
  integer,
  KettleError,
  list,
  text,
  trimType,
  type Values,
} from '../../core/engine';
import { fileFieldOptions, fileFields } from '../shared/file-fields';
import { fileListOption, listFiles, requireAll } from '../../core/files/file-list';
import { countColumn, fileField, fileRows } from '../shared/file-rows';
import type { VirtualFile } from '../../core/files/virtual-file';
import { defineMend } from '../../core/guards';
import { type Charset, charset, LATIN1 } from '../../core/values/charset';
import { parseIni } from '../../formats/ini';
import { column, Layout, parser, type Row, trim } from '../../core/values';
import { Decoding } from '../../core/values/decode';
import { parseProperties } from '../../core/variables/properties';

const options = {
  files: fileListOption,
  fromField: flag('filefield'),
  nameField: text('filename_Field'),
  syntax: choice('file_type', ['property', 'ini'], { lenient: true }),
  encoding: expanded('encoding'),
  section: expanded('section', { about: 'the one section of an INI file to read' }),
  expands: flag('resolvevaluevariable', { repository: 'resolve_value_variable' }),
  fields: list('fields/field', {
    ...columnOptions,
    name: expanded('name'),
    part: choice('column', ['key', 'value'], { lenient: true }),
    trim: trimType(),
    repeat: flag('repeat'),
  }),
  withName: flag('include'),
  fileNameField: expanded('include_field'),
  numbered: flag('rownum'),
  numberField: expanded('rownum_field'),
  restartsNumber: flag('resetrownumber', {
    repository: 'reset_rownumber',
    about: 'the rows of each file count from 0',
  }),
  withSection: flag('ini_section'),
  sectionField: expanded('ini_section_field'),
  limit: integer('limit', 0),
  addToResult: flag('isaddresult', { default: true }),
  ...fileFieldOptions,
};

const inNamedEncoding = defineMend({
  kind: 'garbled-text',
  sentence: 'a properties file is read in the encoding that the step names',
});

/** Kettle reads every properties file as ISO-8859-1, whatever the step says. */
function encodingOf({ syntax, encoding }: Values<typeof options>): Charset {
  const isLatin1 = syntax === 'property' && (!encoding || inNamedEncoding.isAllowed());
  return isLatin1 ? LATIN1 : charset(encoding);
}

async function sectionsOf(
  file: VirtualFile,
  { syntax, section }: Values<typeof options>,
  decoding: Decoding,
): Promise<Iterable<[string, Map<string, string>]>> {
  const text = decoding.whole(await file.readAll());
  if (syntax === 'property') {
    return [['', parseProperties(text)]];
  }
  const sections = parseIni(text, String(file));
  if (!section) {
    return sections;
  }
  const keys = sections.get(section);
  if (!keys) {
    throw new KettleError(
      `${file} has no section [${section}]; it has ${[...sections.keys()].join(', ') || 'none'}`,
    );
  }
  return [[section, keys]];
}

export default defineStep({
  title: 'Property input',
  summary: 'Reads the keys and values of properties files and INI files.',
  errorCode: 'PropertyInput001',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere', order: 'undefined' },
  options,
  prepare({ options, step, input }) {
    const { fromField, fields } = options;
    const fileOf = fromField && fileField(step, input, options.nameField);
    const columns = fields.map((field) => columnOf({ ...field, trim: 'none' }));
    const parsers = columns.map(parser);
    const extras = [
      options.withName && column(options.fileNameField, 'String', { length: 500 }),
      options.numbered && countColumn(options.numberField),
      options.withSection && column(options.sectionField, 'String', { length: 500 }),
    ].map((extra) => (extra && extra.name ? extra : undefined));
    const facts = fileFields(options);
    if (!fromField) {
      step.rejectsAs(Layout.EMPTY);
    }
    const listed = async (): Promise<readonly VirtualFile[]> => {
      const files = requireAll(await listFiles(step, options.files));
      if (files.length === 0) {
        throw new KettleError('there is no file to read');
      }
      return files;
    };
    let previous: Row | undefined;
    let number = 1;
    const valuesOf = (pair: { key: string; value: string }): Row =>
      fields.map((field, at) => {
        const text = trim(pair[field.part], field.trim);
        return text === '' && field.repeat && previous ? previous[at] : parsers[at](text);
      });
    return fileRows({
      step,
      input: fromField ? input : undefined,
      limit: options.limit,
      columns: [...columns, ...extras.filter((extra) => extra !== undefined), ...facts.columns],
      async *produce(row) {
        for (const file of fileOf ? [fileOf(row)] : await listed()) {
          const decoding = new Decoding(encodingOf(options));
          const sections = await sectionsOf(file, options, decoding);
          const about = await facts.valuesFor(file);
          if (options.restartsNumber) {
            number = 0;
          }
          if (options.addToResult) {
            step.addResultFile(file);
          }
          for (const [section, keys] of sections) {
            for (const [key, value] of keys) {
              try {
                decoding.check(`${key}=${value}`, {});
                previous = valuesOf({
                  key,
                  value: options.expands ? step.variables.expand(value) : value,
                });
              } catch (error) {
                step.reject(row, DataError.from(error, { where: `${file}, key ${key}` }));
                continue;
              }
              step.counters.input++;
              const places = [String(file), number++, step.variables.expand(section)];
              yield [...previous, ...places.filter((_, at) => extras[at]), ...about];
            }
          }
        }
      },
    });
  },
});
