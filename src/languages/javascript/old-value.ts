/** The values and rows of compatibility mode. */
import { defineClass, instancesOf } from '../java/classes';
import { formatMillis, JavaDate, parseMillis } from '../java/library/dates';
import { decimalFormat } from '../java/library/formats';
import { isNumber } from '../java/library/numbers';
import { Boxed, checkIndex, JavaObject, order, plain } from '../java/objects';
import { sameName } from '../../core/names';
import {
  type Column,
  compareIgnoringCase,
  Decimal,
  isNumeric,
  javaDouble,
  millisOf,
  type Timestamp,
  trim,
  truncateToInteger,
  type Value,
  type ValueOf,
  type ValueType,
  wrapInteger,
} from '../../core/values';
import { DATE_MASK } from '../../core/values/standard-masks';
import { fromObject } from '../java/library/row-values';

declare module '../java/signature' {
  interface JavaTypes {
    Value: OldValue;
  }
}

function attempt<T>(work: () => T, fallback: T): T {
  try {
    return work();
  } catch {
    return fallback;
  }
}

function typeOfObject(object: unknown): ValueType {
  if (object instanceof Decimal) {
    return 'BigNumber';
  }
  if (object instanceof Boxed && object.kind !== 'Double' && object.kind !== 'Float') {
    return 'Integer';
  }
  if (isNumber(object)) {
    return 'Number';
  }
  if (object instanceof JavaDate) {
    return 'Date';
  }
  if (typeof object === 'boolean') {
    return 'Boolean';
  }
  return object instanceof Int8Array ? 'Binary' : 'String';
}

export class OldValue extends JavaObject {
  name: string;
  type: ValueType;
  length: number;
  precision: number;

  constructor(
    { name, type, length, precision }: Pick<Column, 'name' | 'type' | 'length' | 'precision'>,
    public value: Value,
  ) {
    super();
    this.name = name;
    this.type = type;
    this.length = length;
    this.precision = precision;
  }

  static of(given: unknown): OldValue {
    const object = plain(given);
    if (object instanceof OldValue) {
      return object;
    }
    const type = typeOfObject(object);
    return new OldValue(
      { name: '', type, length: -1, precision: -1 },
      fromObject(object, { name: '', type }),
    );
  }

  get text(): string {
    const { value, type } = this;
    if (type === 'Date' || type === 'Timestamp') {
      return formatMillis(this.number, DATE_MASK);
    }
    if (typeof value === 'boolean') {
      return value ? 'Y' : 'N';
    }
    return type === 'Number' ? javaDouble(this.number) : String(value as string);
  }

  /** Null and a text that is no number count as 0. */
  get number(): number {
    const { value } = this;
    if (value instanceof Decimal) {
      return value.toNumber();
    }
    if (this.type === 'Timestamp' && value !== null) {
      return millisOf(value as Timestamp);
    }
    return typeof value === 'string' ? Number(value) || 0 : Number(value);
  }

  as<T extends ValueType>(type: T): ValueOf[T] | null;
  as(type: ValueType): Value {
    const { value } = this;
    if (type === 'Number') {
      return this.number;
    }
    if (type === 'Integer') {
      if (typeof value === 'string') {
        return /^\s*[+-]?\d+$/.test(value) ? wrapInteger(BigInt(value.trim())) : 0;
      }
      if (typeof value === 'bigint') {
        return value;
      }
      return value instanceof Decimal
        ? wrapInteger(value.toBigInt())
        : truncateToInteger(Math.round(this.number));
    }
    if (type === 'Boolean') {
      return typeof value === 'string' ? /^(y|yes|true|1)$/i.test(value) : this.number !== 0;
    }
    if (value === null || type === this.type) {
      return value;
    }
    if (type === 'String') {
      return this.text;
    }
    if (type === 'Binary') {
      return Buffer.from(this.text);
    }
    if (type !== 'BigNumber') {
      return typeof value === 'string'
        ? attempt(() => parseMillis(value, DATE_MASK), null)
        : Math.trunc(this.number);
    }
    return (
      (this.type === 'Integer' || typeof value === 'string'
        ? Decimal.parse(this.text)
        : undefined) ?? Decimal.ofNumber(this.number)
    );
  }

  set(type: ValueType, value: Value): this {
    if (type !== this.type) {
      this.length = -1;
      this.precision = -1;
    }
    this.type = type;
    this.value = value;
    return this;
  }

  /** Null stays null. */
  change(type: ValueType, compute: () => Value): this {
    return this.value === null
      ? this.set(type === 'Number' ? this.type : type, null)
      : this.set(type, compute());
  }

  compare(other: OldValue): number {
    const isEmpty = this.value === null || this.value === '';
    const otherIsEmpty = other.value === null || other.value === '';
    if (isEmpty || otherIsEmpty) {
      return order(otherIsEmpty, isEmpty);
    }
    if (this.type === 'String') {
      return compareIgnoringCase(trim(this.text, 'right'), trim(other.text, 'right'));
    }
    return this.type === 'Integer'
      ? order(this.as('Integer'), other.as('Integer'))
      : order(this.number, other.number);
  }

  override toString(): string {
    const { value, type, length, precision } = this;
    if (value === null) {
      return type === 'String' || isNumeric(type) ? ''.padEnd(Math.min(length, 16384)) : '';
    }
    if (type === 'String') {
      return this.text.padEnd(Math.min(length, 16384));
    }
    if (type === 'Boolean') {
      return value ? 'true' : 'false';
    }
    if (type !== 'Integer' && type !== 'Number') {
      return this.text;
    }
    const decimals = length < 1 ? '0########' : '0'.repeat(precision < 0 ? 2 : precision);
    const fraction = type === 'Integer' || precision === 0 ? '' : `.${decimals}`;
    const digits =
      '0'.repeat(Math.max(1, length - (type === 'Number' && precision > 0 ? precision : 0))) +
      fraction;
    return decimalFormat(` ${digits};-${digits}`).format(
      type === 'Integer' ? Decimal.ofInteger(value as number) : this.number,
    );
  }
}

export class OldRow extends JavaObject {
  constructor(readonly values: readonly OldValue[]) {
    super();
  }

  indexOf(name: string): number {
    return this.values.findIndex((value) => sameName(value.name, name));
  }

  override toString(): string {
    return `[${this.values.map((value) => `${value.name}=${value.toString()}`).join(', ')}]`;
  }
}

defineClass('org.pentaho.di.compatibility.Row', {
  is: instancesOf(OldRow),
  methods: {
    'int size()': ({ values }) => values.length,
    'Value getValue(int)': ({ values }, at) => values[checkIndex(at, values.length)],
    'Value searchValue(String)': (self, name) => self.values[self.indexOf(name)] ?? null,
    'int searchValueIndex(String)': (self, name) => self.indexOf(name),
    'String[] getFieldNames()': ({ values }) => values.map(({ name }) => name),
    'String getString(String,String)': (self, name, fallback) =>
      self.indexOf(name) < 0 ? fallback : self.values[self.indexOf(name)].as('String'),
    'long getInteger(String,long)': (self, name, fallback) =>
      self.values[self.indexOf(name)]?.as('Integer') ?? fallback,
    'boolean getBoolean(String,boolean)': (self, name, fallback) =>
      self.values[self.indexOf(name)]?.as('Boolean') ?? fallback,
  },
});
