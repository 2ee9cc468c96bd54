import {
  atStartup,
  defineStep,
  eachRow,
  expanded,
  flag,
  KettleError,
  text,
} from '../../core/engine';
import { splitByRegex } from './shared/split';
import { requireString } from './shared/string-fields';
import { column, reader } from '../../core/values';
import { javaRegex } from '../../core/values/java-regex';

export default defineStep({
  title: 'Split field to rows',
  summary: 'Gives one row for each part of a String field.',
  traits: ({ addNumber, restart }) => ({
    effects: 'none',
    state: addNumber && !restart ? 'run' : 'none',
    placement: 'anywhere',
  }),
  options: {
    field: expanded('splitfield'),
    delimiter: expanded('delimiter'),
    isRegex: flag('delimiter_is_regex'),
    target: text('newfield'),
    addNumber: flag('rownum'),
    numberField: expanded('rownum_field'),
    restart: flag('resetrownumber', { repository: 'reset_rownumber' }),
  },
  injection: {
    keys: {
      FIELD_TO_SPLIT: 'splitfield',
      DELIMITER: 'delimiter',
      DELIMITER_IS_REGEX: 'delimiter_is_regex',
      NEW_FIELD_NAME: 'newfield',
      INCLUDE_ROWNUM: 'rownum',
      ROWNUM_FIELD_NAME: 'rownum_field',
      RESET_ROWNUM: 'resetrownumber',
    },
  },
  prepare({
    options: { field, delimiter, isRegex, target, addNumber, numberField, restart },
    input,
  }) {
    const regex =
      isRegex || !delimiter ? atStartup(() => javaRegex(delimiter, { global: true })) : undefined;
    if (!target || (addNumber && !numberField)) {
      throw new KettleError('a new field has no name');
    }
    const read = reader(requireString(input, field), 'String');
    const added = [
      column(target, 'String'),
      ...(addNumber ? [column(numberField, 'Integer', { length: 10 })] : []),
    ];
    let number = 0;
    return eachRow(input.append(...added), (row, emit) => {
      const whole = read(row) ?? '';
      if (restart) {
        number = 0;
      }
      for (const part of regex ? splitByRegex(whole, regex) : whole.split(delimiter)) {
        emit(addNumber ? [...row, part, ++number] : [...row, part]);
      }
    });
  },
});
