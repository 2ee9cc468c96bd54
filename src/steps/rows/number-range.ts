import {
  defineStep,
  KettleError,
  list,
  mapRows,
  type Option,
  quote,
  refined,
  text,
} from '../../core/engine';
import { column, reader } from '../../core/values';

function bound(tag: string): Option<number> {
  return refined(text(tag), (saved) => {
    if (!saved.trim() || Number.isNaN(Number(saved))) {
      throw new KettleError(`the bound ${quote(saved)} is no number`);
    }
    return Number(saved);
  });
}

export default defineStep({
  title: 'Number range',
  summary:
    'Adds the labels of the ranges that a number lies in. ' +
    'A range holds its lower bound, but not its upper.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    field: text('inputField'),
    target: text('outputField'),
    fallback: text('fallBackValue'),
    ranges: list('rules/rule', {
      lower: bound('lower_bound'),
      upper: bound('upper_bound'),
      label: text('value'),
    }),
  },
  errorCode: 'NumberRange001',
  prepare({ options, input }) {
    const read = reader(input.require(options.field), 'Number');
    const ranges = options.ranges.filter(({ label }) => label);
    return mapRows(input.append(column(options.target, 'String', { length: 255 })), (row) => {
      const value = read(row) ?? NaN;
      let labels = '';
      for (const { lower, upper, label } of ranges) {
        if (value >= lower && value < upper) {
          labels = labels ? `${labels},${label}` : label;
        }
      }
      row.push(labels || options.fallback || null);
    });
  },
});
