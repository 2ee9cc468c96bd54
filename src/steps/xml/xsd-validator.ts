import {
  awaitEachRow,
  choice,
  DataError,
  defineStep,
  expanded,
  flag,
  KettleError,
  path,
  text,
} from '../../core/engine';
import { readXmlText } from '../../formats/xml/read-file';
import { InvalidXmlError, Schemas } from '../../formats/xml/validate';
import { column, reader, type Row } from '../../core/values';

export default defineStep({
  title: 'XSD validator',
  summary: 'Tells whether the XML in a field or file is valid against a schema.',
  errorCode: 'XSD001',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere' },
  options: {
    xmlField: text('xmlstream'),
    fieldNamesFile: flag('xmlsourcefile'),
    schemaSource: choice('xsdsource', ['filename', 'fieldname', 'noneed'], {
      about: 'noneed: the XML names its schema',
    }),
    schemaFile: path('xdsfilename', 'read'),
    schemaField: text('xsddefinedfield'),
    resultField: expanded('resultfieldname'),
    asText: flag('outputstringfield'),
    ifValid: expanded('ifxmlvalid'),
    ifInvalid: expanded('ifxmlunvalid'),
    addMessage: flag('addvalidationmsg'),
    messageField: expanded('validationmsgfield'),
    allowDoctype: flag('allowExternalEntities', {
      about: 'allows a DOCTYPE; external entities are never read',
    }),
  },
  prepare({ options, input, step }) {
    if (!options.resultField) {
      throw new KettleError('the result field has no name');
    }
    const xmlOf = reader(input.require(options.xmlField), 'String');
    const schemaOf =
      options.schemaSource === 'fieldname'
        ? reader(input.require(options.schemaField), 'String')
        : () => options.schemaFile;
    const addMessage = options.addMessage && options.messageField;
    const layout = input.append(
      column(options.resultField, options.asText ? 'String' : 'Boolean'),
      ...(addMessage ? [column(options.messageField, 'String')] : []),
    );
    const schemas = new Schemas(step);

    async function faultOf(row: Row): Promise<string | null> {
      const value = xmlOf(row);
      if (value === null) {
        throw new DataError('it is null, where XML is expected', { field: options.xmlField });
      }
      const source = options.fieldNamesFile ? step.file(value) : undefined;
      const schema = options.schemaSource === 'noneed' ? undefined : step.file(schemaOf(row) ?? '');
      try {
        await schemas.validate(source ? await readXmlText(source) : value, schema, {
          ...options,
          source,
        });
        return null;
      } catch (error) {
        if (error instanceof InvalidXmlError) {
          return error.message;
        }
        throw error;
      }
    }

    return awaitEachRow(layout, async (row, emit) => {
      const fault = await faultOf(row);
      row.push(
        options.asText
          ? (fault === null ? options.ifValid : options.ifInvalid) || null
          : fault === null,
      );
      if (addMessage) {
        row.push(fault);
      }
      emit(row);
    });
  },
});
