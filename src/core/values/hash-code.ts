import type { Column } from './column';
import { nullTest } from './compare';
import type { Decimal } from './decimal';
import { formatter } from './format';
import { type Integer, millisOf, type Timestamp, type Value, type ValueType } from './value';

const NULL_CODES: Readonly<Record<ValueType, number>> = {
  Boolean: 1,
  Date: 2,
  Number: 4,
  String: 8,
  Integer: 16,
  BigNumber: 32,
  Binary: 64,
  Timestamp: 128,
};

const mix = (hash: number, next: number): number => (Math.imul(hash, 31) + next) | 0;

export function stringHashCode(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) {
    hash = mix(hash, text.charCodeAt(at));
  }
  return hash;
}

function longHashCode(value: Integer): number {
  return typeof value === 'number'
    ? value ^ Math.floor(value / 2 ** 32)
    : Number(BigInt.asIntN(32, value ^ (value >> 32n)));
}

function doubleHashCode(value: number): number {
  const [low, high] = new Int32Array(Float64Array.of(value).buffer);
  return low ^ high;
}

function decimalHashCode(value: Decimal): number {
  const words: number[] = [];
  for (let rest = value.abs().unscaled; rest > 0n; rest >>= 32n) {
    words.unshift(Number(rest & 0xffffffffn));
  }
  return mix(words.reduce(mix, 0) * value.sign, value.scale);
}

/** Java's hash code of a value, which decides its partition and fills hash columns in tables. */
export function hashCoder(column: Column): (value: Value) => number {
  const isNull = nullTest(column);
  const text = formatter(column);
  const hash: (value: never) => number = {
    String: (value: string) => stringHashCode(text(value) ?? ''),
    Integer: longHashCode,
    Number: doubleHashCode,
    BigNumber: decimalHashCode,
    Date: (time: Timestamp) => longHashCode(millisOf(time)),
    Timestamp: (time: Timestamp) => longHashCode(millisOf(time)),
    Boolean: (yes: boolean) => (yes ? 1231 : 1237),
    Binary: (bytes: Buffer) => new Int8Array(bytes).reduce(mix, 1),
  }[column.type];
  return (value) => (isNull(value) ? NULL_CODES[column.type] : hash(value as never));
}

/** Kettle keeps a JSON object's members in a Java HashMap, which decides their order. */
export function inHashOrder<T>(members: Map<string, T>): [string, T][] {
  let size = 16;
  while (members.size > size * 0.75) {
    size *= 2;
  }
  const bucket = (key: string): number =>
    (stringHashCode(key) ^ (stringHashCode(key) >>> 16)) & (size - 1);
  return [...members].sort(([a], [b]) => bucket(a) - bucket(b));
}
