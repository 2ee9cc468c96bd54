import {
  below,
  choice,
  defineStep,
  eachRow,
  expanded,
  integer,
  KettleError,
  list,
  optionalType,
  text,
  type Values,
} from '../../core/engine';
import {
  type Accumulator,
  averaging,
  choosing,
  counting,
  greatest,
  least,
  summing,
} from './shared/accumulators';
import { groupFields, isOn, zeroOf } from './shared/aggregates';
import { picker, without } from '../shared/layouts';
import { watchGroups } from './shared/order-watch';
import {
  column,
  converter,
  equalsIgnoringCase,
  type Field,
  formatter,
  isNumeric,
  isTemporal,
  Layout,
  plainFormatter,
  type Row,
  type Value,
} from '../../core/values';

const targetOptions = {
  source: text('field_name'),
  key: expanded('key_value'),
  name: text('target_name'),
  type: optionalType('target_type'),
  mask: text('target_format'),
  length: integer('target_length', -1),
  precision: integer('target_precision', -1),
  decimal: text('target_decimal_symbol'),
  grouping: text('target_grouping_symbol'),
  currency: text('target_currency_symbol'),
  nullIf: text('target_null_string'),
  kind: choice(
    'target_aggregation_type',
    ['-', 'SUM', 'AVERAGE', 'MIN', 'MAX', 'COUNT_ALL', 'CONCAT_COMMA'],
    {
      aliases: {
        Minimum: 'MIN',
        Maximum: 'MAX',
        'Number of Values': 'COUNT_ALL',
        'Concatenate strings separated by ,': 'CONCAT_COMMA',
      },
      lenient: true,
    },
  ),
};

type TargetOptions = Values<typeof targetOptions>;

function joiningWithNulls(): Accumulator {
  let joined: Value = null;
  return {
    start() {
      joined = null;
    },
    add(_, [value]) {
      joined = joined === null ? value : `${joined as string},${value as string}`;
    },
    result: () => joined,
  };
}

/** It is given rows of one value, which has the target's type. */
function accumulatorFor(
  { kind, name }: TargetOptions,
  target: Field,
  nullIsLeast: boolean,
): Accumulator {
  const { type } = target;
  if (kind === 'CONCAT_COMMA' ? type !== 'String' : kind === 'AVERAGE' && !isNumeric(type)) {
    throw new KettleError(`the field "${name}" is a ${type}, which ${kind} cannot give`);
  }
  if (kind === 'SUM') {
    return summing(target, type);
  }
  if (kind === 'AVERAGE') {
    return averaging(target, type);
  }
  if (kind === 'MIN') {
    return least(target, nullIsLeast);
  }
  if (kind === 'MAX') {
    return greatest(target);
  }
  if (kind === 'CONCAT_COMMA') {
    return joiningWithNulls();
  }
  if (kind === '-') {
    return choosing(target, () => true);
  }
  const rows = counting();
  const convert = converter(column(name, 'Integer'), type);
  return { ...rows, result: (group) => convert(rows.result(group)) };
}

function targetReader(
  { kind, mask, nullIf }: TargetOptions,
  source: Field,
  target: Field,
): (row: Row) => Value {
  if (kind === 'COUNT_ALL') {
    return () => null;
  }
  const convert = converter(
    isTemporal(target.type) && mask ? { ...source, mask } : source,
    target.type,
  );
  const write = formatter(source);
  return (row) =>
    nullIf && equalsIgnoringCase(write(row[source.index]) ?? '', nullIf)
      ? null
      : convert(row[source.index]);
}

export default defineStep({
  title: 'Row denormaliser',
  summary:
    'Turns rows into fields: one row for each group, with a field for each listed key. ' +
    'The input must be sorted.',
  traits: { effects: 'none', state: 'batch', placement: 'anywhere' },
  options: {
    keyField: text('key_field'),
    groupBy: groupFields,
    targets: list('fields/field', targetOptions),
  },
  injection: {
    legacy: true,
    keys: below('fields/field', {
      NAME: 'field_name',
      KEY_VALUE: 'key_value',
      TARGET_NAME: 'target_name',
      TARGET_TYPE: 'target_type',
      TARGET_FORMAT: 'target_format',
      TARGET_LENGTH: 'target_length',
      TARGET_PRECISION: 'target_precision',
      TARGET_CURRENCY: 'target_currency_symbol',
      TARGET_DECIMAL: 'target_decimal_symbol',
      TARGET_GROUP: 'target_grouping_symbol',
      TARGET_AGGREGATION: 'target_aggregation_type',
    }),
  },
  prepare({ options, input, step }) {
    const keyField = input.require(options.keyField);
    const keyText = plainFormatter(keyField);
    const nullIsZero = isOn(step, 'KETTLE_AGGREGATION_ALL_NULLS_ARE_ZERO');
    const targets = options.targets.map((each) => {
      const source = input.require(each.source);
      if (source.index === keyField.index) {
        throw new KettleError(`"${source.name}" cannot be both the key and a value`);
      }
      const {
        name,
        type = source.type,
        mask,
        length,
        precision,
        decimal,
        grouping,
        currency,
      } = each;
      const made = column(name, type, { mask, length, precision, decimal, grouping, currency });
      const target = { ...made, index: 0 };
      const accumulator = accumulatorFor(
        each,
        target,
        isOn(step, 'KETTLE_AGGREGATION_MIN_NULL_IS_VALUED'),
      );
      accumulator.start(0);
      const forNull = nullIsZero ? zeroOf(type) : null;
      return {
        key: each.key,
        source,
        made,
        accumulator,
        forNull,
        read: targetReader(each, source, target),
      };
    });
    const byKey = new Map(
      targets.map(({ key }) => [key, targets.filter((other) => key !== '' && other.key === key)]),
    );
    const kept = without(input, [keyField, ...targets.map(({ source }) => source)]);
    const copy = picker(kept);
    const groups = watchGroups(
      step,
      options.groupBy.map(({ name }) => input.require(name)),
    );
    const finish = (last: Row): Row => {
      const out = copy(last);
      for (const { accumulator, forNull } of targets) {
        out.push(accumulator.result(0) ?? forNull);
        accumulator.start(0);
      }
      return out;
    };
    let last: Row | undefined;
    return eachRow(
      Layout.of([...kept, ...targets.map(({ made }) => made)]),
      (row, emit) => {
        if (groups.starts(row) && last) {
          emit(finish(last));
        }
        last = row;
        for (const { accumulator, read } of byKey.get(keyText(row[keyField.index]) ?? '') ?? []) {
          accumulator.add(0, [read(row)]);
        }
      },
      (emit) => {
        groups.end();
        if (last) {
          emit(finish(last));
        }
      },
    );
  },
});
