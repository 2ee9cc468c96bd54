/** What compiled Java calls for the operations that JavaScript lacks or does otherwise. */
import { isRefusal } from '../../../core/errors';
import { type Integer, javaDouble, truncateToInteger, wrapInteger } from '../../../core/values';
import { classOf, type JavaType } from '../classes';
import { Collection } from '../library/containers';
import {
  asException,
  Boxed,
  type BoxKind,
  checkIndex,
  type JavaException,
  JavaObject,
  raise,
  toInt32,
  toText,
} from '../objects';
import { touch } from '../touch';

/** An instance of a class that the user has written. Its members are added to it. */
class UserObject extends JavaObject {
  constructor(readonly $types: readonly JavaType[]) {
    super();
  }

  override toString(): string {
    return this.$types[0];
  }
}

const OUTSIDE = 'ArrayIndexOutOfBoundsException';
const byZero = (): never => raise('ArithmeticException', '/ by zero');

function onLongs(
  quick: ((a: number, b: number) => number) | undefined,
  exact: (a: bigint, b: bigint) => bigint,
) {
  return (a: Integer, b: Integer): Integer => {
    const result = quick && typeof a === 'number' && typeof b === 'number' ? quick(a, b) : NaN;
    return Number.isSafeInteger(result) ? result + 0 : wrapInteger(exact(BigInt(a), BigInt(b)));
  };
}

function isInstance(value: unknown, type: JavaType): boolean {
  if (value === null || type === 'Object') {
    return value !== null;
  }
  if (type.endsWith('[]')) {
    return type === 'byte[]' ? value instanceof Int8Array : Array.isArray(value);
  }
  return value instanceof UserObject ? value.$types.includes(type) : classOf(value).isA(type);
}

function cast(value: unknown, type: JavaType): unknown {
  if (value === null || isInstance(value, type)) {
    return value;
  }
  return raise('ClassCastException', `${classOf(value).fullName} cannot be cast to ${type}`);
}

function newArray(
  element: JavaType,
  initial: unknown,
  length: number,
  ...inner: number[]
): unknown {
  if (length < 0) {
    raise('IllegalArgumentException', `the size of an array is ${length}`);
  }
  if (inner.length > 0) {
    return Array.from({ length }, () => newArray(element, initial, inner[0], ...inner.slice(1)));
  }
  return element === 'byte' ? new Int8Array(length) : Array<unknown>(length).fill(initial);
}

/** What a `catch` is offered. A refusal passes it by. */
function caught(error: unknown): JavaException {
  if (isRefusal(error)) {
    throw error;
  }
  return asException(error);
}

export const RUNTIME = {
  UserObject,
  text: toText,
  doubleText: javaDouble,
  toInt: toInt32,
  toLong: truncateToInteger,
  isInstance,
  cast,
  newArray,
  isRefusal,
  exception: caught,
  present: (value: unknown) => value ?? raise('NullPointerException'),
  box: (kind: BoxKind, value: Integer | null) => (value === null ? null : new Boxed(kind, value)),
  unbox: (kind: BoxKind, value: unknown) => (cast(value, kind) as Boxed | null)?.value ?? null,
  narrow: (value: Integer) =>
    typeof value === 'number' ? value | 0 : Number(BigInt.asIntN(32, value)),
  load: (array: unknown[], at: number) => touch(array)[checkIndex(at, array.length, OUTSIDE)],
  store: (array: unknown[], at: number, value: unknown) =>
    (touch(array)[checkIndex(at, array.length, OUTSIDE)] = value),
  // What is not ours is in the JVM, and can be iterated.
  items: (items: unknown) =>
    items instanceof Collection ? items.toArray() : (items ?? raise('NullPointerException')),
  int: {
    '/': (a: number, b: number) => (b === 0 ? byZero() : (a / b) | 0),
    '%': (a: number, b: number) => (b === 0 ? byZero() : (a % b) | 0),
  },
  long: {
    '+': onLongs(
      (a, b) => a + b,
      (a, b) => a + b,
    ),
    '-': onLongs(
      (a, b) => a - b,
      (a, b) => a - b,
    ),
    '*': onLongs(
      (a, b) => a * b,
      (a, b) => a * b,
    ),
    '/': onLongs(
      (a, b) => (a - (a % b)) / b,
      (a, b) => a / (b || byZero()),
    ),
    '%': onLongs(
      (a, b) => a % b,
      (a, b) => a % (b || byZero()),
    ),
    '&': onLongs(undefined, (a, b) => a & b),
    '|': onLongs(undefined, (a, b) => a | b),
    '^': onLongs(undefined, (a, b) => a ^ b),
    '<<': onLongs(undefined, (a, b) => a << (b & 63n)),
    '>>': onLongs(undefined, (a, b) => a >> (b & 63n)),
    '>>>': onLongs(undefined, (a, b) => BigInt.asUintN(64, a) >> (b & 63n)),
  },
};
