/** Picks among the methods of one name. */
import type { JavaType } from '../classes';
import { type Code, costOf } from './conversions';
import type { Callable } from './scope';

/** Above the cost of any conversions, since Java tries a variable number of arguments last. */
const SPREADING_COST = 1000;

interface Fit {
  readonly callable: Callable;
  /** What each argument is converted to. */
  readonly types: readonly JavaType[];
  /** The last arguments make up an array. */
  readonly spreads: boolean;
  readonly cost: number;
}

function fitOf(callable: Callable, args: readonly Code[], spreads: boolean): Fit {
  const { parameters } = callable;
  const last = parameters.length - 1;
  const types = spreads
    ? [...parameters.slice(0, last), ...args.slice(last).map(() => parameters[last].slice(0, -2))]
    : parameters;
  const base = spreads ? SPREADING_COST : 0;
  const cost =
    types.length === args.length
      ? args.reduce((sum, { type }, at) => sum + costOf(type, types[at]), base)
      : Infinity;
  return { callable, types, spreads, cost };
}

export function bestFit(overloads: readonly Callable[], args: readonly Code[]): Fit | undefined {
  const fits = overloads.flatMap((callable) => {
    const plain = fitOf(callable, args, false);
    return callable.variadic ? [plain, fitOf(callable, args, true)] : [plain];
  });
  return fits.filter(({ cost }) => cost < Infinity).sort((a, b) => a.cost - b.cost)[0];
}
