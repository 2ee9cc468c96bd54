/** The type of field A decides the arithmetic, unless it is an Integer beside other numbers. */
import { DataError, KettleError } from '../../../core/errors';
import { defineMend } from '../../../core/guards';
import { Decimal, type Rounding, ROUNDINGS } from '../../../core/values/decimal';
import {
  addIntegers,
  divideIntegers,
  integerRemainder,
  multiplyIntegers,
  subtractIntegers,
} from '../../../core/values/integer';
import { toInt } from '../../../core/values/java-text';
import { roundDecimal, type RoundingMode, roundNumber } from './round';
import {
  type Integer,
  isNumeric,
  truncateToInteger,
  type ValueType,
  wrapInteger,
} from '../../../core/values/value';
import type { Variables } from '../../../core/variables/variables';
import {
  calculation,
  type Calculation,
  type CalculatorFunction,
  type CalculatorFunctions,
  type Operands,
  type Reading,
} from './calculation';
import { inWidestType } from './mixed-numbers';

type Operation<T> = (a: T, b: T, c: T) => T;

interface Operations {
  readonly Number?: Operation<number>;
  readonly Integer?: Operation<Integer>;
  readonly BigNumber?: Operation<Decimal>;
  readonly String?: Operation<string>;
  readonly Boolean?: Operation<boolean>;
}

const squaresB = defineMend({
  kind: 'misread-values',
  sentence: 'SQRT(A*A + B*B) squares an Integer in B',
});

const HUNDRED = Decimal.ofInteger(100);
/** By Java's numbers for them, from -1. */
const MODES = ['HALF_CEILING', ...ROUNDINGS] as const;

/** It fails only on a value, so a field that is always null may have any type. */
function misfit({ a }: Operands, type = a.type): () => never {
  return () => {
    throw new KettleError(
      `it does not work on a ${type}, such as field "${a.name}"; convert that to a number first`,
    );
  };
}

function ofType(
  type: ValueType,
  count: number,
  operations: Operations,
  operands: Operands,
): Calculation {
  const planFor = (own: ValueType): Calculation => {
    const apply = operations[own as keyof Operations] ?? misfit(operands, own);
    return { readings: Array<Reading>(count).fill(own), type: own, apply };
  };
  return count > 1 ? inWidestType(type, planFor, operands) : planFor(type);
}

function byTypeOfA(
  count: number,
  operations: Operations | ((operands: Operands) => Operations),
  defaultType: ValueType = 'Number',
): CalculatorFunction {
  return {
    defaultType,
    plan: (operands) =>
      ofType(
        operands.a.type,
        count,
        typeof operations === 'function' ? operations(operands) : operations,
        operands,
      ),
  };
}

/** A whole product or quotient loses its zero decimals; any other keeps all. */
function tidy(value: Decimal): Decimal {
  const whole = value.round(0, 'DOWN');
  return whole.compare(value) === 0 ? whole : value;
}

const times = (a: Decimal, b: Decimal): Decimal => tidy(a.multiply(b));

/**
 * Exact where the quotient ends, and otherwise of 34 digits, unless variables set the precision.
 */
function divider(variables: Variables): (a: Decimal, b: Decimal) => Decimal {
  const digits = toInt(variables.get('KETTLE_BIGDECIMAL_DIVISION_PRECISION'), 0);
  const named = variables.get('KETTLE_BIGDECIMAL_DIVISION_ROUNDING_MODE');
  const rounding = (MODES.slice(1, -1).find((mode) => mode === named) ?? 'HALF_EVEN') as Rounding;
  return (a, b) => {
    if (digits > 0) {
      return tidy(a.divide(b, digits, rounding));
    }
    const longest = a.precision + Math.ceil((10 * b.precision) / 3);
    const exact = longest > 34 ? a.divide(b, longest) : undefined;
    return tidy(exact?.multiply(b).compare(a) === 0 ? exact : a.divide(b));
  };
}

