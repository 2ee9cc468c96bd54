import { defineStep, eachRow, expanded, KettleError, list, text } from '../../core/engine';
import { column, type Value } from '../../core/values';

export default defineStep({
  title: 'Get previous row fields',
  summary: 'Adds the values that fields had in the row before.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    fields: list('fields/field', {
      source: text('in_stream_name'),
      target: expanded('out_stream_name'),
    }),
  },
  errorCode: 'GetPreviousRowField001',
  prepare({ options, input }) {
    const sources = options.fields.map(({ source }) => input.require(source));
    const columns = sources.map(({ name, type, length, precision, mask }, at) => {
      const { target } = options.fields[at];
      if (!target) {
        throw new KettleError(`the new field for "${name}" has no name`);
      }
      return column(target, type, { length, precision, mask });
    });
    let previous: Value[] = sources.map(() => null);
    return eachRow(input.append(...columns), (row, emit) => {
      row.push(...previous);
      previous = sources.map(({ index }) => row[index]);
      emit(row);
    });
  },
});
