/** What a script can call on a Value. Most methods change the value itself. */
import { KettleError } from '../../core/errors';
import { defineClass, instancesOf } from '../java/classes';
import { Calendar } from '../java/library/calendar';
import { formatMillis, parseMillis } from '../java/library/dates';
import { decimalFormat, DEFAULT_DATE_MASK } from '../java/library/formats';
import { typeNumbered } from '../java/library/rows';
import { substring } from '../java/library/strings';
import { Boxed } from '../java/objects';
import { capitalize, padLeft } from '../../core/values/edit-text';
import {
  Decimal,
  isNumeric,
  trim,
  TYPE_NUMBERS,
  type ValueType,
  wrapInteger,
} from '../../core/values';
import { now } from '../../core/values/clock';
import { pow } from '../java/library/exact-math';
import { toTyped } from '../java/library/row-values';
import { truncateDate } from './functions/dates';
import { OldValue } from './old-value';

function arithmetic(
  onNumbers: (a: number, b: number) => number,
  onWhole: (a: bigint, b: bigint) => bigint,
  onDecimals: (a: Decimal, b: Decimal) => Decimal,
) {
  return (self: OldValue, given: unknown, type = self.type): OldValue => {
    const other = OldValue.of(given);
    if (type === 'Number') {
      return self.set(type, onNumbers(self.number, other.number));
    }
    if (type === 'Integer') {
      return self.set(
        type,
        wrapInteger(onWhole(BigInt(self.as(type) ?? 0), BigInt(other.as(type) ?? 0))),
      );
    }
    if (type === 'BigNumber') {
      return self.set(
        type,
        onDecimals(self.as(type) ?? Decimal.ofInteger(0), other.as(type) ?? Decimal.ofInteger(0)),
      );
    }
    throw new KettleError(`"${self.name}" is a ${type}, and arithmetic needs a number`);
  };
}

const add = arithmetic(
  (a, b) => a + b,
  (a, b) => a + b,
  (a, b) => a.add(b),
);
const subtract = arithmetic(
  (a, b) => a - b,
  (a, b) => a - b,
  (a, b) => a.subtract(b),
);
const multiply = arithmetic(
  (a, b) => a * b,
  (a, b) => a * b,
  (a, b) => a.multiply(b),
);
const divide = arithmetic(
  (a, b) => a / b,
  (a, b) => a / b,
  (a, b) => a.divideToScale(b, a.scale, 'HALF_UP'),
);
const whole = (given: unknown): number => Math.trunc(OldValue.of(given).number);
const textOf = (given: unknown): string => OldValue.of(given).text;
const onText =
  <A extends unknown[]>(edit: (text: string, ...args: A) => string) =>
  (self: OldValue, ...args: A): OldValue =>
    self.change('String', () => edit(self.text, ...args));
const onNumber =
  <A extends unknown[]>(compute: (value: number, ...args: A) => number) =>
  (self: OldValue, ...args: A): OldValue =>
    self.change('Number', () => compute(self.number, ...args));
const onDate =
  <A extends unknown[]>(move: (calendar: Calendar, ...args: A) => Calendar) =>
  (self: OldValue, ...args: A): OldValue =>
    self.change('Date', () => move(new Calendar(self.number), ...args).millis);
const comparison =
  (holds: (sign: number) => boolean) =>
  (self: OldValue, other: unknown): OldValue =>
    self.set('Boolean', holds(self.compare(OldValue.of(other))));
const assign = (self: OldValue, given: unknown): OldValue =>
  given === null
    ? self.set(self.type, null)
    : self.set(OldValue.of(given).type, OldValue.of(given).value);
const lpad = onText((text, length: unknown, filler: unknown = ' ') =>
  padLeft(text, textOf(filler), whole(length)).slice(-whole(length)),
);
const rpad = onText((text, length: unknown, filler: unknown = ' ') =>
  text.padEnd(whole(length), textOf(filler)).slice(0, whole(length) || undefined),
);
const substr = onText((text, from: unknown, to: unknown = new Boxed('Double', -1)) =>
  whole(from) < 0 ? text : substring(text, whole(from), whole(to) < 0 ? undefined : whole(to)),
);
const dat2str = (self: OldValue, mask = DEFAULT_DATE_MASK): OldValue =>
  self.change('String', () => formatMillis(self.number, mask));
const str2dat = (self: OldValue, mask: string): OldValue =>
  self.change('Date', () => parseMillis(self.text, mask));
const num2str = (
  self: OldValue,
  mask?: string,
  decimal?: string,
  grouping?: string,
  currency?: string,
): OldValue =>
  self.change('String', () =>
    decimalFormat(mask || undefined, { decimal, grouping, currency }).format(self.number),
  );
