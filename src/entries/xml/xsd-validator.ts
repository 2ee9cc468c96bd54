import { readXmlText } from '../../formats/xml/read-file';
import { InvalidXmlError, Schemas } from '../../formats/xml/validate';
import { defineEntry, flag, path } from '../../core/job';

export default defineEntry({
  title: 'XSD validator',
  summary: 'Succeeds if an XML file is valid against a schema.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    xmlFile: path('xmlfilename', 'read'),
    schemaFile: path('xsdfilename', 'read'),
    allowDoctype: flag('allowExternalEntities', {
      about: 'allows a DOCTYPE; external entities are never read',
    }),
  },
  async run({ options, entry }) {
    const source = entry.file(options.xmlFile);
    const schema = entry.file(options.schemaFile);
    try {
      await new Schemas(entry).validate(await readXmlText(source), schema, {
        ...options,
        source,
      });
      return true;
    } catch (error) {
      if (!(error instanceof InvalidXmlError)) {
        throw error;
      }
      // As in Kettle, this is an answer and counts as no error.
      entry.log.warn(`${source} is not valid against ${schema}: ${error.message}`);
      return false;
    }
  },
});
