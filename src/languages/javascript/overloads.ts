/** Picks among the Java methods of one name, by the values that a script passes. */
import { KettleError } from '../../core/errors';
import { JvmClass } from '../java/bridge/jvm-class';
import { remoteOf } from '../java/bridge/remote-objects';
import { classOf, CONSTRUCTOR, type JavaClass, type JavaType, type Method } from '../java/classes';
import { JavaDate } from '../java/library/dates';
import { isNumber } from '../java/library/numbers';
import { Boxed, BOXES } from '../java/objects';
import { lacksOverload, refuse } from '../java/refusals';
import { isScriptObject, NUMERIC, primitiveOf, toJava, toParameter, Wrapped } from './to-java';

const NO_FIT = Infinity;
/** A conversion that Rhino lacks. It is made only where no overload would do for Rhino. */
const LENIENT = 100;

function arrayDistance(value: unknown, object: unknown, type: JavaType): number {
  if (object instanceof Int8Array) {
    return type === 'byte[]' ? 0 : NO_FIT;
  }
  return Array.isArray(object) && !(value instanceof Wrapped && type === 'byte[]') ? 1 : NO_FIT;
}

/** `rank` orders the numeric types, from 0 for a double. */
function numericDistance(value: unknown, object: unknown, type: JavaType, rank: number): number {
  const isBox = BOXES[type] === undefined;
  if (typeof value === 'number') {
    return isBox ? 2 : 1 + rank + Math.sign(rank);
  }
  if (typeof object === 'string' && primitiveOf(type) === 'char') {
    if (object.length !== 1) {
      return NO_FIT;
    }
    return typeof value === 'string' ? 3 : 3 + rank;
  }
  if (typeof value === 'string') {
    return 4 + rank / 10 + (isBox ? LENIENT : 0);
  }
  const isJava = value instanceof Wrapped;
  if (isJava && isBox && object instanceof Boxed && object.kind === type) {
    return 0;
  }
  const hasNumber =
    isNumber(object) || typeof object === 'string' || (!isJava && object instanceof JavaDate);
  return hasNumber ? (isJava ? 3 : 4) + rank + (isBox ? LENIENT : 0) : NO_FIT;
}

function textDistance(value: unknown): number {
  if (typeof value === 'string' || value === undefined) {
    return 0;
  }
  if (value instanceof Wrapped) {
    return typeof value.$java === 'string' ? 0 : 2;
  }
  return isScriptObject(value) ? 3 : 9;
}

/**
 * How far a value is from a parameter's type, in Rhino's order; the nearest overload is called. A
 * field is an object, so it goes rather as an Object or a String than as a number.
 */
function distance(value: unknown, object: unknown, type: JavaType): number {
  const primitive = primitiveOf(type);
  if (object === null) {
    return BOXES[type] ? NO_FIT : 1;
  }
  if (type.endsWith('[]')) {
    return arrayDistance(value, object, type);
  }
  if (type === 'String') {
    return textDistance(value);
  }
  if (primitive === 'boolean') {
    if (typeof object !== 'boolean') {
      return NO_FIT;
    }
    return typeof value === 'boolean' ? 0 : LENIENT;
  }
  if (NUMERIC.includes(primitive)) {
    return numericDistance(value, object, type, NUMERIC.indexOf(primitive));
  }
  const depth = classOf(object).depthBelow(type);
  if (isScriptObject(value)) {
    if (type === 'Object') {
      return 2;
    }
    if (type === 'Date' || type === 'Collection' || type === 'List') {
      return depth >= 0 || (Array.isArray(value) && type !== 'Date') ? 1 : NO_FIT;
    }
    return depth >= 0 ? LENIENT : NO_FIT;
  }
  if (typeof value === 'number' && depth >= 0) {
    return type === 'Object' ? 10 : 2;
  }
  // However deep a class in the JVM is, its own ancestors are closer than a conversion to text.
  return depth >= 0 ? depth / Math.max(10, classOf(object).ancestors.length) : NO_FIT;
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
    // Rhino may have a way that we lack, such as a function for an interface.
    const involvesJvm = javaClass instanceof JvmClass || objects.some(remoteOf);
    if (involvesJvm || lacksOverload(javaClass, name, args.length)) {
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
