import {
  awaitEachRow,
  DataError,
  defineStep,
  expanded,
  flag,
  StartupError,
  text,
} from '../../core/engine';
import { column, reader } from '../../core/values';

export default defineStep({
  title: 'File exists',
  summary: 'Adds a field that says whether a file exists.',
  errorCode: 'FileExistsO01',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere' },
  options: {
    nameField: text('filenamefield'),
    resultField: expanded('resultfieldname'),
    withType: flag('includefiletype'),
    typeField: expanded('filetypefieldname'),
    addToResult: flag('addresultfilenames'),
  },
  validate({ options }) {
    if (!options.resultField) {
      throw new StartupError('the result field has no name');
    }
  },
  prepare({ options, step, input }) {
    const nameOf = reader(input.require(options.nameField), 'String');
    const typeColumns =
      options.withType && options.typeField ? [column(options.typeField, 'String')] : [];
    return awaitEachRow(
      input.append(column(options.resultField, 'Boolean'), ...typeColumns),
      async (row, emit) => {
        try {
          const name = nameOf(row);
          const file = name ? step.fileToTest(name) : undefined;
          const type = (await file?.stat())?.type ?? null;
          if (file && type === 'file' && options.addToResult) {
            step.addResultFile(file);
          }
          emit([...row, type !== null, ...typeColumns.map(() => type)]);
        } catch (error) {
          throw DataError.from(error, { field: options.resultField });
        }
      },
    );
  },
});
