/** What all Java objects have in common. */
import { KettleError } from '../../core/errors';
import { Decimal, type Integer, javaDouble } from '../../core/values';
import { stringHashCode } from '../../core/values/hash-code';
import { classNamed } from './classes';

export type BoxKind = 'Byte' | 'Short' | 'Integer' | 'Long' | 'Float' | 'Double' | 'Character';

/** The class for each primitive type. */
export const BOXES: Readonly<Record<string, string | undefined>> = {
  byte: 'Byte',
  short: 'Short',
  int: 'Integer',
  long: 'Long',
  float: 'Float',
  double: 'Double',
  char: 'Character',
  boolean: 'Boolean',
};

export abstract class JavaObject {
  /** The same for objects that are equal; undefined where only the object itself is. */
  key(): string | undefined {
    return undefined;
  }

  /** Where its text does not decide it. */
  hashCode?(): number;

  compareTo(other: unknown): number {
    return raise(
      'ClassCastException',
      `${this.toString()} cannot be compared with ${toText(other)}`,
    );
  }
}

/**
 * A number or character where its declared type, such as `Object`, does not tell its kind.
 * Elsewhere it is a bare value.
 */
export class Boxed extends JavaObject {
  constructor(
    readonly kind: BoxKind,
    readonly value: Integer,
  ) {
    super();
  }

  override key(): string {
    return `${this.kind} ${this.value}`;
  }

  override compareTo(other: unknown): number {
    return other instanceof Boxed ? order(this.value, other.value) : super.compareTo(other);
  }

  override toString(): string {
    if (this.kind === 'Character') {
      return String.fromCharCode(Number(this.value));
    }
    if (this.kind === 'Float') {
      return floatText(Number(this.value));
    }
    return this.kind === 'Double' ? javaDouble(Number(this.value)) : String(this.value);
  }
}

/**
 * A script's own object that Java holds for it. A field is one too, so to Java it is neither a
 * String nor a Number, and equals only itself.
 */
export class Foreign extends JavaObject {
  constructor(
    readonly object: unknown,
    /** The Java value that it stands for, if there is one. */
    public meaning?: unknown,
  ) {
    super();
  }

  override toString(): string {
    return String(this.object);
  }
}

/** A script's own array. */
export class ForeignArray extends Foreign {
  constructor(
    override readonly object: unknown[],
    private readonly toObject: (item: unknown) => unknown,
  ) {
    super(object);
  }

  /** Its present items, as Java gets them. */
  get items(): unknown[] {
    return Array.from(this.object, (item) => this.toObject(item));
  }
}

/** For a method that wants a value of a row, or that stands for several typed overloads. */
export function plain(value: unknown): unknown {
  return value instanceof Foreign ? (value.meaning ?? value) : value;
}

/** A constant of an enumeration, or anything else that is known by a name alone. */
export class Named<N extends string = string> extends JavaObject {
  constructor(
    readonly type: string,
    readonly id: N,
  ) {
    super();
  }

  override key(): string {
    return `${this.type} ${this.id}`;
  }

  override toString(): string {
    return this.id;
  }
}

export function isNamed(type: string): (value: unknown) => value is Named {
  return (value): value is Named => value instanceof Named && value.type === type;
}

export function enumeration(type: string, ids: readonly string[]): Record<string, Named> {
  return Object.fromEntries(ids.map((id) => [`${type} ${id}`, new Named(type, id)]));
}

export class JavaException extends KettleError {
  constructor(
    /** The name of its class. */
    readonly type: string,
    readonly detail: string | null = null,
    cause?: unknown,
    /** For our own message. Code that catches it sees only Java's text. */
    hint?: string,
  ) {
    const text = [detail, hint].filter(Boolean).join(' ');
    super(text ? `${type}: ${text}` : type, { cause });
  }

  override toString(): string {
    return classNamed(this.type).fullName + (this.detail === null ? '' : `: ${this.detail}`);
  }
}

export function raise(type: string, detail?: string | null, hint?: string): never {
  throw new JavaException(type, detail, undefined, hint);
}

const CANNOT_OPEN: Readonly<Record<string, string>> = {
  ENOENT: 'No such file or directory',
  EACCES: 'Permission denied',
  EISDIR: 'Is a directory',
  ENOTDIR: 'Not a directory',
};

