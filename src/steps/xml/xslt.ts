import { Cache } from '../../core/cache';
import {
  awaitEachRow,
  DataError,
  defineStep,
  expanded,
  flag,
  KettleError,
  path,
  text,
} from '../../core/engine';
import {
  compileStylesheet,
  factoryOption,
  requireFactory,
  type Stylesheet,
  xsltOptions,
} from '../../formats/xml/xslt';
import { column, javaFormatter, reader, type Row } from '../../core/values';

const MOST_KEPT = 100;

export default defineStep({
  title: 'XSL transformation',
  summary: 'Transforms the XML in a field with a stylesheet.',
  errorCode: 'XSLT01',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere', runsCode: true },
  options: {
    xmlField: text('fieldname'),
    resultField: expanded('resultfieldname'),
    stylesheetFile: path('xslfilename', 'read'),
    fromField: flag('xslfilefielduse'),
    stylesheetField: text('xslfilefield'),
    fieldNamesFile: flag('xslfieldisafile', { default: true }),
    factory: factoryOption('xslfactory'),
    ...xsltOptions,
  },
  validate: ({ options }) => requireFactory(options),
  prepare({ options, input, step }) {
    if (!options.resultField) {
      throw new KettleError('the result field has no name');
    }
    const xmlOf = reader(input.require(options.xmlField), 'String');
    const sourceOf = options.fromField
      ? reader(input.require(options.stylesheetField), 'String')
      : () => options.stylesheetFile;
    const isFile = !options.fromField || options.fieldNamesFile;
    const parameters = options.parameters.map(({ name, field }) => {
      const found = input.require(field);
      return {
        name,
        at: found.index,
        format: javaFormatter(found),
        isPlain: /^(Integer|Number|Boolean)$/.test(found.type),
      };
    });
    const stylesheets = new Cache<Stylesheet>(MOST_KEPT);

    async function compile(source: string): Promise<Stylesheet> {
      const compiled = await compileStylesheet(isFile ? step.file(source) : source, options, step);
      stylesheets.set(source, compiled);
      return compiled;
    }

    const valuesOf = (row: Row): [string, string | number | boolean][] =>
      parameters.map(({ name, at, format, isPlain }) => {
        const value = row[at];
        return [
          name,
          isPlain && (typeof value === 'number' || typeof value === 'boolean')
            ? value
            : (format(value) ?? ''),
        ];
      });

    return awaitEachRow(input.append(column(options.resultField, 'String')), async (row, emit) => {
      const source = sourceOf(row) ?? '';
      try {
        const stylesheet = stylesheets.get(source) ?? (await compile(source));
        row.push(stylesheet.transform(xmlOf(row) ?? '', Object.fromEntries(valuesOf(row))));
      } catch (error) {
        throw DataError.from(error, { field: options.resultField });
      }
      emit(row);
    });
  },
});
