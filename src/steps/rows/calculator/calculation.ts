/** The contract between the Calculator step and its functions. */
import type { Activity } from '../../../core/run/activity';
import type { Field } from '../../../core/values/layout';
import type { Value, ValueOf, ValueType } from '../../../core/values/value';

/** A field read as a type, or with `Text` as Java's `toString` has it, whatever its mask. */
export type Reading = ValueType | 'Text';
type Read<R extends Reading> = R extends ValueType ? ValueOf[R] : string;

export interface Calculation {
  /** How the fields A, B and C are read, as far as they are used. */
  readonly readings: readonly Reading[];
  readonly type: ValueType;
  readonly apply: (...values: never[]) => Value | Promise<Value>;
  /** Otherwise a null argument gives null without a call. */
  readonly takesNulls?: boolean;
  /** It reads a file, and gives a promise. */
  readonly waits?: boolean;
}

export interface Operands {
  /**
   * The types of these are known; the step does not apply a calculation that reads a field which is not
   * chosen.
   */
  readonly a: Field;
  readonly b?: Field;
  readonly c?: Field;
  readonly target: ValueType;
  /** Converts a result of some type to the new field's. */
  readonly toTarget: (type: ValueType) => (result: Value) => Value;
  readonly failIfNoFile: boolean;
  readonly step: Activity;
}

export interface CalculatorFunction {
  /** The type of the new field if none is chosen. */
  readonly defaultType?: ValueType;
  plan(operands: Operands): Calculation;
}

export type CalculatorFunctions = Readonly<Record<string, CalculatorFunction>>;

export function calculation<const R extends readonly Reading[], T extends ValueType>(
  readings: R,
  type: T,
  apply: (...values: { [K in keyof R]: Read<R[K]> }) => ValueOf[T] | null,
): Calculation {
  return { readings, type, apply: apply as Calculation['apply'] };
}

/** A function that is the same whatever the types of its fields. */
export function fixed<const R extends readonly Reading[], T extends ValueType>(
  readings: R,
  type: T,
  apply: (...values: { [K in keyof R]: Read<R[K]> }) => ValueOf[T] | null,
): CalculatorFunction {
  return { defaultType: type, plan: () => calculation(readings, type, apply) };
}
