import { defineStep, eachRow, expanded, StartupError } from '../../core/engine';
import { column, type Row } from '../../core/values';

export default defineStep({
  title: 'Identify last row in a stream',
  summary: 'Adds a Boolean that is true in the last row only.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: { target: expanded('resultfieldname') },
  prepare({ options, input }) {
    if (!options.target) {
      throw new StartupError('the result field has no name');
    }
    let held: Row | undefined;
    return eachRow(
      input.append(column(options.target, 'Boolean')),
      (row, emit) => {
        if (held) {
          emit([...held, false]);
        }
        held = row;
      },
      (emit) => held && emit([...held, true]),
    );
  },
});
