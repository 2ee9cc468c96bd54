import { defineStep, eachRow, type Emit, KettleError, list, text } from '../../core/engine';
import { picker, without } from '../shared/layouts';
import { Layout, nullRow, type Row } from '../../core/values';

export default defineStep({
  title: 'Row flattener',
  summary:
    'Puts the values of one field in successive rows side by side. ' +
    'The other fields are those of the last row.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    field: text('field_name'),
    targets: list('fields/field', { name: text('name', { repository: 'target_field' }) }),
  },
  keepsLazy: true,
  prepare({ options: { field, targets }, input }) {
    if (targets.length === 0) {
      throw new KettleError('no target fields are listed');
    }
    const source = input.require(field);
    const kept = without(input, [source]);
    const copy = picker(kept);
    const values: Row = [];
    let last: Row = [];
    const release = (emit: Emit): void => {
      const missing = nullRow(targets.length - values.length);
      if (values.length > 0) {
        emit(copy(last).concat(values.splice(0), missing));
      }
    };
    return eachRow(
      Layout.of([...kept, ...targets.map(({ name }) => ({ ...source, name, origin: undefined }))]),
      (row, emit) => {
        last = row;
        if (values.push(row[source.index]) === targets.length) {
          release(emit);
        }
      },
      release,
    );
  },
});
