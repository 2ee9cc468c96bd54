import {
  below,
  columnOf,
  columnOptions,
  defineStep,
  expanded,
  list,
  mapRows,
  oneRow,
  trimType,
} from '../../core/engine';
import { parser, type Value } from '../../core/values';

export default defineStep({
  title: 'Get variables',
  summary: 'Adds fields with the values of variables, or gives one row of them if it has no input.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    fields: list('fields/field', {
      ...columnOptions,
      value: expanded('variable'),
      trim: trimType(),
    }),
  },
  injection: {
    keys: below('fields/field', {
      FIELDNAME: 'name',
      FIELDTYPE: 'type',
      FIELDFORMAT: 'format',
      FIELDLENGTH: 'length',
      FIELDPRECISION: 'precision',
      CURRENCY: 'currency',
      DECIMAL: 'decimal',
      GROUP: 'group',
      VARIABLE: 'variable',
      TRIMTYPE: 'trim_type',
    }),
  },
  prepare({ options: { fields }, input, step }) {
    const longest = Math.max(-1, ...fields.map(({ value }) => value.length));
    const columns = fields.map((field) =>
      columnOf({ ...field, length: field.length < 0 ? longest : field.length }),
    );
    const layout = input.append(...columns);
    const read = (): Value[] => fields.map(({ value }, at) => parser(columns[at])(value));
    if (!step.hasInput) {
      return oneRow(layout, step, read);
    }
    const values = read();
    return mapRows(layout, (row) => {
      for (const value of values) {
        row.push(value);
      }
    });
  },
});
