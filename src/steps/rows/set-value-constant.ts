import { below, defineStep, flag, KettleError, list, mapRows, text } from '../../core/engine';
import { constantFor } from './shared/constant';

export default defineStep({
  title: 'Set field value to a constant',
  summary: 'Sets existing fields to fixed values.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    usesVariables: flag('usevar'),
    fields: list('fields/field', {
      name: text('name'),
      value: text('value', { repository: 'replace_value' }),
      mask: text('mask', { repository: 'replace_mask' }),
      empty: flag('set_empty_string'),
    }),
  },
  injection: {
    keys: {
      USE_VARIABLE: 'usevar',
      ...below('fields/field', {
        FIELD_NAME: 'name',
        REPLACE_VALUE: 'value',
        REPLACE_MASK: 'mask',
        EMPTY_STRING: 'set_empty_string',
      }),
    },
  },
  errorCode: 'SVC001',
  prepare({ options, input, step }) {
    if (options.fields.length === 0) {
      throw new KettleError('no field is listed');
    }
    const taken = new Set<number>();
    const rules = options.fields.map((listed) => {
      const field = input.require(listed.name);
      if (taken.has(field.index)) {
        throw new KettleError(`field "${listed.name}" is listed twice`);
      }
      taken.add(field.index);
      const value = options.usesVariables ? step.variables.expand(listed.value) : listed.value;
      return { at: field.index, get: constantFor(field, { ...listed, value }) };
    });
    return mapRows(input, (row) => {
      for (const { at, get } of rules) {
        row[at] = get();
      }
    });
  },
});
