/** Picks among the methods of one name. */
import type { JavaType, Method } from '../classes';
import { costOf } from './conversions';

type Signature = Pick<Method, 'parameters' | 'variadic'>;
type Typed = { readonly type: JavaType };

/** Above the cost of any conversions, since Java tries a variable number of arguments last. */
const SPREADING_COST = 1000;

interface Fit<C> {
  readonly callable: C;
  /** What each argument is converted to. */
  readonly types: readonly JavaType[];
  /** The last arguments make up an array. */
  readonly spreads: boolean;
  readonly cost: number;
}

function fitOf<C extends Signature>(callable: C, args: readonly Typed[], spreads: boolean): Fit<C> {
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

export function bestFit<C extends Signature>(
  overloads: readonly C[],
  args: readonly Typed[],
): Fit<C> | undefined {
  const fits = overloads.flatMap((callable) => {
    const plain = fitOf(callable, args, false);
    return callable.variadic ? [plain, fitOf(callable, args, true)] : [plain];
  });
  return fits.filter(({ cost }) => cost < Infinity).sort((a, b) => a.cost - b.cost)[0];
}
