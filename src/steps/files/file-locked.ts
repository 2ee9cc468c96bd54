import { defineStep, eachRow, flag, StartupError, text } from '../../core/engine';
import { isLocked } from '../../core/files/locks';
import { column, reader } from '../../core/values';

export default defineStep({
  title: 'Check if file is locked',
  summary: 'Adds a field that says whether a file is locked.',
  errorCode: 'FileLocked001',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere' },
  options: {
    nameField: text('filenamefield'),
    resultField: text('resultfieldname'),
    addToResult: flag('addresultfilenames'),
  },
  validate({ options }) {
    if (!options.resultField) {
      throw new StartupError('the result field has no name');
    }
  },
  prepare({ options, step, input }) {
    const nameOf = reader(input.require(options.nameField), 'String');
    return eachRow(input.append(column(options.resultField, 'Boolean')), (row, emit) => {
      const name = nameOf(row);
      const file = name ? step.fileToTest(name) : undefined;
      if (file && options.addToResult) {
        step.addResultFile(file);
      }
      emit([...row, file !== undefined && isLocked(file)]);
    });
  },
});
