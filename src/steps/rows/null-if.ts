import { below, defineStep, list, mapRows, text } from '../../core/engine';
import { column, comparator, parser } from '../../core/values';

export default defineStep({
  title: 'Null if',
  summary: 'Turns chosen values into null.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    rules: list('fields/field', { field: text('name'), value: text('value') }),
  },
  injection: {
    keys: below('fields/field', {
      FIELDNAME: 'name',
      FIELDVALUE: 'value',
    }),
  },
  prepare({ options, input }) {
    const rules = options.rules.map(({ field, value }) => {
      const found = input.require(field);
      // The value is read with the field's mask, but not with its symbols.
      const unwanted = parser(column(field, found.type, { mask: found.mask }))(value || null);
      return { at: found.index, unwanted, compare: comparator(found) };
    });
    return mapRows(input, (row) => {
      for (const { at, unwanted, compare } of rules) {
        if (compare(row[at], unwanted) === 0) {
          row[at] = null;
        }
      }
    });
  },
});
