/** The boxes of the primitive types, and Math. */
import { byCharacter, characterTest } from '../../../core/values/characters';
import {
  Decimal,
  type Integer,
  isWhitespace,
  MAX_INTEGER,
  MIN_INTEGER,
  truncateToInteger,
  wrapInteger,
} from '../../../core/values';
import { defineClass, holding } from '../classes';
import { Boxed, type BoxKind, Named, order, raise, toInt32, toText } from '../objects';
import { BigInteger, parseBig } from './big-numbers';
import { exp, log, log10, pow } from './exact-math';

declare module '../signature' {
  interface JavaTypes {
    Number: JavaNumber;
  }
}

const notANumber = (text: string | null): never =>
  raise('NumberFormatException', `For input string: "${text}"`);

export function parseLong(text: string | null, radix = 10, bits = 64): Integer {
  if (radix === 10 && bits >= 32 && /^\d{1,9}$/.test(text ?? '')) {
    return Number(text);
  }
  const whole = parseBig(text ?? notANumber(text), radix).value;
  return BigInt.asIntN(bits, whole) === whole ? wrapInteger(whole) : notANumber(text);
}

export function parseDouble(text: string): number {
  const digits =
    /^[\0- ]*([+-]?(?:NaN|Infinity|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?))[dDfF]?[\0- ]*$/.exec(
      text.valueOf(),
    );
  if (digits) {
    return Number(digits[1]);
  }
  return /^[\0- ]*$/.test(text) ? raise('NumberFormatException', 'empty String') : notANumber(text);
}

type JavaNumber = Boxed | Decimal | BigInteger;

export function isNumber(value: unknown): value is JavaNumber {
  return (
    (value instanceof Boxed && value.kind !== 'Character') ||
    value instanceof Decimal ||
    value instanceof BigInteger
  );
}

export function doubleOf(number: JavaNumber): number {
  return number instanceof Decimal ? number.toNumber() : Number(number.value);
}

export function longOf(number: JavaNumber): Integer {
  if (number instanceof Boxed) {
    return typeof number.value === 'number' ? truncateToInteger(number.value) : number.value;
  }
  return wrapInteger(number instanceof Decimal ? number.toBigInt() : number.value);
}

function intOf(number: JavaNumber): number {
  const isFraction =
    number instanceof Boxed && (number.kind === 'Double' || number.kind === 'Float');
  const whole = isFraction ? toInt32(doubleOf(number)) : longOf(number);
  return typeof whole === 'number' ? whole | 0 : Number(BigInt.asIntN(32, whole));
}

defineClass('java.lang.Number', {
  is: holding<JavaNumber>(),
  pure: true,
  methods: {
    'double doubleValue()': doubleOf,
    'float floatValue()': (self) => Math.fround(doubleOf(self)),
    'long longValue()': longOf,
    'int intValue()': intOf,
    'short shortValue()': (self) => (intOf(self) << 16) >> 16,
    'byte byteValue()': (self) => (intOf(self) << 24) >> 24,
  },
});

/** It tells a box, while the methods of its class get the bare value. */
const boxesOf =
  (kind: BoxKind) =>
  (value: unknown): value is Integer =>
    value instanceof Boxed && value.kind === kind;

function defineNumber(
  kind: BoxKind,
  primitive: string,
  parse: (text: string) => Integer,
  more: { constants: object; statics: object; methods?: object },
): void {
  const same = (value: Integer): Integer => value;
  defineClass(`java.lang.${kind}`, {
    extends: ['Number', 'Comparable'],
    is: boxesOf(kind),
    primitive,
    pure: true,
    constants: { 'Class TYPE': new Named('Class', primitive), ...more.constants },
    constructors: { [`(${primitive})`]: same, '(String)': parse },
    methods: { [`${primitive} ${primitive}Value()`]: same, ...more.methods },
    statics: {
      [`${kind} valueOf(${primitive})`]: same,
      [`${kind} valueOf(String)`]: parse,
      [`${primitive} parse${kind === 'Integer' ? 'Int' : kind}(String)`]: parse,
      [`String toString(${primitive})`]: (value: Integer) => toText(new Boxed(kind, value)),
      [`int compare(${primitive},${primitive})`]: order,
      [`${primitive} max(${primitive},${primitive})`]: (a: Integer, b: Integer) => (a > b ? a : b),
      [`${primitive} min(${primitive},${primitive})`]: (a: Integer, b: Integer) => (a < b ? a : b),
      ...more.statics,
    },
  });
}

