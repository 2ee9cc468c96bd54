/** What Group by and Memory group by share. */
import { compile, numbered } from '../../../core/compile';
import type { Step } from '../../../core/engine/step';
import { KettleError } from '../../../core/errors';
import { choice, custom, expanded, list, text, type Values } from '../../../core/model/options';
import { column, type Column, precisionOf } from '../../../core/values/column';
import { nullTest } from '../../../core/values/compare';
import { Decimal } from '../../../core/values/decimal';
import type { Field, Layout } from '../../../core/values/layout';
import { isNumeric, type Row, type Value, type ValueType } from '../../../core/values/value';
import * as ways from './accumulators';
import { nearestRank, percentile } from './statistics';

export const KINDS = [
  '-',
  'SUM',
  'AVERAGE',
  'MEDIAN',
  'PERCENTILE',
  'MIN',
  'MAX',
  'COUNT_ALL',
  'CONCAT_COMMA',
  'FIRST',
  'LAST',
  'FIRST_INCL_NULL',
  'LAST_INCL_NULL',
  'CUM_SUM',
  'CUM_AVG',
  'STD_DEV',
  'CONCAT_STRING',
  'COUNT_DISTINCT',
  'COUNT_ANY',
  'STD_DEV_SAMPLE',
  'PERCENTILE_NEAREST_RANK',
] as const;

/** Kettle also takes the labels of its dialog. */
const LABELS = {
  'Average (Mean)': 'AVERAGE',
  Minimum: 'MIN',
  Maximum: 'MAX',
  'Number of Values (N)': 'COUNT_ALL',
  'Number of Distinct Values (N)': 'COUNT_DISTINCT',
  'Number of rows (without field argument)': 'COUNT_ANY',
  'Concatenate strings separated by ,': 'CONCAT_COMMA',
  'Concatenate strings separated by': 'CONCAT_STRING',
  'First non-null value': 'FIRST',
  'Last non-null value': 'LAST',
  'First value': 'FIRST_INCL_NULL',
  'Last value': 'LAST_INCL_NULL',
  'Standard deviation': 'STD_DEV',
  'Standard deviation (population)': 'STD_DEV',
  'Standard deviation (sample)': 'STD_DEV_SAMPLE',
  'Percentile (linear interpolation)': 'PERCENTILE',
  'Percentile (nearest-rank method)': 'PERCENTILE_NEAREST_RANK',
  'Cumulative sum (all rows option only!)': 'CUM_SUM',
  'Cumulative average (all rows option only!)': 'CUM_AVG',
} as const;

export const groupFields = list('group/field', {
  name: text('name', { repository: 'group_name' }),
});

export const groupingOptions = {
  keys: groupFields,
  aggregates: list('fields/field', {
    name: text('aggregate', { repository: 'aggregate_name' }),
    subject: text('subject', { repository: 'aggregate_subject' }),
    kind: choice('type', KINDS, { aliases: LABELS, repository: 'aggregate_type' }),
    value: expanded('valuefield', {
      repository: 'aggregate_value_field',
      about: 'The percentile or the separator.',
    }),
  }),
  alwaysOneRow: custom(
    'give_back_row',
    (node) => (node?.text ? /^y$/i.test(node.text) : undefined),
    {
      about: 'Gives a row even without input. If absent, it does so when something is counted.',
    },
  ),
};

type Options = Values<typeof groupingOptions>;
export type AggregateOptions = Options['aggregates'][number];

export interface Aggregate {
  readonly column: Column;
  readonly accumulator: ways.Accumulator;
}

export const isCount = ({ kind }: AggregateOptions): boolean => kind.startsWith('COUNT');

export function givesRowWithoutInput({ alwaysOneRow, aggregates }: Options): boolean {
  return alwaysOneRow ?? aggregates.some(isCount);
}

/** A Y/N setting that may also come from a variable of the run. */
export function isOn(step: Step, name: string): boolean {
  return /^(y|yes|true|1)$/i.test(step.variables.get(name) ?? '');
}

export function zeroOf(type: ValueType): Value {
  if (type === 'BigNumber') {
    return Decimal.ofInteger(0);
  }
  if (type === 'String') {
    return '';
  }
  return isNumeric(type) ? 0 : null;
}

function percentOf({ name, kind, value }: AggregateOptions): number {
  const percent = kind === 'MEDIAN' ? 50 : Number(value);
  if (percent > 0 && percent <= 100) {
    return percent;
  }
  throw new KettleError(
    `the percentile "${value}" of "${name}" must be a number above 0 and up to 100`,
    { subject: value },
  );
}

/**
 * The column and the accumulator of one aggregate. Sums keep the subject's format only `inMemory`.
 */
