/** Java objects as a script sees them, with Rhino's conversions both ways. */
import { types } from 'node:util';
import { KettleError, UnsupportedError } from '../../core/errors';
import {
  classNamed,
  classOf,
  CONSTRUCTOR,
  findClass,
  findType,
  type JavaClass,
  type JavaType,
  lacking,
  type Method,
} from '../java/classes';
import '../java/library';
import { JavaList } from '../java/library/containers';
import { JavaDate } from '../java/library/dates';
import { doubleOf, isNumber, longOf } from '../java/library/numbers';
import {
  asException,
  Boxed,
  BOXES,
  type BoxKind,
  checkIndex,
  JavaObject,
  raise,
  toText,
} from '../java/objects';
import { block } from '../../core/run/busy';
import { truncateToInteger } from '../../core/values';

/** How a script holds a Java object. The prototype for its class has the methods. */
export class Wrapped {
  declare readonly $java: unknown;

  constructor(object: unknown) {
    this.$java = object;
  }

  [Symbol.toPrimitive](hint: string): unknown {
    const object = this.$java;
    if (typeof object === 'boolean' && hint !== 'string') {
      return object;
    }
    return hint === 'number' && isNumber(object) ? doubleOf(object) : toText(object);
  }
}

/** A script's own object that Java holds for it. */
class Foreign extends JavaObject {
  constructor(readonly object: unknown) {
    super();
  }

  override toString(): string {
    return String(this.object);
  }
}

/** The digits of a field's Integer that its number cannot hold. */
export const EXACT = Symbol('exact');
const NUMERIC = ['double', 'float', 'long', 'int', 'short', 'char', 'byte'];
const NO_FIT = Infinity;
const wrappers = new Map<JavaClass, typeof Wrapped>();
const primitiveOf = (type: JavaType): JavaType => findType(type)?.declared.primitive ?? type;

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
  if (EXACT in value) {
    return new Boxed('Long', value[EXACT] as bigint);
  }
  if (types.isBoxedPrimitive(value)) {
    return toJava(value.valueOf());
  }
  if (types.isDate(value)) {
    return new JavaDate(value.getTime());
  }
  return Array.isArray(value) ? Array.from(value, toJava) : new Foreign(value);
}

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

export function toParameter(value: unknown, type: JavaType, object = toJava(value)): unknown {
  const primitive = primitiveOf(type);
  if (object === null) {
    return null;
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
    return type === 'Object' ? new Foreign(value) : new JavaList(object as unknown[]);
  }
  const items = Array.from(value, (item) => toParameter(item, type.slice(0, -2)));
  return type === 'byte[]' ? Int8Array.from(items as number[]) : items;
}

/** A Java value of a declared type, for a script. */
export function toScript(value: unknown, type: JavaType = 'Object'): unknown {
  if (type === 'void') {
    return undefined;
  }
  if (value === null) {
    return null;
  }
  if (BOXES[type]) {
    return typeof value === 'bigint' ? Number(value) : value;
  }
  if (value instanceof Foreign) {
    return value.object;
  }
  if (value instanceof Int8Array) {
    return wrapArray(value as unknown as unknown[], 'byte');
  }
  if (Array.isArray(value)) {
    return wrapArray(value, type.endsWith('[]') ? type.slice(0, -2) : 'Object');
  }
  const object =
    typeof value === 'number' || typeof value === 'bigint'
      ? new Boxed(type as BoxKind, value)
      : value;
  return new (wrapperFor(classOf(object)))(object);
}

function wrapArray(items: unknown[], element: JavaType): unknown {
  const indexOf = (key: string | symbol): number =>
    typeof key === 'string' && /^\d+$/.test(key) ? Number(key) : -1;
  return new Proxy(new Wrapped(items), {
    has: (target, key) =>
      indexOf(key) < 0 ? key === 'length' || key in target : indexOf(key) < items.length,
    ownKeys: () => Array.from(items, (_, at) => String(at)),
    getOwnPropertyDescriptor: (_, key) =>
      indexOf(key) < 0 ? undefined : { enumerable: true, configurable: true },
    get(target, key) {
      const at = indexOf(key);
      if (at >= 0) {
        return at < items.length ? toScript(items[at], element) : undefined;
      }
      if (key === 'length') {
        return items.length;
      }
      return Reflect.get(key in target ? target : Array.prototype, key) as unknown;
    },
    set(_, key, value) {
      items[checkIndex(indexOf(key), items.length, 'ArrayIndexOutOfBoundsException')] = toParameter(
        value,
        element,
      );
      return true;
    },
  });
}

function fitOf(
  { parameters, variadic }: Method,
  args: unknown[],
  objects: unknown[],
): { total: number; types: JavaType[]; spreads: boolean } {
  const sum = (types: readonly JavaType[]): number =>
    types.length === args.length
      ? types.reduce((total, type, at) => total + distance(args[at], objects[at], type), 0)
      : NO_FIT;
  const total = sum(parameters);
  if (total < NO_FIT || !variadic) {
    return { total, types: [...parameters], spreads: false };
  }
  const last = parameters.length - 1;
  const types = [
    ...parameters.slice(0, last),
    ...args.slice(last).map(() => parameters[last].slice(0, -2)),
  ];
  return { total: sum(types) + 0.5, types, spreads: true };
}