const str2num = (
  self: OldValue,
  mask?: string,
  decimal?: string,
  grouping?: string,
  currency?: string,
): OldValue =>
  self.change('Number', () =>
    Number(decimalFormat(mask || undefined, { decimal, grouping, currency }).read(self.text)),
  );
const withTexts = <F>(name: string, most: number, run: F): Record<string, F> =>
  Object.fromEntries(
    Array.from({ length: most + 1 }, (_, count) => [
      `Value ${name}(${Array<string>(count).fill('String').join()})`,
      run,
    ]),
  );

function truncate(self: OldValue, level?: number): OldValue {
  if (self.type === 'Date') {
    return self.change('Date', () => truncateDate(self.number, level ?? 3));
  }
  return self.type === 'Number'
    ? onNumber((value) => Math.floor(value * pow(10, level ?? 0)) / pow(10, level ?? 0))(self)
    : self;
}

const TYPES = Object.keys(TYPE_NUMBERS) as ValueType[];
const MATH = [
  'acos',
  'asin',
  'atan',
  'cos',
  'sin',
  'tan',
  'exp',
  'log',
  'sqrt',
  'ceil',
  'floor',
  'round',
  'sign',
] as const;

defineClass('org.pentaho.di.compatibility.Value', {
  is: instancesOf(OldValue),
  constants: Object.fromEntries(
    TYPES.map((type) => [`int VALUE_TYPE_${type.toUpperCase()}`, TYPE_NUMBERS[type]]),
  ),
  constructors: { '(String,Object)': (name, value) => Object.assign(OldValue.of(value), { name }) },
  methods: {
    ...Object.fromEntries(
      TYPES.map((type) => [`boolean is${type}()`, (self: OldValue) => self.type === type]),
    ),
    ...Object.fromEntries(MATH.map((name) => [`Value ${name}()`, onNumber(Math[name])])),
    ...withTexts('num2str', 4, num2str),
    ...withTexts('str2num', 4, str2num),
    ...withTexts('dat2str', 2, dat2str),
    'Value str2dat(String)': str2dat,
    'Value str2dat(String,String)': str2dat,
    'String getString()': (self) => self.as('String'),
    'double getNumber()': (self) => self.number,
    'long getInteger()': (self) => self.as('Integer'),
    'boolean getBoolean()': (self) => self.as('Boolean'),
    'BigDecimal getBigNumber()': (self) => self.as('BigNumber'),
    'Date getDate()': (self) => toTyped(self.as('Date'), 'Date'),
    'byte[] getBytes()': (self) => toTyped(self.as('Binary'), 'Binary'),
    'int getStringLength()': (self) => self.as('String')?.length ?? 0,
    'String getName()': ({ name }) => name,
    'void setName(String)': (self, name) => (self.name = name),
    'int getType()': ({ type }) => TYPE_NUMBERS[type],
    'String getTypeDesc()': ({ type }) => type,
    'void setType(int)': (self, code) =>
      self.change(typeNumbered(code), () => self.as(typeNumbered(code))),
    'int getLength()': ({ length }) => length,
    'int getPrecision()': ({ precision }) => precision,
    'void setLength(int)': (self, length) => (self.length = length),
    'void setLength(int,int)': (self, length, precision) =>
      Object.assign(self, { length, precision }),
    'void setPrecision(int)': (self, precision) => (self.precision = precision),
    'boolean isNull()': ({ value }) => value === null,
    'boolean isEmpty()': () => false,
    'boolean isNumeric()': ({ type }) => isNumeric(type),
    'Value setNull()': (self) => self.set(self.type, null),
    'Value setNull(boolean)': (self, isNull) => (isNull ? self.set(self.type, null) : self),
    'void setValue(Object)': assign,
    'Value nvl(Object)': (self, other) => (self.value === null ? assign(self, other) : self),
    'Value Clone()': (self) => new OldValue(self, self.value),
    'String toString(boolean)': (self, padded) =>
      padded ? self.toString() : (self.as('String') ?? ''),
    'boolean equals(Object)': (self, other) => self.compare(OldValue.of(other)) === 0,
    'boolean isEqualTo(Object)': (self, other) =>
      self.type === 'String'
        ? self.as('String') === textOf(other)
        : self.compare(OldValue.of(other)) === 0,
    'int compare(Object)': (self, other) => self.compare(OldValue.of(other)),
    'Value equal(Object)': comparison((sign) => sign === 0),
    'Value different(Object)': comparison((sign) => sign !== 0),
    'Value greater(Object)': comparison((sign) => sign > 0),
    'Value greater_equal(Object)': comparison((sign) => sign >= 0),
    'Value smaller(Object)': comparison((sign) => sign < 0),
    'Value smaller_equal(Object)': comparison((sign) => sign <= 0),
    'Value like(Value)': (self, other) => self.set('Boolean', self.text.includes(other.text)),
    'Value startsWith(Object)': (self, start) =>
      self.change('Boolean', () => self.text.startsWith(textOf(start))),
    'Value bool_and(Value)': (self, other) =>
      self.set('Boolean', self.as('Boolean') && other.as('Boolean')),
    'Value bool_or(Value)': (self, other) =>
      self.set('Boolean', self.as('Boolean') || other.as('Boolean')),
    'Value bool_xor(Value)': (self, other) =>
      self.set('Boolean', self.as('Boolean') !== other.as('Boolean')),
    'Value bool_not()': (self) => self.set('Boolean', !self.as('Boolean')),
    'Value plus(Object)': (self, other) =>
      self.type === 'String' ? self.set('String', self.text + textOf(other)) : add(self, other),
    'Value minus(Object)': (self, other) => subtract(self, other),
    'Value divide(Object)': (self, other) =>
      self.value === null || OldValue.of(other).value === null
        ? self.set(self.type, null)
        : divide(self, other),
    'Value multiply(Object)': (self, given) => {
      const other = OldValue.of(given);
      const widest = (['BigNumber', 'Number'] as const).find(
        (type) => type === self.type || type === other.type,
      );
      return self.value === null || other.value === null
        ? self.set(self.type, null)
        : multiply(self, other, widest);
    },
    'Value abs()': (self) => (self.number < 0 ? multiply(self, new Boxed('Long', -1)) : self),
    'Value mod(Object)': onNumber(
      (value, other: unknown) =>
        value - OldValue.of(other).number * Math.floor(value / OldValue.of(other).number),
    ),
    'Value power(Object)': onNumber((value, other: unknown) =>
      pow(value, OldValue.of(other).number),
    ),
    'Value atan2(Object)': onNumber((value, other: unknown) =>
      Math.atan2(value, OldValue.of(other).number),
    ),
    'Value round(int)': (self, places) => {
      const rounded = self.as('BigNumber')?.round(places, 'HALF_EVEN') ?? null;
      return self.type === 'BigNumber'
        ? self.set('BigNumber', rounded)
        : self.change('Number', () => rounded?.toNumber() ?? null);
    },
    'Value trunc()': truncate,
    'Value trunc(int)': truncate,
    'Value e()': (self) => self.set('Number', Math.E),
    'Value pi()': (self) => self.set('Number', Math.PI),
    'Value length()': (self) => self.set('Number', self.as('String')?.length ?? 0),
    'Value upper()': onText((text) => text.toUpperCase()),
    'Value lower()': onText((text) => text.toLowerCase()),
    'Value initcap()': onText(capitalize),
    'Value trim()': onText((text) => trim(text)),
    'Value ltrim()': onText((text) => trim(text, 'left')),
    'Value rtrim()': onText((text) => trim(text, 'right')),
    'Value lpad(Object)': lpad,
    'Value lpad(Object,Object)': lpad,
    'Value rpad(Object)': rpad,
    'Value rpad(Object,Object)': rpad,
    'Value substr(Object)': substr,
    'Value substr(Object,Object)': substr,
    'Value leftstr(Object)': onText((text, length: unknown) => text.slice(0, whole(length))),
    'Value rightstr(Object)': onText((text, length: unknown) =>
      text.slice(Math.max(0, text.length - whole(length))),
    ),
    'Value replace(Object,Object)': (self, part: unknown, by: unknown) =>
      part === null || by === null
        ? self.set('String', null)
        : self.change('String', () => self.text.split(textOf(part)).join(textOf(by))),
    'Value sysdate()': (self) => self.set('Date', now()),
    'Value num2dat()': (self) => self.change('Date', () => self.number),
    'Value dat2num()': (self) => self.change('Integer', () => self.number),
    'Value add_days(int)': onDate((calendar, days: number) => calendar.add('DAY_OF_MONTH', days)),
    'Value add_months(int)': onDate((calendar, months: number) => calendar.add('MONTH', months)),
    'Value first_day()': onDate((calendar) => calendar.set('DAY_OF_MONTH', 1)),
    'Value last_day()': onDate((calendar) =>
      calendar.set('DAY_OF_MONTH', calendar.maximum('DAY_OF_MONTH')),
    ),
  },
});
