/** Kettle makes Integers of B and C if A is one, so that 10 * 1.5 is 20 and 1 / 2.0 is 0. */
import { defineMend } from '../../../core/guards';
import {
  converter,
  Decimal,
  type Field,
  isNumeric,
  type Value,
  type ValueType,
} from '../../../core/values';
import type { Calculation, Operands } from './calculation';

const keepsFractions = defineMend({
  kind: 'misread-values',
  sentence: 'an Integer and a Number are calculated as Numbers, and only the result is rounded',
});

type Apply = (...values: Value[]) => Value;

const hasFraction = (value: Value): boolean =>
  value instanceof Decimal
    ? value.round(0, 'DOWN').compare(value) !== 0
    : typeof value === 'number' && !Number.isInteger(value);

/** `planFor` gives the calculation in one type. Kettle's is that for `type`. */
export function inWidestType(
  type: ValueType,
  planFor: (type: ValueType) => Calculation,
  { a, b, c, target, toTarget }: Operands,
): Calculation {
  const narrow = planFor(type);
  const fields = [a, b, c].slice(0, narrow.readings.length).filter((field) => field !== undefined);
  const wide = (['BigNumber', 'Number'] as const).find((wanted) =>
    fields.some((field) => field.type === wanted),
  );
  if (type !== 'Integer' || !isNumeric(a.type) || !wide || fields.length < narrow.readings.length) {
    return narrow;
  }
  const readingOf = (field: Field): ValueType => (isNumeric(field.type) ? field.type : 'Integer');
  const calculator = (own: ValueType, { apply }: Calculation): ((values: Value[]) => Value) => {
    const converters = fields.map((field) => converter({ ...field, type: readingOf(field) }, own));
    return (values) => (apply as Apply)(...values.map((value, at) => converters[at](value)));
  };
  const [narrowly, widely] = [calculator(type, narrow), calculator(wide, planFor(wide))];
  const [fromNarrow, fromWide] = [type, wide].map(toTarget);
  const apply: Apply = (...values) => {
    if (values.some(hasFraction)) {
      return keepsFractions.applies() ? fromWide(widely(values)) : fromNarrow(narrowly(values));
    }
    const whole = narrowly(values);
    // Whole numbers into an Integer field are a division without the rest, as was asked for.
    if (target === 'Integer' || whole === null) {
      return whole;
    }
    const exact = widely(values);
    return hasFraction(exact) && keepsFractions.applies() ? fromWide(exact) : fromNarrow(whole);
  };
  return { ...narrow, readings: fields.map(readingOf), type: target, apply };
}