/** Calls the overload that fits best. */
function invoke(overloads: readonly Method[], self: unknown, args: unknown[]): unknown {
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
  const { owner, name, parameters } = method;
  if (best.total === NO_FIT) {
    const given = objects
      .map((object) => (object === null ? 'null' : classOf(object).name))
      .join(', ');
    throw new KettleError(
      `${owner.fullName} has no ${name === CONSTRUCTOR ? 'constructor' : `method ${name}`}(${given})`,
    );
  }
  const values = args.map((value, at) => toParameter(value, best.types[at], objects[at]));
  if (best.spreads) {
    values.push(values.splice(parameters.length - 1));
  }
  return call(method, self, values);
}

function call(method: Method, self: unknown, values: unknown[]): unknown {
  if (!method.isStatic) {
    values.unshift(method.owner.declared.primitive && self instanceof Boxed ? self.value : self);
  }
  try {
    const result = method.run(...values);
    if (method.waits) {
      for (const millis of result as Iterable<number>) {
        block(millis);
      }
    }
    return toScript(result, method.returns);
  } catch (error) {
    throw error instanceof KettleError ? error : asException(error);
  }
}

type Callable = (this: unknown, ...args: unknown[]) => unknown;

function wrapperFor(javaClass: JavaClass): typeof Wrapped {
  const known = wrappers.get(javaClass);
  if (known) {
    return known;
  }
  const wrapper = class extends Wrapped {};
  const members = wrapper.prototype as unknown as Record<string, Callable>;
  // A Java string also has the methods of a script's string.
  const inherited = (javaClass.name === 'String' ? String.prototype : {}) as Record<
    string,
    Callable | undefined
  >;
  for (const name of Object.getOwnPropertyNames(inherited)) {
    if (name === 'constructor' || name === 'length') {
      continue;
    }
    members[name] = function (...args) {
      return inherited[name]?.apply(String(this), args);
    };
  }
  for (const [name, overloads] of javaClass.methods) {
    const bare = overloads.find(({ parameters }) => parameters.length === 0);
    const own = Object.hasOwn(members, name) ? members[name] : undefined;
    members[name] = function (...args) {
      if (own && args.some((given) => types.isRegExp(given) || typeof given === 'function')) {
        return own.apply(this, args);
      }
      const self = (this as Wrapped).$java;
      return bare && args.length === 0 ? call(bare, self, args) : invoke(overloads, self, args);
    };
    const property = /^(?:get|is)([A-Z])(\w*)$/.exec(name);
    const bean = property && property[1].toLowerCase() + property[2];
    if (!bean || javaClass.methods.has(bean) || !bare) {
      continue;
    }
    Object.defineProperty(members, bean, { configurable: true, get: members[name] });
  }
  for (const [name, { type, value }] of javaClass.constants) {
    Object.defineProperty(members, name, { get: () => toScript(value, type) });
  }
  wrappers.set(javaClass, wrapper);
  return wrapper;
}

const classObjects = new Map<string, unknown>();

function classObject(javaClass: JavaClass, fullName: string): unknown {
  const constructors = javaClass.methods.get(CONSTRUCTOR);
  const create = function (...args: unknown[]): unknown {
    return constructors
      ? invoke(constructors, undefined, args)
      : raise('UnsupportedOperationException', lacking(`new ${fullName}`));
  };
  const { constants, methods } = javaClass;
  return new Proxy(create, {
    get(_, key) {
      if (key === Symbol.hasInstance) {
        return (value: unknown) =>
          value instanceof Wrapped && classOf(value.$java).isA(javaClass.name);
      }
      if (key === Symbol.toPrimitive) {
        return () => fullName;
      }
      if (typeof key === 'symbol' || key === 'prototype') {
        return Reflect.get(create, key) as unknown;
      }
      const constant = constants.get(key);
      const statics = methods.get(key)?.filter(({ isStatic }) => isStatic);
      if (constant) {
        return toScript(constant.value, constant.type);
      }
      return statics?.length
        ? (...args: unknown[]) => invoke(statics, undefined, args)
        : javaPackage(`${fullName}.${key}`);
    },
  });
}

/** The class or package of that name; `Packages` for none. */
export function javaPackage(name: string): unknown {
  const known = classObjects.get(name);
  if (known) {
    return known;
  }
  const javaClass = findClass(name);
  const refuse = function (): never {
    throw new UnsupportedError(lacking(`the Java class or member ${name}`));
  };
  const created = javaClass
    ? classObject(javaClass, name)
    : new Proxy(refuse, {
        get: (_, key) => {
          if (typeof key === 'symbol') {
            return key === Symbol.toPrimitive ? () => name : undefined;
          }
          return javaPackage(name ? `${name}.${key}` : key);
        },
      });
  classObjects.set(name, created);
  return created;
}

export function wrapDate(millis: number): Wrapped {
  return new (wrapperFor(classNamed('Date')))(new JavaDate(millis));
}

/** `==`, which in Rhino compares two Java strings or numbers by their values. */
export function looselyEqual(a: unknown, b: unknown): boolean {
  if (!(a instanceof Wrapped && b instanceof Wrapped)) {
    // eslint-disable-next-line eqeqeq
    return a == b;
  }
  const x = a.$java;
  const y = b.$java;
  return x === y || (isNumber(x) && isNumber(y) && doubleOf(x) === doubleOf(y));
}
