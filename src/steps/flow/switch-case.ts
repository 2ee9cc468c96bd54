import {
  below,
  defineStep,
  eachRow,
  flag,
  KettleError,
  list,
  StartupError,
  type Target,
  text,
  valueType,
} from '../../core/engine';
import { defineMend } from '../../core/guards';
import { column, Decimal, type Key, parser, reader, valueKey } from '../../core/values';

const ignoresScale = defineMend({
  kind: 'misread-values',
  sentence: 'the BigNumber 1.0 takes the case 1',
});

export default defineStep({
  title: 'Switch / case',
  summary: 'Sends each row to the steps that are listed for the value of a field.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    field: text('fieldname'),
    contains: flag('use_contains', {
      about: 'The first case counts whose text the value contains.',
    }),
    type: valueType('case_value_type'),
    mask: text('case_value_format'),
    decimal: text('case_value_decimal'),
    grouping: text('case_value_group'),
    otherwise: text('default_target_step'),
    cases: list('cases/case', { value: text('value'), target: text('target_step') }),
  },
  injection: {
    keys: {
      FIELD_NAME: 'fieldname',
      VALUE_TYPE: 'case_value_type',
      VALUE_FORMAT: 'case_value_format',
      VALUE_DECIMAL: 'case_value_decimal',
      VALUE_GROUP: 'case_value_group',
      DEFAULT_TARGET_STEP_NAME: 'default_target_step',
      CONTAINS: 'use_contains',
      ...below('cases/case', {
        'SWITCH_CASE_TARGET.CASE_VALUE': 'value',
        'SWITCH_CASE_TARGET.CASE_TARGET_STEP_NAME': 'target_step',
      }),
    },
  },
  targetSteps: ({ cases, otherwise }) => [...cases.map(({ target }) => target), otherwise],
  validate({ options }) {
    if (!options.field) {
      throw new StartupError('no field is chosen to switch on');
    }
  },
  prepare({ options, input, step }) {
    const { mask, decimal, grouping, contains } = options;
    const type = contains ? 'String' : options.type;
    const caseColumn = column(options.field, type, { mask, decimal, grouping });
    const read = reader(input.require(options.field), type);
    const parse = parser(caseColumn);
    const keyOf = valueKey(caseColumn);
    const routes = new Map<Key, Target[]>();
    // Kettle tells BigNumbers apart by their scale.
    const exactRoutes = new Map<string, Target[]>();
    for (const { value, target: name } of options.cases) {
      const target = step.target(name);
      if (!target) {
        throw new KettleError(`no enabled hop leads to the step "${name}" of the case "${value}"`);
      }
      const parsed = parse(value || null);
      const key = keyOf(parsed);
      if (parsed instanceof Decimal) {
        const written = String(parsed);
        exactRoutes.set(written, [...new Set(exactRoutes.get(written)).add(target)]);
      }
      routes.set(key, [...new Set(routes.get(key)).add(target)]);
    }
    const otherwise = [step.target(options.otherwise) ?? []].flat();
    const parts = [...routes.keys()].filter((key) => typeof key === 'string');
    return eachRow(input, (row) => {
      const value = read(row);
      const key = keyOf(value);
      const found =
        contains && typeof key === 'string' ? parts.find((part) => key.includes(part)) : key;
      let targets = (found === undefined ? undefined : routes.get(found)) ?? otherwise;
      if (type === 'BigNumber' && value !== null && targets !== otherwise) {
        targets = exactRoutes.get(String(value)) ?? (ignoresScale.applies() ? targets : otherwise);
      }
      for (let at = 0; at < targets.length; at++) {
        targets[at].push(at === 0 ? row : row.slice());
      }
    });
  },
});
