import {
  atStartup,
  below,
  DataError,
  defineStep,
  eachRow,
  expanded,
  flag,
  KettleError,
  list,
  optionalType,
  quote,
  type RowStream,
  lookingAt,
  streamRows,
  text,
  type Values,
} from '../../core/engine';
import {
  column,
  type Column,
  comparator,
  converter,
  type Field,
  formatter,
  isNumeric,
  nullTest,
  parser,
  type Row,
  toInt,
  type Value,
  valueKey,
} from '../../core/values';
import { javaRegex } from '../../core/values/java-regex';

const TAG = 'validator_field';
const ruleOptions = {
  field: text('name'),
  name: text('validation_name'),
  maxLength: expanded('max_length'),
  minLength: expanded('min_length'),
  nullAllowed: flag('null_allowed'),
  onlyNull: flag('only_null_allowed'),
  onlyDigits: flag('only_numeric_allowed'),
  type: optionalType('data_type', { about: 'The type of the bounds and the allowed values.' }),
  checksType: flag('data_type_verified'),
  mask: text('conversion_mask'),
  decimal: text('decimal_symbol'),
  grouping: text('grouping_symbol'),
  max: expanded('max_value'),
  min: expanded('min_value'),
  start: expanded('start_string'),
  end: expanded('end_string'),
  badStart: expanded('start_string_not_allowed'),
  badEnd: expanded('end_string_not_allowed'),
  pattern: expanded('regular_expression'),
  badPattern: expanded('regular_expression_not_allowed'),
  code: expanded('error_code'),
  description: expanded('error_description'),
  sourced: flag('is_sourcing_values'),
  sourceStep: text('sourcing_step'),
  sourceField: text('sourcing_field'),
  allowed: list('allowed_value/value', {
    value: expanded('.', { repository: [`${TAG}_value_#`, `${TAG}_value_1`] }),
  }),
};
type Rule = Values<typeof ruleOptions>;

/**
 * Kettle's number for the fault, whether a value has it, and the end of a sentence that starts with
 * the value.
 */
type Check = readonly [number: number, fails: (value: Value) => boolean, complaint: string];

/** What a rule needs apart from its field. Kettle reads this before any row moves. */
function readRule(rule: Rule): Rule & {
  readonly constants: Column;
  readonly bounds: readonly Value[];
  readonly values: readonly Value[];
  readonly patterns: readonly (RegExp | undefined)[];
  readonly lengths: readonly number[];
} {
  const { mask, decimal, grouping } = rule;
  const constants = column(rule.field, rule.type ?? 'String', { mask, decimal, grouping });
  const parse = parser(constants);
  const lengths = [rule.minLength, rule.maxLength].map((saved) => {
    const length = toInt(saved || '-1', NaN);
    if (Number.isNaN(length)) {
      throw new KettleError(`the length ${quote(saved)} is not a whole number`, { subject: saved });
    }
    return length;
  });
  return {
    ...rule,
    constants,
    lengths,
    bounds: [rule.min, rule.max].map((bound) => parse(bound || null)),
    values: rule.allowed.map(({ value }) => parse(value || null)),
    patterns: [rule.pattern, rule.badPattern].map((saved) =>
      saved ? javaRegex(saved, { whole: true }) : undefined,
    ),
  };
}

/** The values that a field may have. */
class Allowed {
  private readonly keys = new Set<unknown>();
  private readonly keyOf: (value: Value) => unknown;

  constructor(private readonly field: Field) {
    this.keyOf = valueKey(field);
  }

  add(from: Column, values: readonly Value[]): void {
    const convert =
      from.type === this.field.type && !from.lazy ? undefined : converter(from, this.field.type);
    const compare = comparator(this.field, from);
    for (const value of values) {
      const own = convert ? convert(value) : value;
      // An Integer never equals a Number with decimals, although that converts to one.
      if (compare(own, value) === 0) {
        this.keys.add(this.keyOf(own));
      }
    }
  }

  has(value: Value): boolean {
    return this.keys.has(this.keyOf(value));
  }
}

function checksOf(rule: ReturnType<typeof readRule>, field: Field, allowed: Allowed): Check[] {
  const isNull = nullTest(field);
  const format = formatter(field);
  const compare = comparator(field, rule.constants);
  const present = (fails: (value: Value) => boolean) => (value: Value) =>
    !isNull(value) && fails(value);
  const asText = (fails: (text: string) => boolean): Check[1] =>
    present((value) => fails(format(value) ?? ''));
  const [shortest, longest] = rule.lengths;
  const [min, max] = rule.bounds;
  const [pattern, badPattern] = rule.patterns;
  const { start, end, badStart, badEnd, type } = rule;
  const checks: (Check | false | '' | undefined)[] = [
    !rule.nullAllowed && [1, isNull, 'is not allowed'],
    rule.onlyNull && [15, present(() => true), 'is not null'],
    rule.checksType &&
      type &&
      type !== field.type && [4, () => true, `has the type ${field.type} and not ${type}`],
    shortest >= 0 && [
      3,
      asText((text) => text.length < shortest),
      `is shorter than ${shortest} characters`,
    ],
    longest >= 0 && [
      2,
      asText((text) => text.length > longest),
      `is longer than ${longest} characters`,
    ],
    min !== null && [
      5,
      present((value) => compare(value, min) < 0),
      `is below the minimum ${rule.min}`,
    ],
    max !== null && [
      6,
      present((value) => compare(value, max) > 0),
      `is above the maximum ${rule.max}`,
    ],
    (rule.sourced || rule.values.length > 0) && [
      7,
      present((value) => !allowed.has(value)),
      'is not an allowed value',
    ],
    rule.onlyDigits &&
      !isNumeric(field.type) && [8, asText((text) => /\D/.test(text)), 'holds more than digits'],
    start && [9, asText((text) => !text.startsWith(start)), `does not start with ${quote(start)}`],
    end && [10, asText((text) => !text.endsWith(end)), `does not end with ${quote(end)}`],
    badStart && [11, asText((text) => text.startsWith(badStart)), `starts with ${quote(badStart)}`],
    badEnd && [12, asText((text) => text.endsWith(badEnd)), `ends with ${quote(badEnd)}`],
    pattern && [13, asText((text) => !pattern.test(text)), `does not match ${rule.pattern}`],
    badPattern && [14, asText((text) => badPattern.test(text)), `matches ${rule.badPattern}`],
  ];
  return checks.filter((check) => typeof check === 'object');
}

