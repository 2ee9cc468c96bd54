import {
  defineStep,
  expanded,
  flag,
  ignored,
  integer,
  list,
  text,
  valueType,
} from '../../core/engine';
import { fileFieldOptions } from '../shared/file-fields';
import { fileListOption } from '../../core/files/file-list';
import {
  type DocumentField,
  documentFieldOptions,
  documentOptions,
  documentRows,
  textParser,
} from '../shared/document-input';
import { ldifEntries, type LdifEntry } from '../../formats/ldif';
import { column } from '../../core/values';
import { UTF8 } from '../../core/values/charset';

const UNUSED = 'Kettle does not use it either';

const described = (name: string, read: (entry: LdifEntry) => string): DocumentField<LdifEntry> => ({
  column: column(name, 'String', { length: 100 }),
  read,
});

export default defineStep({
  title: 'LDIF input',
  summary: 'Reads a row from each entry of an LDIF file.',
  errorCode: 'LDIFInput001',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    files: fileListOption,
    fromField: flag('filefield'),
    sourceField: text('dynamicFilenameField'),
    fields: list('fields/field', {
      name: documentFieldOptions.name,
      attribute: expanded('attribut'),
      type: valueType('type'),
      length: integer('length', -1),
      precision: integer('precision', -1),
      trim: documentFieldOptions.trim,
      repeat: documentFieldOptions.repeat,
      format: ignored('format', UNUSED),
      currency: ignored('currency', UNUSED),
      decimal: ignored('decimal', UNUSED),
      group: ignored('group', UNUSED),
    }),
    separator: expanded('multiValuedSeparator', { about: 'between the values of one attribute' }),
    addKind: flag('contenttype'),
    kindField: expanded('contenttype_field'),
    addDn: flag('dn'),
    dnField: expanded('dn_field'),
    addToResult: flag('addtoresultfilename'),
    ...documentOptions,
    ...fileFieldOptions,
  },
  prepare({ options, input, step }) {
    const sources = { ...options, fieldNamesFile: options.fromField, allowNoFiles: false };
    return documentRows<LdifEntry>(sources, input, step, {
      rejects: 'input',
      encoding: UTF8,
      repeatsEmptyText: true,
      fileNameColumn: { length: 100 },
      fields: options.fields.map(({ name, attribute, type, length, precision, trim, repeat }) => {
        const target = column(name, type, { length, precision });
        const parse = textParser(target, trim);
        const key = attribute.toLowerCase();
        return {
          column: target,
          repeat,
          read: ({ attributes }) => parse(attributes.get(key)?.join(options.separator) ?? null),
        };
      }),
      extras: [
        options.addKind &&
          described(options.kindField, (entry) =>
            entry.isAddition ? 'ADD_CONTENT' : 'ATTRIBUTE_CONTENT',
          ),
        options.addDn && described(options.dnField, ({ dn }) => dn),
      ].filter((extra) => extra !== false),
      items: (source) => ldifEntries(source ?? []),
    });
  },
});
