/** A script's values as Java objects, with Rhino's conversions. */
import { types } from 'node:util';
import { KettleError } from '../../core/errors';
import { classOf, findType, type JavaType } from '../java/classes';
import { ForeignList } from '../java/library/containers';
import { JavaDate } from '../java/library/dates';
import { doubleOf, isNumber, longOf } from '../java/library/numbers';
import { Boxed, Foreign, ForeignArray, Named, toText } from '../java/objects';
import { truncateToInteger } from '../../core/values';

/** How a script holds a Java object. The prototype for its class has the methods. */
export class Wrapped {
  readonly #object: unknown;
  readonly #isBare: boolean;

  constructor(object: unknown, isBare = false) {
    this.#object = object;
    this.#isBare = isBare;
  }

  get $java(): unknown {
    return this.#object;
  }

  /** Kettle's functions give dates without Rhino's wrapper, so operators cannot read them. */
  get $isBare(): boolean {
    return this.#isBare;
  }

  toJSON(): undefined {
    if (this.$isBare) {
      return undefined;
    }
    throw new KettleError(
      `JSON.stringify cannot take a ${classOf(this.$java).fullName}, as in Kettle; ` +
        'convert it first, as with String(…)',
    );
  }

  [Symbol.toPrimitive](hint: string): unknown {
    const object = this.$java;
    if (hint === 'number' && this.$isBare) {
      return NaN;
    }
    if (typeof object === 'boolean' && hint !== 'string') {
      return object;
    }
    return hint === 'number' && isNumber(object) ? doubleOf(object) : toText(object);
  }
}

/** The digits of a field's Integer that its number cannot hold. */
export const EXACT = Symbol('exact');
export const NUMERIC = ['double', 'float', 'long', 'int', 'short', 'char', 'byte'];
export const primitiveOf = (type: JavaType): JavaType => findType(type)?.declared.primitive ?? type;

/** The objects that stand for classes in a script, with the names of those. */
export const classesNamed = new WeakMap<object, string>();

/** A script's value as the Java object that stands for it best. */
export function toJava(value: unknown): unknown {
  if (value instanceof Wrapped) {
    return value.$java;
  }
  if (typeof value === 'number') {
    return new Boxed('Double', value);
  }
  if (value === undefined) {
    return 'undefined';
  }
  if (value === null || (typeof value !== 'object' && typeof value !== 'function')) {
    return value;
  }
  if (typeof value === 'function' && classesNamed.has(value)) {
    return new Named('Class', classesNamed.get(value) ?? '');
  }
  if (EXACT in value) {
    return new Boxed('Long', value[EXACT] as bigint);
  }
  if (types.isBoxedPrimitive(value)) {
    return toJava(value.valueOf());
  }
  if (types.isDate(value)) {
    return new JavaDate(value.getTime());
  }
  return Array.isArray(value) ? Array.from(value, toJava) : held(value);
}

const foreigners = new WeakMap<object, Foreign>();

function foreignFor(value: object): Foreign {
  return Array.isArray(value)
    ? new ForeignArray(value, (item) => toParameter(item, 'Object'))
    : new Foreign(value);
}

function held(value: object, meaning?: unknown): Foreign {
  const foreign = foreigners.get(value) ?? foreignFor(value);
  // An array or a date may have changed since it was last passed.
  foreign.meaning = meaning ?? foreign.meaning;
  foreigners.set(value, foreign);
  return foreign;
}

/** A script's own object, such as a field, as against a primitive or a Java object. */
export function isScriptObject(value: unknown): value is object {
  return Object(value) === value && !(value instanceof Wrapped);
}

export function toParameter(value: unknown, type: JavaType, object = toJava(value)): unknown {
  const primitive = primitiveOf(type);
  if (object === null) {
    return null;
  }
  if (type === 'Object' && isScriptObject(value)) {
    return held(value, object instanceof Foreign ? undefined : object);
  }
  if (type === 'String') {
    return typeof object === 'string' ? object : String(value);
  }
  if (primitive === 'char' && typeof object === 'string') {
    return object.charCodeAt(0);
  }
  if (NUMERIC.includes(primitive)) {
    if (primitive === 'long' && typeof value === 'object' && isNumber(object)) {
      return longOf(object);
    }
    const number = Number(value);
    if (primitive === 'double' || primitive === 'float') {
      return primitive === 'float' ? Math.fround(number) : number;
    }
    if (!(Math.abs(number) <= (primitive === 'long' ? 2 ** 63 : 2 ** 31))) {
      throw new KettleError(`cannot convert ${String(value)} to ${primitive}`);
    }
    return truncateToInteger(number);
  }
  if (!Array.isArray(value)) {
    return object;
  }
  if (!type.endsWith('[]')) {
    return new ForeignList(held(value, object) as ForeignArray);
  }
  const items = Array.from(value, (item) => toParameter(item, type.slice(0, -2)));
  return type === 'byte[]' ? Int8Array.from(items as number[]) : items;
}
