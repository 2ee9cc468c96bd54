/** Picks among the Java methods of one name, by the values that a script passes. */
import { KettleError } from '../../core/errors';
import { classOf, CONSTRUCTOR, type JavaClass, type JavaType, type Method } from '../java/classes';
import { JavaDate } from '../java/library/dates';
import { isNumber } from '../java/library/numbers';
import { Boxed, BOXES } from '../java/objects';
import { lacksOverload, refuse } from '../java/refusals';
import { NUMERIC, primitiveOf, toJava, toParameter, Wrapped } from './to-java';

const NO_FIT = Infinity;

/** How far a value is from a parameter's type; the nearest overload is called. */
function distance(value: unknown, object: unknown, type: JavaType): number {
  const primitive = primitiveOf(type);
  const isJava = value instanceof Wrapped;
  if (object === null) {
    return BOXES[type] ? NO_FIT : 1;
  }
  if (type.endsWith('[]')) {
    return (
      object instanceof Int8Array
        ? type === 'byte[]'
        : Array.isArray(object) && !(isJava && type === 'byte[]')
    )
      ? 1
      : NO_FIT;
  }
  if (primitive === 'boolean') {
    return typeof object === 'boolean' ? 0 : NO_FIT;
  }
  const rank = NUMERIC.indexOf(primitive);
  if (rank >= 0) {
    if (object instanceof Boxed && isJava && object.kind === BOXES[primitive]) {
      return 0;
    }
    if (isNumber(object)) {
      return 1 + rank + (object instanceof Boxed || !isJava ? 0 : 20);
    }
    if (typeof object === 'string' && primitive === 'char') {
      return object.length === 1 ? 3 : NO_FIT;
    }
    return typeof object === 'string' || (!isJava && object instanceof JavaDate)
      ? 30 + rank
      : NO_FIT;
  }
  const depth = classOf(object).ancestors.findIndex(({ name }) => name === type);
  if (depth >= 0) {
    return !isJava && isNumber(object) ? 10 : depth;
  }
  if (type === 'Collection' || type === 'List') {
    return Array.isArray(object) && !isJava ? 2 : NO_FIT;
  }
  return type === 'String' ? 9 : NO_FIT;
}

function fitOf(
  { parameters, variadic }: Method,
  args: unknown[],
  objects: unknown[],
): { total: number; types: readonly JavaType[]; spreads: boolean } {
  const sum = (types: readonly JavaType[]): number =>
    types.length === args.length
      ? types.reduce((total, type, at) => total + distance(args[at], objects[at], type), 0)
      : NO_FIT;
  const total = sum(parameters);
  if (total < NO_FIT || !variadic) {
    return { total, types: parameters, spreads: false };
  }
  const last = parameters.length - 1;
  const types = [
    ...parameters.slice(0, last),
    ...args.slice(last).map(() => parameters[last].slice(0, -2)),
  ];
  return { total: sum(types) + 0.5, types, spreads: true };
}

/** The method that fits best, and the arguments as it takes them. */
export function chooseOverload(
  javaClass: JavaClass,
  overloads: readonly Method[],
  args: unknown[],
): { method: Method; values: unknown[] } {
  const objects = args.map(toJava);
  let method = overloads[0];
  let best = fitOf(overloads[0], args, objects);
  for (let at = 1; at < overloads.length; at++) {
    const fit = fitOf(overloads[at], args, objects);
    if (fit.total < best.total) {
      method = overloads[at];
      best = fit;
    }
  }
  const { name, parameters } = method;
  if (best.total === NO_FIT) {
    const given = objects.map((object) => (object === null ? 'null' : classOf(object).name));
    const member = name === CONSTRUCTOR ? 'constructor' : `method ${name}`;
    if (lacksOverload(javaClass, name, args.length)) {
      refuse(`the ${member}(${given.join(', ')}) of ${javaClass.fullName}`);
    }
    throw new KettleError(`${javaClass.fullName} has no ${member}(${given.join(', ')})`);
  }
  const values = args.map((value, at) => toParameter(value, best.types[at], objects[at]));
  if (best.spreads) {
    values.push(values.splice(parameters.length - 1));
  }
  return { method, values };
}
