import { defineStep, eachRow, integer, list, passRows, text } from '../../core/engine';
import { column, type Row, rowComparator } from '../../core/values';

export default defineStep({
  title: 'Add value fields changing sequence',
  summary: 'Numbers the rows, starting again whenever one of some fields changes.',
  traits: ({ target }) => ({
    effects: 'none',
    state: target ? 'run' : 'none',
    placement: 'anywhere',
  }),
  options: {
    target: text('resultfieldName'),
    start: integer('start', 1, { storedAs: 'text' }),
    increment: integer('increment', 1, { storedAs: 'text' }),
    fields: list(
      'fields/field',
      { name: text('name') },
      { about: 'All fields if none is listed.' },
    ),
  },
  errorCode: 'FieldsChangeSequence001',
  prepare({ options: { target, start, increment, fields }, input }) {
    const compare = rowComparator(
      fields.length > 0 ? fields.map(({ name }) => input.require(name)) : input.fields,
    );
    if (!target) {
      return passRows(input);
    }
    let first: Row | undefined;
    let number = start;
    return eachRow(input.append(column(target, 'Integer', { length: 10 })), (row, emit) => {
      if (first && compare(first, row) === 0) {
        number += increment;
      } else {
        first = row.slice();
        number = start;
      }
      row.push(number);
      emit(row);
    });
  },
});
