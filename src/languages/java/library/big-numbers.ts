import { DataError } from '../../../core/errors';
import { Decimal, type Rounding, ROUNDINGS } from '../../../core/values';
import { defineClass, instancesOf } from '../classes';
import { enumeration, isNamed, JavaObject, type Named, order, raise, toBuffer } from '../objects';

declare module '../signature' {
  interface JavaTypes {
    BigInteger: BigInteger;
    RoundingMode: Named<Rounding>;
    MathContext: MathContext;
  }
}

export class BigInteger extends JavaObject {
  constructor(readonly value: bigint) {
    super();
  }

  override key(): string {
    return `BigInteger ${this.value}`;
  }

  override compareTo(other: unknown): number {
    return other instanceof BigInteger ? order(this.value, other.value) : super.compareTo(other);
  }

  override toString(): string {
    return String(this.value);
  }
}

export class MathContext extends JavaObject {
  constructor(
    readonly digits: number,
    readonly rounding: Rounding = 'HALF_UP',
  ) {
    super();
  }

  apply(value: Decimal): Decimal {
    return this.digits === 0 ? value : value.toPrecision(this.digits, this.rounding);
  }
}

const rounding = (code: number): Rounding =>
  ROUNDINGS[code] ?? raise('IllegalArgumentException', 'Invalid rounding mode');
const big = (value: bigint): BigInteger => new BigInteger(value);
const divisor = (value: Decimal): Decimal =>
  value.sign === 0 ? raise('ArithmeticException', 'Division by zero') : value;
const wholeDivisor = ({ value }: BigInteger): bigint =>
  value || raise('ArithmeticException', 'Division by zero');
const magnitude = (bytes: Int8Array): bigint => BigInt(`0x0${toBuffer(bytes).toString('hex')}`);

export function parseDecimal(text: string): Decimal {
  return Decimal.parse(text) ?? raise('NumberFormatException', `For input string: "${text}"`);
}

/** All the digits of its binary fraction. */
function exactly(value: number): Decimal {
  if (!Number.isFinite(value)) {
    raise('NumberFormatException', 'Infinite or NaN');
  }
  let scale = 0;
  for (; !Number.isInteger(value); scale++) {
    value *= 2;
  }
  return new Decimal(BigInt(value) * 5n ** BigInt(scale), scale);
}

/** Only the mode UNNECESSARY can make it fail. */
function exact(work: () => Decimal): Decimal {
  try {
    return work();
  } catch (error) {
    if (error instanceof DataError) {
      raise('ArithmeticException', 'Rounding necessary');
    }
    throw error;
  }
}

function rescaled(value: Decimal, ...how: Parameters<Decimal['round']>): Decimal {
  return exact(() => value.round(...how));
}

function divided(a: Decimal, b: Decimal, ...how: Parameters<Decimal['round']>): Decimal {
  return exact(() => a.divideToScale(divisor(b), ...how));
}

function divideExactly(a: Decimal, b: Decimal): Decimal {
  const quotient = a.divide(divisor(b), a.precision + Math.ceil((10 * b.precision) / 3));
  if (quotient.multiply(b).compare(a) !== 0) {
    raise(
      'ArithmeticException',
      'Non-terminating decimal expansion; no exact representable decimal result.',
    );
  }
  return quotient;
}

function movePoint({ unscaled, scale }: Decimal, left: number): Decimal {
  return new Decimal(unscaled, scale + left).round(Math.max(0, scale + left), 'UNNECESSARY');
}

export function parseBig(text: string, radix: number): BigInteger {
  const digits = [...text.replace(/^[+-]/, '')].map((digit) => parseInt(digit, radix));
  if (digits.length === 0 || digits.some(Number.isNaN)) {
    raise('NumberFormatException', `For input string: "${text}"`);
  }
  return big(
    digits.reduce((sum, digit) => sum * BigInt(radix) + BigInt(digit), 0n) *
      (text[0] === '-' ? -1n : 1n),
  );
}

defineClass('java.math.RoundingMode', {
  is: isNamed('RoundingMode'),
  constants: enumeration('RoundingMode', ROUNDINGS),
});
defineClass('java.math.MathContext', {
  is: instancesOf(MathContext),
  pure: true,
  constructors: {
    '(int)': (digits) => new MathContext(digits),
    '(int,RoundingMode)': (digits, { id }) => new MathContext(digits, id),
  },
  constants: {
    'MathContext UNLIMITED': new MathContext(0),
    'MathContext DECIMAL32': new MathContext(7, 'HALF_EVEN'),
    'MathContext DECIMAL64': new MathContext(16, 'HALF_EVEN'),
    'MathContext DECIMAL128': new MathContext(34, 'HALF_EVEN'),
  },
});