for (const [kind, primitive, bits] of [
  ['Byte', 'byte', 8],
  ['Short', 'short', 16],
  ['Integer', 'int', 32],
  ['Long', 'long', 64],
] as const) {
  const parse = (text: string, radix = 10): Integer => parseLong(text, radix, bits);
  const unsigned = (radix: number) => (value: Integer) =>
    BigInt.asUintN(bits, BigInt(value)).toString(radix);
  const [min, max] =
    bits === 64 ? [MIN_INTEGER, MAX_INTEGER] : [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1];
  defineNumber(kind, primitive, parse, {
    constants: { [`${primitive} MIN_VALUE`]: min, [`${primitive} MAX_VALUE`]: max },
    statics: {
      [`${primitive} parse${kind === 'Integer' ? 'Int' : kind}(String,int)`]: parse,
      [`${kind} valueOf(String,int)`]: parse,
      [`String toString(${primitive},int)`]: (value: Integer, radix: number) =>
        value.toString(radix),
      [`String toHexString(${primitive})`]: unsigned(16),
      [`String toOctalString(${primitive})`]: unsigned(8),
      [`String toBinaryString(${primitive})`]: unsigned(2),
      [`int signum(${primitive})`]: (value: Integer) => order(value, 0),
    },
  });
}

for (const [kind, primitive, min, max] of [
  ['Float', 'float', 2 ** -149, 3.4028234663852886e38],
  ['Double', 'double', Number.MIN_VALUE, Number.MAX_VALUE],
] as const) {
  const isInfinite = (value: number): boolean => Math.abs(value) === Infinity;
  const limits = {
    MIN_VALUE: min,
    MAX_VALUE: max,
    NaN,
    POSITIVE_INFINITY: Infinity,
    NEGATIVE_INFINITY: -Infinity,
  };
  defineNumber(
    kind,
    primitive,
    (text) => (kind === 'Float' ? Math.fround(parseDouble(text)) : parseDouble(text)),
    {
      constants: Object.fromEntries(
        Object.entries(limits).map(([name, value]) => [`${primitive} ${name}`, value]),
      ),
      statics: {
        [`boolean isNaN(${primitive})`]: Number.isNaN,
        [`boolean isInfinite(${primitive})`]: isInfinite,
        [`boolean isFinite(${primitive})`]: Number.isFinite,
      },
      methods: { 'boolean isNaN()': Number.isNaN, 'boolean isInfinite()': isInfinite },
    },
  );
}

const parseBoolean = (text: string | null): boolean => text?.toLowerCase() === 'true';

defineClass('java.lang.Boolean', {
  extends: ['Comparable'],
  is: (value) => typeof value === 'boolean',
  primitive: 'boolean',
  pure: true,
  constants: { 'Boolean TRUE': true, 'Boolean FALSE': false },
  constructors: { '(boolean)': (value) => value, '(String)': parseBoolean },
  methods: { 'boolean booleanValue()': (value) => value },
  statics: {
    'Boolean valueOf(boolean)': (value) => value,
    'Boolean valueOf(String)': parseBoolean,
    'boolean parseBoolean(String)': parseBoolean,
    'String toString(boolean)': toText,
  },
});

const recased = (change: (letter: string) => string): ((code: number) => number) =>
  byCharacter((code) => {
    const changed = change(String.fromCharCode(code));
    return changed.length === 1 ? changed.charCodeAt(0) : code;
  });