function faultOf(
  { field, code, description }: Rule,
  [number, , complaint]: Check,
  shown: string | null,
): DataError {
  const reason = `${shown ? quote(shown) : 'null'} ${complaint}`;
  return new DataError(description ? `${description} (${reason})` : reason, {
    field,
    code: code || `KVD${String(number).padStart(3, '0')}`,
    description: description || `field "${field}": ${reason}`,
  });
}

function joined(faults: readonly DataError[], separator: string): DataError {
  const all = (key: 'field' | 'code' | 'description'): string =>
    faults.map(({ details }) => details[key]).join(separator);
  const details = {
    field: all('field'),
    code: all('code'),
    description: all('description'),
    count: faults.length,
  };
  return new DataError(faults.map(({ reason }) => reason).join('; '), details);
}

export default defineStep({
  title: 'Data validator',
  summary: 'Checks fields against rules, and rejects the rows that break them.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    reportAll: flag('validate_all', {
      about: 'Gives an error row for each fault, and not only for the first.',
    }),
    oneRow: flag('concat_errors'),
    separator: text('concat_separator'),
    rules: list(TAG, ruleOptions),
  },
  injection: {
    newItems: { 'validator_field/null_allowed': 'Y' },
    keys: {
      VALIDATE_ALL: 'validate_all',
      CONCATENATE_ERRORS: 'concat_errors',
      CONCATENATION_SEPARATOR: 'concat_separator',
      ...below('validator_field', {
        NAME: 'validation_name',
        FIELD_NAME: 'name',
        MAX_LENGTH: 'max_length',
        MIN_LENGTH: 'min_length',
        NULL_ALLOWED: 'null_allowed',
        ONLY_NULL_ALLOWED: 'only_null_allowed',
        ONLY_NUMERIC_ALLOWED: 'only_numeric_allowed',
        DATA_TYPE: 'data_type',
        DATA_TYPE_VERIFIED: 'data_type_verified',
        CONVERSION_MASK: 'conversion_mask',
        DECIMAL_SYMBOL: 'decimal_symbol',
        GROUPING_SYMBOL: 'grouping_symbol',
        MIN_VALUE: 'min_value',
        MAX_VALUE: 'max_value',
        SOURCING_VALUES: 'is_sourcing_values',
        SOURCING_STEP_NAME: 'sourcing_step',
        SOURCING_FIELD: 'sourcing_field',
        START_STRING: 'start_string',
        START_STRING_NOT_ALLOWED: 'start_string_not_allowed',
        END_STRING: 'end_string',
        END_STRING_NOT_ALLOWED: 'end_string_not_allowed',
        REGULAR_EXPRESSION_EXPECTED: 'regular_expression',
        REGULAR_EXPRESSION_NOT_ALLOWED: 'regular_expression_not_allowed',
        ERROR_CODE: 'error_code',
        ERROR_CODE_DESCRIPTION: 'error_description',
      }),
    },
  },
  errorCode: 'KVD000',
  infoSteps: ({ rules }) =>
    rules.filter(({ sourced }) => sourced).map(({ sourceStep }) => sourceStep),
  prepare({ options, input, step }) {
    const rules = atStartup(() => options.rules.map(readRule)).map((rule) => {
      const field = input.require(rule.field);
      const allowed = new Allowed(field);
      if (!rule.sourced) {
        allowed.add(rule.constants, rule.values);
      }
      return {
        rule,
        at: field.index,
        allowed,
        checks: checksOf(rule, field, allowed),
        format: formatter(field),
      };
    });
    const passes = (row: Row): boolean => {
      let faults: DataError[] | undefined;
      for (const { rule, at, checks, format } of rules) {
        for (const check of checks) {
          if ((options.reportAll || !faults) && check[1](row[at])) {
            faults ??= [];
            faults.push(faultOf(rule, check, format(row[at])));
          }
        }
      }
      if (!faults) {
        return true;
      }
      for (const fault of options.oneRow ? [joined(faults, options.separator)] : faults) {
        step.reject(row, fault);
      }
      return false;
    };

    const sources = new Map<RowStream, { readonly allowed: Allowed; readonly from: Field }[]>();
    for (const { rule, allowed } of rules.filter(({ rule }) => rule.sourced)) {
      const stream = step.info(rule.sourceStep);
      sources.set(stream, [
        ...(sources.get(stream) ?? []),
        { allowed, from: stream.layout.require(rule.sourceField) },
      ]);
    }
    if (sources.size === 0) {
      return eachRow(input, (row, emit) => {
        if (passes(row)) {
          emit(row);
        }
      });
    }
    const body = streamRows(input, async function* (batches) {
      for (const [stream, lists] of sources) {
        for await (const batch of stream) {
          for (const { allowed, from } of lists) {
            allowed.add(
              from,
              batch.map((row) => row[from.index]),
            );
          }
        }
      }
      for await (const batch of batches) {
        yield batch.filter(passes);
      }
    });
    const checked = rules.flatMap(({ rule }) => input.find(rule.field) ?? []);
    return lookingAt(checked, 'passed', body);
  },
});
