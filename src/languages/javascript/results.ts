/** A script's variables as the values of output fields. */
import { types } from 'node:util';
import { DataError, messageOf, quote } from '../../core/errors';
import { parseDecimal } from '../java/library/big-numbers';
import { parseMillis } from '../java/library/dates';
import { parseDouble, parseLong } from '../java/library/numbers';
import { Decimal, truncateToInteger, type Value, type ValueType } from '../../core/values';
import { DATE_MASK } from '../../core/values/standard-masks';
import { fromObject, WrongTypeError } from '../java/library/row-values';
import { OldValue } from './old-value';
import { EXACT, toJava, toParameter, Wrapped } from './to-java';

function fromWrapped({ $java: object }: Wrapped, name: string, type: ValueType): Value {
  if (object instanceof OldValue) {
    return type === 'String' ? object.toString() : object.as(type);
  }
  if (typeof object !== 'string') {
    return fromObject(object, { name, type });
  }
  if (type === 'Integer') {
    return parseLong(object.trim());
  }
  if (type === 'Number') {
    return parseDouble(object);
  }
  if (type === 'BigNumber') {
    return parseDecimal(object);
  }
  return type === 'Date' ? parseMillis(object, DATE_MASK) : fromObject(object, { name, type });
}

function fromScript(given: unknown, name: string, type: ValueType): Value {
  if (given instanceof Wrapped) {
    return fromWrapped(given, name, type);
  }
  if (type === 'String') {
    return String(given);
  }
  if (given === undefined) {
    return null;
  }
  if (type === 'Integer' && typeof given === 'object' && given && EXACT in given) {
    return given[EXACT] as bigint;
  }
  const value: unknown =
    types.isBoxedPrimitive(given) || types.isDate(given) ? given.valueOf() : given;
  if (type === 'Date' || type === 'Timestamp') {
    return Math.round(typeof value === 'number' ? value : parseDouble(String(value))) || 0;
  }
  if (typeof value === 'number' && type === 'Integer') {
    return truncateToInteger(value);
  }
  if (typeof value === 'number' && type === 'BigNumber') {
    return Decimal.ofNumber(value);
  }
  if (type === 'Integer') {
    return parseLong(String(value));
  }
  if (type === 'BigNumber' && typeof value === 'string') {
    return parseDecimal(value);
  }
  return fromObject(type === 'Binary' ? toParameter(value, 'byte[]') : toJava(value), {
    name,
    type,
  });
}

export function resultConverter(name: string, type: ValueType): (value: unknown) => Value {
  const plain = { String: 'string', Number: 'number', Boolean: 'boolean' }[type as string];
  return (value) => {
    if (typeof value === plain || value === null) {
      return value as Value;
    }
    if (type === 'Integer' && typeof value === 'number') {
      return truncateToInteger(value);
    }
    try {
      return fromScript(value, name, type);
    } catch (error) {
      const hint =
        typeof value === 'string' && type === 'Number' ? '; convert it with str2num or Number' : '';
      const reason = error instanceof WrongTypeError ? '' : ` (${messageOf(error)})`;
      const subject = `the script's value ${quote(String(value))} for "${name}"`;
      throw new DataError(`${subject} is not of the type ${type}${reason}${hint}`, {
        cause: error,
      });
    }
  };
}
