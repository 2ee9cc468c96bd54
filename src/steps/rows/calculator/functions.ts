import type { Value } from '../../../core/values/value';
import { ARITHMETIC } from './arithmetic';
import type { CalculatorFunctions } from './calculation';
import { DATES } from './dates';
import { FILES } from './files';
import { inWidestType } from './mixed-numbers';
import { TEXTS } from './texts';

/** By the codes that Spoon saves. */
export const FUNCTIONS: CalculatorFunctions = {
  '-': { plan: ({ target }) => ({ readings: [], type: target, apply: () => null }) },
  // Its field A is the value itself.
  CONSTANT: {
    defaultType: 'String',
    plan: ({ a }) => ({ readings: [], type: 'String', apply: () => a.name }),
  },
  COPY_FIELD: {
    plan: ({ a }) => ({ readings: [a.type], type: a.type, apply: (value: Value) => value }),
  },
  NVL: {
    plan: (operands) =>
      inWidestType(
        operands.a.type,
        (type) => ({
          readings: [type, type],
          type,
          takesNulls: true,
          apply: (a: Value, b: Value) => a ?? b,
        }),
        operands,
      ),
  },
  ...ARITHMETIC,
  ...DATES,
  ...TEXTS,
  ...FILES,
};

/** Labels that Kettle reads in place of a code. */
export const LABELS: Readonly<Record<string, string>> = {
  'Set field to constant value A': 'CONSTANT',
  'Create a copy of field A': 'COPY_FIELD',
  'A + B': 'ADD',
  'A - B': 'SUBTRACT',
  'A * B': 'MULTIPLY',
  'A / B': 'DIVIDE',
  'A * A': 'SQUARE',
  '100 * A / B': 'PERCENT_1',
  'A - ( A * B / 100 )': 'PERCENT_2',
  'A + ( A * B / 100 )': 'PERCENT_3',
  'A + B * C': 'COMBINATION_1',
};
