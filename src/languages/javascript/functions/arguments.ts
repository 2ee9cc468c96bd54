/** How Kettle's built-in functions take their arguments. */
import { types } from 'node:util';
import { KettleError, quote } from '../../../core/errors';
import { type Flag, guarded } from '../../java/effects';
import { JavaDate } from '../../java/library/dates';
import { Wrapped } from '../to-java';

export type Builtin = (...args: unknown[]) => unknown;

export interface Rules {
  /** The least and the most arguments; one number for both. */
  readonly takes: number | readonly [number, number];
  /**
   * What it gives if one of its first `checks` arguments (all, unless stated) is null. Without
   * this, null is passed on.
   */
  readonly ifNull?: null | number | boolean;
  readonly checks?: number;
  /** An undefined argument among those is an error, rather than giving undefined. */
  readonly strict?: boolean;
  readonly flag?: Flag;
}

export type Definitions = Readonly<Record<string, readonly [Rules, Builtin]>>;

export function builtin(
  name: string,
  [{ takes, ifNull, checks = Infinity, strict, flag }, given]: Definitions[string],
): Builtin {
  const run = guarded({ name, flags: flag ? [flag] : [] }, given);
  const [least, most] = typeof takes === 'number' ? [takes, takes] : takes;
  const range = most === Infinity ? `${least} or more` : `${least} to ${most}`;
  const wanted = least === most ? `${least}` : range;
  return (...args) => {
    if (args.length < least || args.length > most) {
      throw new KettleError(
        `${name} needs ${wanted} argument${most === 1 ? '' : 's'}, not ${args.length}`,
      );
    }
    for (let at = 0; ifNull !== undefined && at < args.length && at < checks; at++) {
      if (args[at] === null) {
        return ifNull;
      }
      if (args[at] !== undefined) {
        continue;
      }
      if (strict) {
        throw new KettleError(`argument ${at + 1} of ${name} is undefined`);
      }
      return undefined;
    }
    return run(...args);
  };
}

export function isDateValue(value: unknown): boolean {
  return types.isDate(value) || (value instanceof Wrapped && value.$java instanceof JavaDate);
}

export function dateArgument(value: unknown): number {
  if (value instanceof Wrapped && value.$java instanceof JavaDate) {
    return value.$java.millis;
  }
  if (types.isDate(value)) {
    return value.getTime() || 0;
  }
  throw new KettleError(`${quote(String(value))} is not a date`);
}

/** The two letters of a language. */
export function localeArgument(value: unknown): string | undefined {
  if (value === undefined) {
    return undefined;
  }
  if (String(value).length !== 2) {
    throw new KettleError(`the locale ${quote(String(value))} is not two letters long`);
  }
  return String(value).toLowerCase();
}
