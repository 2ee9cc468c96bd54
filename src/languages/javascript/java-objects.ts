/** Java objects as a script sees them. */
import { types } from 'node:util';
import { KettleError } from '../../core/errors';
import { forwarding } from '../java/bridge/forward';
import '../java/bridge/gateways';
import { classRefusal, findJvmClass, isJvmInUse } from '../java/bridge/lookup';
import {
  classNamed,
  classOf,
  CONSTRUCTOR,
  findClass,
  type JavaClass,
  type JavaType,
  type Method,
} from '../java/classes';
import '../java/library';
import { JavaDate } from '../java/library/dates';
import { doubleOf, isNumber } from '../java/library/numbers';
import { asException, Boxed, BOXES, type BoxKind, checkIndex, Foreign } from '../java/objects';
import { block } from '../../core/run/busy';
import { realMember, refuse } from '../java/refusals';
import { touch } from '../java/touch';
import { chooseOverload } from './overloads';
import { classesNamed, toParameter, Wrapped } from './to-java';

type Members = Readonly<Record<string | symbol, unknown>>;

/** Java's strings and arrays also have the methods of the running script's own. */
let inherited = { string: {} as Members, array: {} as Members };

export function inheritFrom(prototypes: { string: object; array: object }): void {
  inherited = prototypes as typeof inherited;
}

/** The failures that have come out of a Java method. */
export const thrownByJava = new WeakSet<Error>();

const wrappers = new Map<JavaClass, typeof Wrapped>();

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
        return at < items.length ? toScript(touch(items)[at], element) : undefined;
      }
      if (key === 'length') {
        return items.length;
      }
      return Reflect.get(key in target ? target : inherited.array, key) as unknown;
    },
    set(_, key, value) {
      const item = toParameter(value, element);
      touch(items)[checkIndex(indexOf(key), items.length, 'ArrayIndexOutOfBoundsException')] = item;
      return true;
    },
  });
}

/** Calls the overload that fits best. */
function invoke(
  javaClass: JavaClass,
  overloads: readonly Method[],
  self: unknown,
  args: unknown[],
  className?: string,
): unknown {
  const { method, values } = chooseOverload(javaClass, overloads, args);
  return call(method, self, values, className);
}

function call(method: Method, self: unknown, values: unknown[], className?: string): unknown {
  if (!method.isStatic) {
    values.unshift(method.owner.declared.primitive && self instanceof Boxed ? self.value : self);
  }
  try {
    const run = isJvmInUse() ? forwarding(method, className) : method.run;
    const result = run(...values);
    if (method.waits) {
      for (const millis of result as Iterable<number>) {
        block(millis);
      }
    }
    return toScript(result, method.returns);
  } catch (error) {
    const failure = error instanceof KettleError ? error : asException(error);
    thrownByJava.add(failure);
    throw failure;
  }
}

type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** A member that only the real class has. A method is refused once it is called. */
function lackingMember(javaClass: JavaClass, name: string): Callable | undefined {
  const refuseIt = (): never => refuse(`the Java member ${javaClass.fullName}.${name}`);
  const kind = realMember(javaClass, name);
  if (kind === 'method') {
    return refuseIt;
  }
  const getters = ['get', 'is'].map((verb) => verb + name.charAt(0).toUpperCase() + name.slice(1));
  return kind || getters.some((getter) => realMember(javaClass, getter)) ? refuseIt() : undefined;
}

/** It lies behind the members that we have, so only a miss comes to it. */
function lackingMembers(javaClass: JavaClass): object {
  return new Proxy(Object.create(Wrapped.prototype) as object, {
    get(target, key, self): unknown {
      if (typeof key === 'symbol' || key in target) {
        return Reflect.get(target, key, self);
      }
      return (
        (javaClass.name === 'String' && inherited.string[key]) || lackingMember(javaClass, key)
      );
    },
    has: (target, key) =>
      key in target || (typeof key === 'string' && realMember(javaClass, key) !== undefined),
  });
}

const isForScripts = (value: unknown): boolean =>
  typeof value === 'function' || (typeof value === 'object' && types.isRegExp(value));

/** The property that a getter or a field's method reads, with the method that sets it. */
function accessOf(name: string): { property?: string; setter: string } {
  if (name.startsWith('$')) {
    return { property: name.slice(1), setter: name };
  }
  const [, first, rest] = /^(?:get|is)([A-Z])(\w*)$/.exec(name) ?? [];
  return { property: first && first.toLowerCase() + rest, setter: `set${first}${rest}` };
}