const nearestInteger = (value: number): Integer => truncateToInteger(Math.round(value));

/** The whole double as it is, with all its digits. */
function wholeDecimal(value: number): Decimal {
  if (!Number.isFinite(value)) {
    throw new DataError(`${value} cannot be a BigNumber`);
  }
  return Decimal.ofInteger(value);
}

function modeNumbered(number: number): RoundingMode {
  const mode = MODES[Math.trunc(number) + 1] as RoundingMode | undefined;
  if (!mode) {
    throw new DataError(`${number} is no rounding mode; they go from -1 to 7`);
  }
  return mode;
}

type Rounder = (value: never, places: number, mode: RoundingMode) => Integer | Decimal;

const ROUNDERS: Partial<Record<ValueType, Rounder>> = {
  Number: roundNumber,
  BigNumber: roundDecimal,
  Integer: (value: Integer, places, mode) =>
    places >= 0
      ? value
      : wrapInteger(roundDecimal(Decimal.ofInteger(value), places, mode).toBigInt()),
};

function rounding(
  defaultType: ValueType,
  others: readonly Reading[],
  make: (round: Rounder, operands: Operands) => Calculation['apply'],
): CalculatorFunction {
  return {
    defaultType,
    plan(operands) {
      const { type } = operands.a;
      const round = ROUNDERS[type] ?? misfit(operands);
      return { readings: [type, ...others], type, apply: make(round, operands) };
    },
  };
}

const SUM = byTypeOfA(2, {
  Number: (a, b) => a + b,
  Integer: addIntegers,
  BigNumber: (a, b) => a.add(b),
  String: (a, b) => a + b,
  Boolean: (a, b) => a || b,
});
const DIFFERENCE: Operations = {
  Number: (a, b) => a - b,
  Integer: subtractIntegers,
  BigNumber: (a, b) => a.subtract(b),
};
const PRODUCT = byTypeOfA(2, {
  Number: (a, b) => a * b,
  Integer: multiplyIntegers,
  BigNumber: times,
});

/** A negative count leaves the text once. */
const repeated = (text: string, count: Integer): string =>
  count < 0 ? text : text.repeat(Number(count));

function percentOf(sign: 1 | -1): CalculatorFunction {
  return byTypeOfA(2, ({ step }) => {
    const divide = divider(step.variables);
    return {
      Number: (a, b) => a + sign * ((a * b) / 100),
      Integer: (a, b) => addIntegers(a, divideIntegers(multiplyIntegers(a, b), sign * 100)),
      BigNumber: (a, b) => a[sign > 0 ? 'add' : 'subtract'](divide(times(a, b), HUNDRED)),
    };
  });
}

function toWhole(round: (value: number) => number): CalculatorFunction {
  return byTypeOfA(
    1,
    { Number: round, Integer: (a) => a, BigNumber: (a) => wholeDecimal(round(a.toNumber())) },
    'Integer',
  );
}