const digitOf = (code: number, radix: number): number =>
  (parseInt(String.fromCharCode(code), radix) + 1 || 0) - 1;

defineClass('java.lang.Character', {
  extends: ['Comparable'],
  is: boxesOf('Character'),
  primitive: 'char',
  pure: true,
  constructors: { '(char)': (code) => code },
  methods: { 'char charValue()': (code) => code },
  statics: {
    'Character valueOf(char)': (code) => code,
    'String toString(char)': (code) => String.fromCharCode(code),
    'boolean isDigit(char)': characterTest(/\p{Nd}/u),
    'boolean isLetter(char)': characterTest(/\p{L}/u),
    'boolean isAlphabetic(int)': characterTest(/\p{Alphabetic}/u),
    'boolean isLetterOrDigit(char)': characterTest(/[\p{L}\p{Nd}]/u),
    'boolean isUpperCase(char)': characterTest(/\p{Uppercase}/u),
    'boolean isLowerCase(char)': characterTest(/\p{Lowercase}/u),
    'boolean isSpaceChar(char)': characterTest(/\p{Z}/u),
    'boolean isISOControl(char)': characterTest(/\p{Cc}/u),
    'boolean isWhitespace(char)': isWhitespace,
    'char toUpperCase(char)': recased((letter) => letter.toUpperCase()),
    'char toLowerCase(char)': recased((letter) => letter.toLowerCase()),
    'int getNumericValue(char)': (code) => digitOf(code, 36),
    'int digit(char,int)': digitOf,
  },
});

function floorMod(a: Integer, b: Integer): Integer {
  if (b === 0) {
    raise('ArithmeticException', '/ by zero');
  }
  return wrapInteger(((BigInt(a) % BigInt(b)) + BigInt(b)) % BigInt(b));
}

const floorDiv = (a: Integer, b: Integer): Integer =>
  wrapInteger((BigInt(a) - BigInt(floorMod(a, b))) / BigInt(b));
const UNARY = [
  'sqrt',
  'cbrt',
  'log1p',
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'sinh',
  'cosh',
  'tanh',
  'ceil',
  'floor',
  'abs',
] as const;

defineClass('java.lang.Math', {
  aliases: ['java.lang.StrictMath'],
  pure: true,
  constants: { 'double PI': Math.PI, 'double E': Math.E },
  statics: {
    ...Object.fromEntries(UNARY.map((name) => [`double ${name}(double)`, Math[name]])),
    'double random()': Math.random,
    'double pow(double,double)': pow,
    'double exp(double)': exp,
    'double log(double)': log,
    'double log10(double)': log10,
    'double atan2(double,double)': Math.atan2,
    'double hypot(double,double)': Math.hypot,
    'double signum(double)': Math.sign,
    'double toRadians(double)': (degrees: number) => (degrees / 180) * Math.PI,
    'double toDegrees(double)': (radians: number) => (radians * 180) / Math.PI,
    'double rint(double)': (value: number) =>
      Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value),
    'long round(double)': (value: number) => truncateToInteger(Math.round(value)),
    'int round(float)': (value: number) => toInt32(Math.round(value)),
    'int abs(int)': (value: number) => Math.abs(value) | 0,
    'long abs(long)': (value: Integer) =>
      typeof value === 'number' ? Math.abs(value) : wrapInteger(value < 0 ? -value : value),
    'float abs(float)': Math.abs,
    'double max(double,double)': Math.max,
    'double min(double,double)': Math.min,
    'float max(float,float)': Math.max,
    'float min(float,float)': Math.min,
    'long max(long,long)': (a: Integer, b: Integer) => (a > b ? a : b),
    'long min(long,long)': (a: Integer, b: Integer) => (a < b ? a : b),
    'int max(int,int)': Math.max,
    'int min(int,int)': Math.min,
    'int floorMod(int,int)': floorMod,
    'long floorMod(long,long)': floorMod,
    'int floorDiv(int,int)': floorDiv,
    'long floorDiv(long,long)': floorDiv,
  },
});
