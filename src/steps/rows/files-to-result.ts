import { choice, defineStep, eachRow, text } from '../../core/engine';
import { reader } from '../../core/values';

export default defineStep({
  title: 'Set files in result',
  summary: 'Adds the files that a field names to the result files. They need not exist.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    field: text('filename_field'),
    type: choice('file_type', ['GENERAL', 'LOG', 'ERRORLINE', 'ERROR', 'WARNING'], {
      aliases: { 'Error line': 'ERRORLINE' },
      lenient: true,
    }),
  },
  prepare({ options: { field, type }, input, step }) {
    const name = reader(input.require(field), 'String');
    return eachRow(
      input,
      (row, emit) => {
        step.addResultFile(step.file(name(row) ?? ''), { type });
        emit(row);
      },
      () => step.log.basic(`Added ${step.counters.read} files to the result`),
    );
  },
});
