/** From a value in a document to that of a field. */
import { Binary, BSONSymbol, Decimal128, Double, Int32, Long, ObjectId, Timestamp } from 'mongodb';
import {
  column,
  converter,
  DataError,
  Decimal,
  formatter,
  quote,
  Real,
  type Value,
  type ValueType,
} from '../../../plugin';
import { writeJson } from '../shared/json';

const isNumeric = (value: unknown): value is Int32 | Long | Double | Decimal128 =>
  value instanceof Int32 ||
  value instanceof Double ||
  value instanceof Decimal128 ||
  (value instanceof Long && !(value instanceof Timestamp));

export function valueReader(name: string, type: ValueType): (found: unknown) => Value {
  const dateText = formatter(
    column(name, 'Date', { mask: 'EEE MMM dd HH:mm:ss zzz yyyy', locale: 'en_US' }),
  );
  const integerOf = converter(column(name, 'BigNumber'), 'Integer');

  function misfit(found: unknown): never {
    throw new DataError(`${quote(writeJson(found))} is no ${type}; give the field another type`);
  }

  function millisOf(found: Date): number {
    if (Number.isNaN(found.getTime())) {
      throw new DataError('the date is more than 270,000 years away');
    }
    return found.getTime();
  }

  function textOf(found: unknown): string {
    if (typeof found === 'string') {
      return found;
    }
    if (found instanceof Date) {
      return dateText(millisOf(found)) ?? '';
    }
    if (found instanceof Double) {
      return String(new Real(found.value));
    }
    if (found instanceof Binary && found.sub_type === Binary.SUBTYPE_UUID) {
      return found.toUUID().toString();
    }
    const isPlain = isNumeric(found) || found instanceof ObjectId || found instanceof BSONSymbol;
    return isPlain ? found.toString() : writeJson(found);
  }

  function decimalOf(found: unknown): Decimal {
    if (found instanceof Date) {
      return Decimal.ofInteger(millisOf(found));
    }
    const text = found instanceof Binary ? found.toString('utf8') : textOf(found);
    return Decimal.parse(text.trim()) ?? misfit(found);
  }

  function timeOf(found: unknown): number {
    if (found instanceof Date) {
      return millisOf(found);
    }
    return isNumeric(found) ? Number(integerOf(decimalOf(found))) : misfit(found);
  }

  const readers: Record<ValueType, (found: unknown) => Value> = {
    String: textOf,
    BigNumber: decimalOf,
    Integer: (found) => (found instanceof Int32 ? found.value : integerOf(decimalOf(found))),
    Number: (found) => (found instanceof Double ? found.value : decimalOf(found).toNumber()),
    Date: timeOf,
    Timestamp: timeOf,
    Boolean: (found) =>
      isNumeric(found) || found instanceof Date
        ? decimalOf(found).toBigInt() !== 0n
        : /^(y|yes|t|true|1)$/i.test(textOf(found)),
    Binary: (found) => Buffer.from(found instanceof Binary ? found.value() : textOf(found)),
  };
  const read = readers[type];
  return (found) => {
    try {
      return found === null || found === undefined ? null : read(found);
    } catch (error) {
      throw DataError.from(error, { field: name });
    }
  };
}
