import { Decimal } from '../../core/values/decimal';
import {
  millisOf,
  nanosOf,
  timestamp,
  type Timestamp,
  type Value,
  type ValueOf,
  type ValueType,
} from '../../core/values/value';
import type { DataReader, DataWriter } from './bytes';

export type ReadValue = (from: DataReader) => Value;

export const WRITERS: { readonly [T in ValueType]: (to: DataWriter, value: ValueOf[T]) => void } = {
  String: (to, text) => to.string(text),
  Integer: (to, value) => to.long(value),
  Number: (to, value) => to.double(value),
  BigNumber: (to, value) => to.string(value.toString()),
  Date: (to, time) => to.long(millisOf(time)),
  Boolean: (to, yes) => to.flag(yes),
  Binary: (to, bytes) => to.block(bytes),
  Timestamp(to, time: Timestamp) {
    to.long(millisOf(time));
    to.int(nanosOf(time));
  },
};

export const READERS: Readonly<Record<ValueType, ReadValue>> = {
  String: (from) => from.string(),
  Integer: (from) => from.long(),
  Number: (from) => from.double(),
  BigNumber(from) {
    const number = Decimal.parse(from.string() ?? '');
    if (!number) {
      throw from.damaged('a BigNumber is no number');
    }
    return number;
  },
  Date: (from) => Number(from.long()),
  Boolean: (from) => from.flag(),
  Binary: (from) => from.block(),
  Timestamp: (from) => timestamp(Math.floor(Number(from.long()) / 1000) * 1000, from.int()),
};