function wrapperFor(javaClass: JavaClass): typeof Wrapped {
  const known = wrappers.get(javaClass);
  if (known) {
    return known;
  }
  const wrapper = class extends Wrapped {};
  const members = wrapper.prototype as unknown as Record<string, Callable>;
  const isString = javaClass.name === 'String';
  for (const [name, overloads] of javaClass.methods) {
    const bare = overloads.find(({ parameters }) => parameters.length === 0);
    members[name] = function (...args) {
      if (isString && name in inherited.string && args.some(isForScripts)) {
        return (inherited.string[name] as Callable).apply(String(this), args);
      }
      const self = (this as Wrapped).$java;
      return bare && args.length === 0
        ? call(bare, self, args)
        : invoke(javaClass, overloads, self, args);
    };
  }
  for (const [name, overloads] of javaClass.methods) {
    const { property, setter } = accessOf(name);
    const isReadable = overloads.some(({ parameters }) => parameters.length === 0);
    // A field outranks a getter.
    const isHidden = !name.startsWith('$') && javaClass.methods.has(`$${property}`);
    if (property && isReadable && !isHidden && !javaClass.methods.has(property)) {
      const set = javaClass.methods.has(setter) ? members[setter] : undefined;
      Object.defineProperty(members, property, { configurable: true, get: members[name], set });
    }
  }
  for (const [name, { type, value }] of javaClass.constants) {
    Object.defineProperty(members, name, { get: () => toScript(value, type) });
  }
  Object.setPrototypeOf(members, lackingMembers(javaClass));
  wrappers.set(javaClass, wrapper);
  return wrapper;
}

export const PACKAGE_ROOTS = ['java', 'javax', 'org', 'com', 'net', 'edu'];

const classObjects = new Map<string, unknown>();
const jvmClassObjects = new WeakMap<JavaClass, unknown>();

function classObject(javaClass: JavaClass, fullName: string): unknown {
  const constructors = javaClass.methods.get(CONSTRUCTOR);
  const create = function (...args: unknown[]): unknown {
    return constructors
      ? invoke(javaClass, constructors, undefined, args, fullName)
      : refuse(`new ${fullName}`);
  };
  const { constants, methods } = javaClass;
  const staticsNamed = (name: string): Method[] =>
    methods.get(name)?.filter(({ isStatic }) => isStatic) ?? [];
  const object = new Proxy(create, {
    set(_, key, value) {
      const field = staticsNamed(`$${String(key)}`);
      if (field.length === 0) {
        return Reflect.set(create, key, value);
      }
      invoke(javaClass, field, undefined, [value]);
      return true;
    },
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
      if (constant) {
        return toScript(constant.value, constant.type);
      }
      const statics = staticsNamed(key);
      if (statics.length > 0) {
        return (...args: unknown[]) => invoke(javaClass, statics, undefined, args, fullName);
      }
      const field = staticsNamed(`$${key}`);
      return field.length > 0
        ? invoke(javaClass, field, undefined, [])
        : (lackingMember(javaClass, key) ?? javaPackage(`${fullName}.${key}`));
    },
  });
  classesNamed.set(object, fullName);
  return object;
}

function jvmClassObject(name: string): unknown {
  const javaClass = findJvmClass(name);
  if (javaClass && !jvmClassObjects.has(javaClass)) {
    jvmClassObjects.set(javaClass, classObject(javaClass, name));
  }
  return javaClass && jvmClassObjects.get(javaClass);
}

/** The class or package of that name; `Packages` for none. */
export function javaPackage(name: string): unknown {
  const known = classObjects.get(name);
  if (known) {
    return known;
  }
  const javaClass = findClass(name);
  const className = /^(?:[a-z_][\w$]*\.)*[A-Z][\w$]*/.exec(name)?.[0];
  const inJvm = className && !javaClass ? jvmClassObject(name) : undefined;
  if (inJvm) {
    return inJvm;
  }
  const refuseIt = function (): never {
    if (className && !findClass(className) && !findJvmClass(className)) {
      throw classRefusal(className, undefined);
    }
    return refuse(`the Java class or member ${name}`);
  };
  const created = javaClass
    ? classObject(javaClass, name)
    : new Proxy(name === '' || PACKAGE_ROOTS.includes(name) ? {} : refuseIt, {
        get: (_, key) => {
          if (typeof key === 'symbol') {
            return key === Symbol.toPrimitive ? () => name : undefined;
          }
          return javaPackage(name ? `${name}.${key}` : key);
        },
      });
  // Another run may have a jar with the class.
  if (javaClass || !className) {
    classObjects.set(name, created);
  }
  return created;
}

/** The result of one of Kettle's date functions. */
export function wrapDate(millis: number): Wrapped {
  return new (wrapperFor(classNamed('Date')))(new JavaDate(millis), true);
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
