/** How the result of a formula becomes the value of a field. */
import { DataError } from '../../core/errors';
import { column } from '../../core/values/column';
import { converter } from '../../core/values/convert';
import { Decimal } from '../../core/values/decimal';
import { isTemporal, type Value, type ValueType } from '../../core/values/value';
import { decimal, Flag, isNumber, Moment, type Operand, toMillis, toPlainText } from './operand';

const NUDGE = new Decimal(5n, 35);

/** Kettle rounds to 34 decimals, so that a third times three is 1. */
function tidy(value: Decimal): Decimal {
  if (value.scale <= 34 || value.round(34, 'DOWN').compare(value) === 0) {
    return new Decimal(value.unscaled, value.scale);
  }
  const rounded =
    value.sign < 0 ? value.subtract(NUDGE).round(34, 'UP') : value.add(NUDGE).round(34, 'DOWN');
  return rounded.withoutTrailingZeros(0);
}

/**
 * As in Kettle, the first result decides whether a String field gets numbers and dates by mask or
 * as Java prints them. A number in a date field counts milliseconds, unless it `isDays`.
 */
export function resultWriter(
  declared: ValueType,
  type: ValueType,
  isDays = false,
): (result: Operand) => Value {
  const [number, text, date, flag, bytes] = (
    ['BigNumber', 'String', 'Date', 'Boolean', 'Binary'] as const
  ).map((from) => converter(column('', from), type));
  let printed: boolean | undefined;
  return (result) => {
    const value = result instanceof Flag ? result.value : result;
    if (printed === undefined && typeof value === 'boolean' && declared !== 'Boolean') {
      throw new DataError(
        `the formula gives TRUE or FALSE, so its type must be Boolean, not ${declared}`,
      );
    }
    printed ??= declared === 'String' && (value === null || typeof value === 'string');
    if (value === null) {
      return null;
    }
    if (typeof value === 'number' && (type === 'Integer' || type === 'Number')) {
      return value;
    }
    if (isNumber(value) && isDays && isTemporal(type)) {
      return date(toMillis(value));
    }
    if (isNumber(value)) {
      return printed ? text(String(tidy(decimal(value)))) : number(tidy(decimal(value)));
    }
    if (printed || typeof value === 'string' || Array.isArray(value)) {
      return text(toPlainText(value));
    }
    if (value instanceof Moment) {
      return type === 'String' && value.text ? value.text : date(value.exact);
    }
    return typeof value === 'boolean' ? flag(value) : bytes(value);
  };
}
