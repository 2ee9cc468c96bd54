/**
 * Rhino lists an object's keys in the order in which they were set, while V8 puts whole numbers
 * first, in rising order. Scripts that list keys are rewritten to tell of each key that they set.
 */
import { types } from 'node:util';

interface Order {
  readonly keys: Set<string>;
  /** An array lists the indexes below this first. */
  readonly denseLength: number;
}

/** Only objects that have had a whole number as a key are here. */
const orders = new WeakMap<object, Order>();
let isUsed = false;

export const hasOrders = (): boolean => isUsed;

export function isIndex(key: string): boolean {
  const first = key.charCodeAt(0);
  return first >= 48 && first <= 57 && String(Number(key) >>> 0) === key;
}

function track(object: object, keys: Iterable<string>, denseLength = 0): Order {
  const order = { keys: new Set(keys), denseLength };
  orders.set(object, order);
  isUsed = true;
  return order;
}

/** For an object whose keys were set in that order. */
export function inOrder<T extends object>(object: T, keys: readonly string[]): T {
  track(object, keys);
  return object;
}

const GROWTH = 1.5;

/** Rhino's arrays have room for ten, and grow by half. An index far beyond is kept as a key. */
function capacityFor(length: number): number {
  let capacity = 10;
  while (capacity < length) {
    capacity = Math.floor(capacity * GROWTH);
  }
  return capacity;
}

function startOrder(object: object, key: string): Order | undefined {
  if (!isIndex(key) || types.isProxy(object)) {
    return undefined;
  }
  if (!Array.isArray(object)) {
    return track(object, Object.keys(object));
  }
  const capacity = capacityFor(object.length);
  const isFar = Number(key) >= capacity * GROWTH;
  return isFar ? track(object, Object.keys(object), capacity) : undefined;
}

/** Call it before the key is set. */
export function noteKey(object: unknown, key: string | number): void {
  if (typeof object !== 'object' || object === null) {
    return;
  }
  const known = isUsed ? orders.get(object) : undefined;
  if (!known && typeof key === 'number' && Array.isArray(object) && key <= object.length) {
    return;
  }
  (known ?? startOrder(object, String(key)))?.keys.add(String(key));
}

export function forgetKey(object: unknown, key: string | number): void {
  orders.get(object as object)?.keys.delete(String(key));
}

function orderedKeys(object: object, { keys, denseLength }: Order): (string | symbol)[] {
  const own = Reflect.ownKeys(object);
  const dense = own.filter((key) => typeof key === 'string' && isIndex(key) && +key < denseLength);
  const noted = [...keys].filter((key) => Object.hasOwn(object, key));
  return [...new Set([...dense, ...noted, ...own])];
}

/** The value, or a view of it that lists its keys as Rhino would. */
export function listed<T>(value: T): T | object {
  if (typeof value === 'string' || (types.isStringObject(value) && value.length > 0)) {
    // The characters of a text are no keys.
    return {};
  }
  const order = isUsed ? orders.get(value as object) : undefined;
  return order
    ? new Proxy(value as object, { ownKeys: (object) => orderedKeys(object, order) })
    : value;
}