export const ARITHMETIC: CalculatorFunctions = {
  ADD: SUM,
  ADD3: byTypeOfA(3, {
    Number: (a, b, c) => a + b + c,
    Integer: (a, b, c) => addIntegers(addIntegers(a, b), c),
    BigNumber: (a, b, c) => a.add(b).add(c),
    String: (a, b, c) => a + b + c,
    Boolean: (a, b, c) => a || b || c,
  }),
  SUBTRACT: {
    defaultType: 'Number',
    plan: (operands) =>
      ofType(isNumeric(operands.a.type) ? operands.a.type : 'Integer', 2, DIFFERENCE, operands),
  },
  MULTIPLY: {
    defaultType: 'Number',
    plan(operands) {
      const a = operands.a.type;
      const b = operands.b?.type ?? 'Number';
      if (a === 'String' && isNumeric(b)) {
        return calculation(['String', 'Integer'], 'String', repeated);
      }
      if (b !== 'String' || !isNumeric(a)) {
        return PRODUCT.plan(operands);
      }
      return calculation(['Integer', 'String'], 'String', (count, text) => repeated(text, count));
    },
  },
  DIVIDE: byTypeOfA(2, ({ step }) => ({
    Number: (a, b) => a / b,
    Integer: divideIntegers,
    BigNumber: divider(step.variables),
  })),
  REMAINDER: {
    defaultType: 'Number',
    plan: (operands) =>
      ofType(
        operands.target,
        2,
        {
          Number: (a, b) => a % b,
          Integer: integerRemainder,
          BigNumber: (a, b) => tidy(a.remainder(b)),
        },
        operands,
      ),
  },
  SQUARE: byTypeOfA(1, {
    Number: (a) => a * a,
    Integer: (a) => multiplyIntegers(a, a),
    BigNumber: (a) => times(a, a),
  }),
  SQUARE_ROOT: byTypeOfA(1, {
    Number: Math.sqrt,
    Integer: (a) => nearestInteger(Math.sqrt(Number(a))),
    BigNumber: (a) => Decimal.ofNumber(Math.sqrt(a.toNumber())),
  }),
  PERCENT_1: byTypeOfA(2, ({ step }) => {
    const divide = divider(step.variables);
    return {
      Number: (a, b) => (100 * a) / b,
      Integer: (a, b) => divideIntegers(multiplyIntegers(100, a), b),
      BigNumber: (a, b) => divide(times(a, HUNDRED), b),
    };
  }),
  PERCENT_2: percentOf(-1),
  PERCENT_3: percentOf(1),
  COMBINATION_1: byTypeOfA(3, {
    Number: (a, b, c) => a + b * c,
    Integer: (a, b, c) => addIntegers(a, multiplyIntegers(b, c)),
    BigNumber: (a, b, c) => a.add(times(b, c)),
  }),
  COMBINATION_2: byTypeOfA(2, {
    Number: (a, b) => Math.sqrt(a * a + b * b),
    Integer(a, b) {
      // Kettle divides B by itself here, where it means to square it.
      const square = squaresB.applies() ? multiplyIntegers(b, b) : divideIntegers(b, b);
      return nearestInteger(Math.sqrt(Number(addIntegers(multiplyIntegers(a, a), square))));
    },
    BigNumber: (a, b) => Decimal.ofNumber(Math.sqrt(a.toNumber() ** 2 + b.toNumber() ** 2)),
  }),
  ABS: byTypeOfA(
    1,
    {
      Number: Math.abs,
      Integer: (a) => (a < 0 ? subtractIntegers(0, a) : a),
      BigNumber: (a) => a.abs(),
    },
    'Integer',
  ),
  CEIL: toWhole(Math.ceil),
  FLOOR: toWhole(Math.floor),
  ROUND_1: toWhole((a) => Number(nearestInteger(a))),
  ROUND_2: rounding('Number', ['Integer'], (round, { step }) => {
    const mode =
      step.variables.get('ROUND_2_MODE')?.toUpperCase() === 'ROUND_HALF_EVEN'
        ? 'HALF_EVEN'
        : 'HALF_CEILING';
    return (a, places) => round(a, Number(places), mode);
  }),
  ROUND_STD_1: rounding('Integer', [], (round) => (a) => round(a, 0, 'HALF_UP')),
  ROUND_STD_2: rounding(
    'Number',
    ['Integer'],
    (round) => (a, places) => round(a, Number(places), 'HALF_UP'),
  ),
  ROUND_CUSTOM_1: rounding(
    'Number',
    ['Number'],
    (round) => (a, mode) => round(a, 0, modeNumbered(mode)),
  ),
  ROUND_CUSTOM_2: rounding(
    'Number',
    ['Integer', 'Number'],
    (round) => (a, places, mode) => round(a, Number(places), modeNumbered(mode)),
  ),
};
