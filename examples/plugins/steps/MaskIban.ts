import { column, DataError, defineStep, integer, mapRows, reader, text } from 'pan-kitchen/plugin';
import { isIban } from '../iban.ts';

export default defineStep({
  title: 'Mask IBAN',
  summary: 'Checks an account number, and hides all but its last digits.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  errorCode: 'IBAN001',
  options: {
    field: text('field'),
    shown: integer('shown_digits', 4),
  },
  prepare({ options, input }) {
    const field = input.require(options.field);
    const read = reader(field, 'String');
    return mapRows(input.replace(field.index, column(field.name, 'String')), (row) => {
      const iban = read(row)?.replaceAll(' ', '') ?? '';
      if (!isIban(iban)) {
        throw new DataError('the check digits of the IBAN are wrong', { field: field.name });
      }
      row[field.index] = iban.slice(iban.length - options.shown).padStart(iban.length, '*');
    });
  },
});
