/** Kettle converts a key to the other side's type, so that 2.5 passes for the Integer 2. */
import { defineMend } from '../../../core/guards';
import {
  comparator,
  type Decimal,
  type Field,
  reader,
  type Row,
  rowComparator,
  type Value,
} from '../../../core/values';
import type { Comparator } from '../../../core/values/compare';

const keptFraction = defineMend({
  kind: 'misread-values',
  sentence: 'a key with a fraction matches no Integer key',
});

/** No Integer equals it. */
const NO_INTEGER = 0.5;

/** Reads a Number or BigNumber for a search among Integer keys. */
export function integerKeyReader(field: Field): (row: Row) => Value {
  const read = reader(field, field.type);
  const readInteger = reader(field, 'Integer');
  const hasFraction =
    field.type === 'Number'
      ? (value: Value) => !Number.isInteger(value)
      : (value: Value) => (value as Decimal).withoutTrailingZeros().scale > 0;
  return (row) => {
    const value = read(row);
    const matchesNone = value !== null && hasFraction(value) && keptFraction.applies();
    return matchesNone ? NO_INTEGER : readInteger(row);
  };
}

const losesFraction = (left: Field, right: Field): boolean =>
  left.type === 'Integer' && right.type === 'BigNumber';

function keyComparator(left: Field, right: Field): Comparator<Row> {
  const compare = rowComparator([left], [right]);
  if (!losesFraction(left, right)) {
    return compare;
  }
  const reversed = comparator({ ...right, descending: left.descending }, left);
  return (first, second) => {
    const order = compare(first, second);
    if (order !== 0) {
      return order;
    }
    const exact = -reversed(second[right.index], first[left.index]);
    return exact !== 0 && keptFraction.applies() ? exact : 0;
  };
}

/** As `rowComparator`, for the keys of two inputs of a join. */
export function joinComparator(left: readonly Field[], right: readonly Field[]): Comparator<Row> {
  if (!left.some((key, at) => losesFraction(key, right[at]))) {
    return rowComparator(left, right);
  }
  const keys = left.map((key, at) => keyComparator(key, right[at]));
  return (first, second) => keys.reduce((order, compare) => order || compare(first, second), 0);
}