defineClass('java.math.BigDecimal', {
  extends: ['Number', 'Comparable'],
  is: instancesOf(Decimal),
  pure: true,
  constants: {
    ...Object.fromEntries(ROUNDINGS.map((name, code) => [`int ROUND_${name}`, code])),
    'BigDecimal ZERO': Decimal.ofInteger(0),
    'BigDecimal ONE': Decimal.ofInteger(1),
    'BigDecimal TEN': Decimal.ofInteger(10),
  },
  constructors: {
    '(String)': parseDecimal,
    '(double)': exactly,
    '(long)': (value) => Decimal.ofInteger(value),
    '(BigInteger)': ({ value }) => new Decimal(value, 0),
    '(BigInteger,int)': ({ value }, scale) => new Decimal(value, scale),
    '(String,MathContext)': (text, context) => context.apply(parseDecimal(text)),
    '(double,MathContext)': (value, context) => context.apply(exactly(value)),
  },
  statics: {
    'BigDecimal valueOf(double)': (value) => Decimal.ofNumber(value),
    'BigDecimal valueOf(long)': (value) => Decimal.ofInteger(value),
    'BigDecimal valueOf(long,int)': (value, scale) => new Decimal(BigInt(value), scale),
  },
  methods: {
    'BigDecimal add(BigDecimal)': (a, b) => a.add(b),
    'BigDecimal subtract(BigDecimal)': (a, b) => a.subtract(b),
    'BigDecimal multiply(BigDecimal)': (a, b) => a.multiply(b),
    'BigDecimal add(BigDecimal,MathContext)': (a, b, context) => context.apply(a.add(b)),
    'BigDecimal subtract(BigDecimal,MathContext)': (a, b, context) => context.apply(a.subtract(b)),
    'BigDecimal multiply(BigDecimal,MathContext)': (a, b, context) => context.apply(a.multiply(b)),
    'BigDecimal divide(BigDecimal)': divideExactly,
    'BigDecimal divide(BigDecimal,int)': (a, b, code) => divided(a, b, a.scale, rounding(code)),
    'BigDecimal divide(BigDecimal,RoundingMode)': (a, b, { id }) => divided(a, b, a.scale, id),
    'BigDecimal divide(BigDecimal,int,int)': (a, b, scale, code) =>
      divided(a, b, scale, rounding(code)),
    'BigDecimal divide(BigDecimal,int,RoundingMode)': (a, b, scale, { id }) =>
      divided(a, b, scale, id),
    'BigDecimal divide(BigDecimal,MathContext)': (a, b, { digits, rounding }) =>
      digits ? a.divide(divisor(b), digits, rounding) : divideExactly(a, b),
    'BigDecimal remainder(BigDecimal)': (a, b) => a.remainder(divisor(b)),
    'BigDecimal pow(int)': ({ unscaled, scale }, power) =>
      new Decimal(unscaled ** BigInt(power), scale * power),
    'BigDecimal negate()': (a) => a.negate(),
    'BigDecimal abs()': (a) => a.abs(),
    'BigDecimal max(BigDecimal)': (a, b) => (a.compare(b) >= 0 ? a : b),
    'BigDecimal min(BigDecimal)': (a, b) => (a.compare(b) <= 0 ? a : b),
    'BigDecimal round(MathContext)': (a, context) => context.apply(a),
    'BigDecimal setScale(int)': (a, scale) => rescaled(a, scale, 'UNNECESSARY'),
    'BigDecimal setScale(int,int)': (a, scale, code) => rescaled(a, scale, rounding(code)),
    'BigDecimal setScale(int,RoundingMode)': (a, scale, { id }) => rescaled(a, scale, id),
    'BigDecimal stripTrailingZeros()': (a) => a.withoutTrailingZeros(),
    'BigDecimal movePointLeft(int)': movePoint,
    'BigDecimal movePointRight(int)': (a, right) => movePoint(a, -right),
    'int signum()': (a) => a.sign,
    'int scale()': (a) => a.scale,
    'int precision()': (a) => a.precision,
    'BigInteger toBigInteger()': (a) => big(a.toBigInt()),
    'BigInteger unscaledValue()': (a) => big(a.unscaled),
    'String toPlainString()': (a) => a.toPlainString(),
  },
});

defineClass('java.math.BigInteger', {
  extends: ['Number', 'Comparable'],
  is: instancesOf(BigInteger),
  pure: true,
  constants: { 'BigInteger ZERO': big(0n), 'BigInteger ONE': big(1n), 'BigInteger TEN': big(10n) },
  constructors: {
    '(String)': (text) => parseBig(text, 10),
    '(String,int)': parseBig,
    '(byte[])': (bytes) => big(BigInt.asIntN(8 * bytes.length, magnitude(bytes))),
    '(int,byte[])': (sign, bytes) => big(BigInt(sign) * magnitude(bytes)),
  },
  statics: { 'BigInteger valueOf(long)': (value) => big(BigInt(value)) },
  methods: {
    'BigInteger add(BigInteger)': (a, b) => big(a.value + b.value),
    'BigInteger subtract(BigInteger)': (a, b) => big(a.value - b.value),
    'BigInteger multiply(BigInteger)': (a, b) => big(a.value * b.value),
    'BigInteger divide(BigInteger)': (a, b) => big(a.value / wholeDivisor(b)),
    'BigInteger remainder(BigInteger)': (a, b) => big(a.value % wholeDivisor(b)),
    'BigInteger mod(BigInteger)': (a, b) => big(((a.value % wholeDivisor(b)) + b.value) % b.value),
    'BigInteger pow(int)': (a, power) => big(a.value ** BigInt(power)),
    'BigInteger negate()': (a) => big(-a.value),
    'BigInteger abs()': (a) => big(a.value < 0 ? -a.value : a.value),
    'int signum()': (a) => order(a.value, 0n),
    'String toString(int)': (a, radix) => a.value.toString(radix),
  },
});
