import { below, defineStep, KettleError, list, mapRows, text } from '../../core/engine';
import { column, parser, plainFormatter, type Row } from '../../core/values';

export default defineStep({
  title: 'Value mapper',
  summary: 'Replaces values by a table of texts, in place or into a new field.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    field: text('field_to_use'),
    target: text('target_field'),
    fallback: text('non_match_default', {
      about: 'For values that are not listed, but not for null.',
    }),
    pairs: list('fields/field', { from: text('source_value'), to: text('target_value') }),
  },
  injection: {
    keys: {
      FIELDNAME: 'field_to_use',
      TARGET_FIELDNAME: 'target_field',
      NON_MATCH_DEFAULT: 'non_match_default',
      ...below('fields/field', {
        SOURCE: 'source_value',
        TARGET: 'target_value',
      }),
    },
  },
  prepare({ options: { field, target, fallback, pairs }, input }) {
    const source = input.require(field);
    const at = source.index;
    if (pairs.filter(({ from }) => !from).length > 1) {
      throw new KettleError('only one source value can be empty');
    }
    const table = new Map(pairs.map(({ from, to }) => [from, to]));
    const format = plainFormatter(source);
    const lookUp = (row: Row): string | undefined => {
      const key = format(row[at]) ?? '';
      return table.get(key) ?? (key && fallback ? fallback : undefined);
    };
    if (target) {
      const length = Math.max(fallback.length, ...pairs.map(({ to }) => to.length)) || -1;
      return mapRows(
        input.append(column(target, 'String', { length })),
        (row) => void row.push(lookUp(row) || null),
      );
    }
    // The new value is read without the field's mask.
    const parse = parser(column(field, source.type, { mask: '' }));
    return mapRows(input, (row) => {
      const found = lookUp(row);
      if (found !== undefined) {
        row[at] = parse(found || null);
      }
    });
  },
});
