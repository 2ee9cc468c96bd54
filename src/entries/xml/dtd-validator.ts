import { readXmlText } from '../../formats/xml/read-file';
import { InvalidXmlError, validateDtd } from '../../formats/xml/validate';
import { defineEntry, flag, KettleError, path } from '../../core/job';

export default defineEntry({
  title: 'DTD validator',
  summary: 'Succeeds if an XML file is valid against a DTD.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    xmlFile: path('xmlfilename', 'read'),
    dtdFile: path('dtdfilename', 'read'),
    ownDtd: flag('dtdintern', { about: "the file's own DOCTYPE counts" }),
  },
  async run({ options, entry }) {
    const source = entry.file(options.xmlFile);
    try {
      await validateDtd(
        await readXmlText(source),
        options.ownDtd ? undefined : entry.file(options.dtdFile),
        source,
        entry,
      );
      return true;
    } catch (error) {
      throw error instanceof InvalidXmlError
        ? new KettleError(`${source} is not valid: ${error.message}`, { cause: error })
        : error;
    }
  },
});
