import { SHORT_TEXT } from './bytes/recent-texts';
import type { Value } from './value';

/**
 * A value to keep for long. A piece of a string would keep the whole block alive that it was cut
 * from.
 */
export function detached(value: Value): Value {
  return typeof value === 'string' && value.length >= SHORT_TEXT ? ` ${value}`.slice(1) : value;
}
