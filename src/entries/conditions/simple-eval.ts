import { choice, defineEntry, expanded, flag, KettleError, quote, text } from '../../core/job';
import { fieldText } from '../../core/job/call-options';
import { listItems, numberTestOptions, parseDouble, passes } from './shared/number-test';
import { dateParser } from '../../core/values/date-parse';
import { javaRegex } from '../../core/values/java-regex';
import { isYes } from '../../core/values/java-text';
import { millisOf } from '../../core/values/value';

const TEXT_TESTS = {
  equal: (text, other) => text === other,
  different: (text, other) => text !== other,
  contains: (text, other) => text.includes(other),
  notcontains: (text, other) => !text.includes(other),
  startswith: (text, other) => text.startsWith(other),
  notstatwith: (text, other) => !text.startsWith(other),
  endswith: (text, other) => text.endsWith(other),
  notendwith: (text, other) => !text.endsWith(other),
  regexp: (text, other) => javaRegex(other, { whole: true }).test(text),
  inlist: (text, other) => listItems(other).includes(text),
  notinlist: (text, other) => !listItems(other).includes(text),
} satisfies Record<string, (text: string, other: string) => boolean>;

function dateReader(mask: string): (text: string) => number {
  const parse = dateParser(mask, { lenient: true });
  return (text) => {
    const time = parse(text);
    if (time === undefined) {
      throw new KettleError(`${quote(text)} does not match the mask ${mask}`);
    }
    return millisOf(time);
  };
}

export default defineEntry({
  title: 'Simple evaluation',
  summary: 'Tests a variable, or a field of the first result row.',
  traits: { effects: 'none', state: 'none', placement: 'with-run' },
  options: {
    source: choice('valuetype', ['field', 'variable'], { lenient: true }),
    field: expanded('fieldname'),
    variable: text('variablename'),
    whenSet: flag('successwhenvarset'),
    type: choice('fieldtype', ['string', 'number', 'datetime', 'boolean'], { lenient: true }),
    mask: expanded('mask', { default: 'M/d/yy h:mm a' }),
    textTest: choice('successcondition', Object.keys(TEXT_TESTS) as (keyof typeof TEXT_TESTS)[], {
      lenient: true,
    }),
    test: numberTestOptions,
    wanted: choice('successbooleancondition', ['true', 'false'], { lenient: true }),
  },
  run({ options, entry: { variables, log }, result }) {
    const { variable, type, textTest, test } = options;
    let value: string;
    if (options.source === 'field') {
      if (result.rows.length === 0) {
        throw new KettleError('there is no result row to evaluate');
      }
      value = fieldText(result.rows[0], options.field);
    } else {
      if (!variable) {
        throw new KettleError('no variable is named');
      }
      const isSet =
        variables.get(variable.trim().replace(/^(\$[{[]|%%)|([}\]]|%%)$/g, '')) !== undefined;
      if (options.whenSet) {
        return isSet;
      }
      if (!isSet && type === 'string' && textTest === 'equal' && test.value === '') {
        return true;
      }
      value = variables.expand(/\$[{[]|%%|[}\]]/.test(variable) ? variable : `\${${variable}}`);
    }
    log.detailed(`Value to evaluate is ${value}`);
    if (type === 'string') {
      return TEXT_TESTS[textTest](value, test.value);
    }
    if (type === 'boolean') {
      if (value === '') {
        throw new KettleError('an empty value is no Boolean');
      }
      return String(isYes(value)) === options.wanted;
    }
    const parse = type === 'number' ? parseDouble : dateReader(options.mask);
    return passes(parse(value), test, parse);
  },
});
