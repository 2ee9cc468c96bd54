import type { VirtualFile } from '../../core/files/virtual-file';
import { readXmlText } from '../../formats/xml/read-file';
import {
  compileStylesheet,
  factoryOption,
  requireFactory,
  xsltOptions,
} from '../../formats/xml/xslt';
import { choice, DataError, defineEntry, flag, KettleError, path } from '../../core/job';
import { formatter } from '../../core/values';
import { formatDate } from '../../core/values/date-format';
import { encode } from '../../core/values/encode';

/** Kettle's stamp has the day before the month. */
function stamped(file: VirtualFile): VirtualFile {
  const stamp = formatDate(Date.now(), '_yyyyddMM_hhmmssSSS');
  return file.parent().child(file.baseName.replace(/(?:\.[^]{3})?$/, (ending) => stamp + ending));
}

export default defineEntry({
  title: 'XSL transformation',
  summary: 'Transforms an XML file with a stylesheet into another file.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    xmlFile: path('xmlfilename', 'read'),
    stylesheetFile: path('xslfilename', 'read'),
    outputFile: path('outputfilename', 'write'),
    ifExists: choice('iffileexists', ['replace', 'rename', 'skip', 'fail'], {
      aliases: { 0: 'rename', 1: 'skip', 2: 'fail' },
      lenient: true,
    }),
    addToResult: flag('addfiletoresult'),
    fromRows: flag('filenamesfromprevious', { about: 'each result row names the three files' }),
    factory: factoryOption('xsltfactory'),
    ...xsltOptions,
  },
  validate: requireFactory,
  async run({ options, entry, result }) {
    const parameters = Object.fromEntries(
      options.parameters.map(({ name, field }) => [name, field]),
    );

    async function transform(names: readonly string[]): Promise<void> {
      const [xml, stylesheetFile, wanted] = names.map((name) => entry.file(name));
      for (const file of [xml, stylesheetFile]) {
        if (!(await file.exists())) {
          throw new KettleError(`${file} does not exist`);
        }
      }
      const action = (await wanted.exists()) ? options.ifExists : 'replace';
      if (action === 'fail') {
        throw new KettleError(`${wanted} exists already`);
      }
      if (action === 'skip') {
        return;
      }
      const stylesheet = await compileStylesheet(stylesheetFile, options, entry);
      const { charset } = stylesheet;
      const output = action === 'rename' ? stamped(wanted) : wanted;
      try {
        const text = stylesheet.transform(await readXmlText(xml), parameters);
        await output.writeWhole(Buffer.concat([charset.mark, encode(text, charset, {})]));
      } catch (error) {
        throw error instanceof DataError ? DataError.from(error, { where: String(xml) }) : error;
      }
      if (options.addToResult) {
        entry.addResultFile(output);
      }
    }

    const tasks = options.fromRows
      ? result.rows.map(({ layout, row }) =>
          [0, 1, 2].map((at) => (at < layout.width && formatter(layout.at(at))(row[at])) || ''),
        )
      : [[options.xmlFile, options.stylesheetFile, options.outputFile]];
    result.lines.written = 0;
    for (const names of tasks) {
      entry.signal.throwIfAborted();
      await transform(names).then(
        () => result.lines.written++,
        (error) => entry.report(error),
      );
    }
    return result.errors === 0;
  },
});