function aggregate(
  options: AggregateOptions,
  input: Layout,
  step: Step,
  inMemory: boolean,
): Aggregate {
  const { name, kind } = options;
  if (kind === 'COUNT_ANY') {
    return { column: column(name, 'Integer'), accumulator: ways.counting() };
  }
  const subject = input.require(options.subject);
  const length = subject.length;
  const precision = precisionOf(subject);
  const isNull = nullTest(subject);
  const fresh = (type: ValueType, accumulator: ways.Accumulator): Aggregate => ({
    column: column(name, type, isCount(options) ? {} : { length, precision }),
    accumulator,
  });
  const alike = (accumulator: ways.Accumulator): Aggregate => ({
    column: { ...subject, name, origin: undefined },
    accumulator,
  });
  switch (kind) {
    case 'SUM':
    case 'AVERAGE': {
      const asNumber =
        inMemory &&
        isOn(step, 'KETTLE_COMPATIBILITY_MEMORY_GROUP_BY_SUM_AVERAGE_RETURN_NUMBER_TYPE');
      const type = isNumeric(subject.type) && !asNumber ? subject.type : 'Number';
      const accumulator = (kind === 'SUM' ? ways.summing : ways.averaging)(subject, type);
      return inMemory && type === subject.type ? alike(accumulator) : fresh(type, accumulator);
    }
    case 'CUM_SUM':
    case 'CUM_AVG':
      return fresh(runningType(options, subject), ways.NOTHING);
    case 'MEDIAN':
    case 'PERCENTILE':
    case 'PERCENTILE_NEAREST_RANK': {
      const percent = percentOf(options);
      const pick = kind === 'PERCENTILE_NEAREST_RANK' ? nearestRank : percentile;
      return fresh(
        'Number',
        ways.ranking(subject, (sorted) => pick(sorted, percent)),
      );
    }
    case 'STD_DEV':
    case 'STD_DEV_SAMPLE':
      return fresh('Number', ways.deviating(subject, kind === 'STD_DEV' ? 'population' : 'sample'));
    case 'COUNT_ALL':
      return fresh('Integer', ways.counting(subject));
    case 'COUNT_DISTINCT':
      return fresh('Integer', ways.countingDistinct(subject, inMemory ? 0 : null));
    case 'CONCAT_COMMA':
    case 'CONCAT_STRING':
      return fresh('String', ways.joining(subject, kind === 'CONCAT_COMMA' ? ', ' : options.value));
    case 'MIN':
      return alike(ways.least(subject, isOn(step, 'KETTLE_AGGREGATION_MIN_NULL_IS_VALUED')));
    case 'MAX':
      return alike(ways.greatest(subject));
    case 'FIRST':
      return alike(ways.choosing(subject, (value, kept) => kept === null && !isNull(value)));
    case 'LAST':
      return alike(ways.choosing(subject, (value) => (inMemory ? !isNull(value) : value !== null)));
    case 'FIRST_INCL_NULL':
    case 'LAST_INCL_NULL':
      return alike(ways.choosing(subject, () => kind === 'LAST_INCL_NULL'));
    case '-':
      throw new KettleError(`no kind of aggregate is chosen for "${name}"`);
  }
}

export function runningType({ kind }: AggregateOptions, { type }: Field): ValueType {
  return type === 'BigNumber' || (type === 'Integer' && kind === 'CUM_SUM') ? type : 'Number';
}

/** These hold all values of a group. */
const COLLECTS = /^(MEDIAN|PERCENTILE|CONCAT|COUNT_DISTINCT)/;
/** These hold one of them, or a value like it. */
const KEEPS_ONE = /^(SUM|AVERAGE|MIN|MAX|FIRST|LAST)/;
/** What an aggregate takes of the heap for a group, beside such values. */
const STATE_BYTES = { collecting: 200, other: 24 };

/** All aggregates of a step, for groups that are known by number. */
export class Aggregation {
  readonly columns: readonly Column[];
  readonly start: (group: number) => void;
  readonly add: (group: number, row: Row) => void;
  readonly bytesPerGroup: number;
  /** The places of the values that it holds once for each group. */
  readonly keptOnce: readonly number[];
  /** The places of those that it holds for each row. */
  readonly keptAlways: readonly number[];
  private readonly accumulators: readonly ways.Accumulator[];
  private readonly forNull: readonly Value[];

  constructor(options: Options, input: Layout, step: Step, inMemory: boolean) {
    const parts = options.aggregates.map((each) => aggregate(each, input, step, inMemory));
    this.columns = parts.map((part) => part.column);
    this.accumulators = parts.map((part) => part.accumulator);
    const subjectsOf = (kinds: RegExp): number[] =>
      options.aggregates
        .filter(({ kind }) => kinds.test(kind))
        .map(({ subject }) => input.require(subject).index);
    this.keptOnce = subjectsOf(KEEPS_ONE);
    this.keptAlways = subjectsOf(COLLECTS);
    this.bytesPerGroup =
      parts.length * STATE_BYTES.other + this.keptAlways.length * STATE_BYTES.collecting;
    const nullIsZero = isOn(step, 'KETTLE_AGGREGATION_ALL_NULLS_ARE_ZERO');
    this.forNull = this.columns.map(({ type }) => (nullIsZero ? zeroOf(type) : null));
    const forAll = (call: string): string => parts.map((_, n) => `a${n}.${call};`).join(' ');
    this.start = compile(
      numbered('a', this.accumulators),
      `(group) => { ${forAll('start(group)')} }`,
    );
    this.add = compile(
      numbered('a', this.accumulators),
      `(group, row) => { ${forAll('add(group, row)')} }`,
    );
  }

  /** Adds the group's results at the end of a row. */
  finish(group: number, row: Row): Row {
    this.accumulators.forEach((accumulator, n) =>
      row.push(accumulator.result(group) ?? this.forNull[n]),
    );
    return row;
  }
}
