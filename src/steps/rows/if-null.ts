import {
  below,
  defineStep,
  expanded,
  flag,
  KettleError,
  list,
  mapRows,
  optionalType,
  text,
} from '../../core/engine';
import { type Field, isTemporal, nullTest } from '../../core/values';
import { constantFor, type TypedText } from './shared/constant';

export default defineStep({
  title: 'If field value is null',
  summary:
    'Puts a value in the place of null: in chosen fields, ' +
    'in all fields of chosen types, or in all.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    value: expanded('replaceAllByValue'),
    mask: expanded('replaceAllMask', { about: 'For dates only.' }),
    empty: flag('setEmptyStringAll'),
    byField: flag('selectFields'),
    byType: flag('selectValuesType'),
    fields: list('fields/field', {
      name: text('name'),
      value: expanded('value', { repository: 'replace_value' }),
      mask: expanded('mask', { repository: 'replace_mask' }),
      empty: flag('set_empty_string'),
    }),
    types: list('valuetypes/valuetype', {
      type: optionalType('name', { repository: 'type_name' }),
      value: expanded('value', { repository: 'type_replace_value' }),
      mask: expanded('mask', { repository: 'type_replace_mask' }),
      empty: flag('set_type_empty_string'),
    }),
  },
  injection: {
    keys: {
      SELECT_FIELDS: 'selectFields',
      SELECT_VALUES_TYPE: 'selectValuesType',
      REPLACE_ALL_BY_VALUE: 'replaceAllByValue',
      REPLACE_ALL_MASK: 'replaceAllMask',
      SET_EMPTY_STRING_ALL: 'setEmptyStringAll',
      ...below('fields/field', {
        FIELD_NAME: 'name',
        REPLACE_VALUE: 'value',
        REPLACE_MASK: 'mask',
        SET_EMPTY_STRING: 'set_empty_string',
      }),
      ...below('valuetypes/valuetype', {
        TYPE_NAME: 'name',
        TYPE_REPLACE_VALUE: 'value',
        TYPE_REPLACE_MASK: 'mask',
        SET_TYPE_EMPTY_STRING: 'set_type_empty_string',
      }),
    },
  },
  errorCode: 'IFNULL001',
  prepare({ options, input }) {
    const { value, mask, empty, byField, byType, fields, types } = options;
    if (byField ? fields.length === 0 : byType && types.length === 0) {
      throw new KettleError(`no ${byField ? 'field' : 'type'} is listed`);
    }
    const general = ({ type }: Field): TypedText | undefined => {
      if (byType) {
        return types.findLast((listed) => listed.type === type);
      }
      return isTemporal(type) ? { value, mask, empty: false } : { value, mask: '', empty };
    };
    const chosen = byField
      ? fields.map((listed) => [input.require(listed.name), listed] as const)
      : input.fields.map((field) => [field, general(field)] as const);
    const rules = chosen.flatMap(([field, replacement]) =>
      replacement
        ? { at: field.index, isNull: nullTest(field), get: constantFor(field, replacement) }
        : [],
    );
    return mapRows(input, (row) => {
      for (const { at, isNull, get } of rules) {
        if (isNull(row[at])) {
          row[at] = get();
        }
      }
    });
  },
});