/** Any failure as Java code would catch it. */
export function asException(error: unknown): JavaException {
  if (error instanceof JavaException) {
    return error;
  }
  const { message = String(error), code = '', name, path } = Object(error) as NodeJS.ErrnoException;
  if (name === 'TypeError' && /\bnull\b/.test(message)) {
    return new JavaException('NullPointerException', null, error);
  }
  if (path !== undefined && code in CANNOT_OPEN) {
    return new JavaException('FileNotFoundException', `${path} (${CANNOT_OPEN[code]})`, error);
  }
  if (/^E[A-Z]+$/.test(code)) {
    return new JavaException('IOException', message, error);
  }
  return new JavaException(
    error instanceof KettleError ? 'KettleException' : 'RuntimeException',
    message,
    error,
  );
}

function floatText(value: number): string {
  for (let digits = 1; digits < 9 && Number.isFinite(value); digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) {
      return javaDouble(value === 0 ? value : short);
    }
  }
  return javaDouble(Number(value.toPrecision(9)));
}

/** `String.valueOf`. */
export function toText(value: unknown): string {
  if (typeof value === 'string') {
    return value;
  }
  if (value instanceof Boxed) {
    return value.toString();
  }
  if (Array.isArray(value)) {
    return '[Ljava.lang.Object;';
  }
  return value instanceof Int8Array ? '[B' : String(value);
}

/** A stand-in that a Map can hold: the same for objects that are equal. */
export function keyOf(value: unknown): unknown {
  if (value instanceof Decimal) {
    return `\uffff${value.toString()}`;
  }
  const key = value instanceof JavaObject ? value.key() : undefined;
  return key === undefined ? value : `\uffff${key}`;
}

export function equals(a: unknown, b: unknown): boolean {
  return a === b || (typeof a === 'object' && typeof b === 'object' && keyOf(a) === keyOf(b));
}

export function hashCode(value: unknown): number {
  if (value === null) {
    return 0;
  }
  if (typeof value === 'boolean') {
    return value ? 1231 : 1237;
  }
  if (!(value instanceof Boxed)) {
    const own = value instanceof JavaObject ? value.hashCode?.() : undefined;
    return own ?? stringHashCode(toText(value));
  }
  const bits = new DataView(new ArrayBuffer(8));
  if (value.kind === 'Double') {
    bits.setFloat64(0, Number(value.value));
  } else if (value.kind === 'Float') {
    bits.setFloat32(0, Number(value.value));
  } else if (value.kind === 'Long') {
    bits.setBigInt64(0, BigInt(value.value));
  } else {
    return Number(value.value);
  }
  return bits.getInt32(0) ^ bits.getInt32(4);
}

export function order<T>(a: T, b: T): number {
  if (a < b) {
    return -1;
  }
  return a > b ? 1 : 0;
}

export function compareStrings(a: string, b: string): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    if (a[at] !== b[at]) {
      return a.charCodeAt(at) - b.charCodeAt(at);
    }
  }
  return a.length - b.length;
}

/** `Comparable.compareTo`. */
export function compare(a: unknown, b: unknown): number {
  if (a === null || b === null) {
    raise('NullPointerException');
  }
  if (a instanceof JavaObject) {
    return a.compareTo(b);
  }
  if (a instanceof Decimal && b instanceof Decimal) {
    return a.compare(b);
  }
  if (typeof a === 'string' && typeof b === 'string') {
    return compareStrings(a, b);
  }
  if (typeof a === 'boolean' && typeof b === 'boolean') {
    return order(a, b);
  }
  return raise('ClassCastException', `${toText(a)} cannot be compared with ${toText(b)}`);
}

export function checkIndex(
  index: number,
  length: number,
  type = 'IndexOutOfBoundsException',
): number {
  return index >= 0 && index < length
    ? index
    : raise(type, `index ${index} is outside 0 to ${length - 1}`);
}

/** Both share their memory. */
export function toBuffer(bytes: Int8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function toBytes(buffer: Buffer): Int8Array {
  return new Int8Array(buffer.buffer, buffer.byteOffset, buffer.length);
}

/** Java's cast of a double to an int. */
export function toInt32(value: number): number {
  if (value >= 2147483647) {
    return 2147483647;
  }
  return value <= -2147483648 ? -2147483648 : value | 0;
}

/**
 * Remembers what was compiled from a few texts, since scripts pass the same mask or pattern for
 * each row.
 */
export function cached<T>(compile: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    let found = known.get(text);
    if (found !== undefined) {
      return found;
    }
    if (known.size >= 500) {
      known.clear();
    }
    known.set(text, (found = compile(text)));
    return found;
  };
}
