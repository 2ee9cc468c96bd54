/** The objects that live in the JVM, as we hold them. */
import { type JavaClass, OWN_CLASS } from '../classes';
import { JavaList, JavaMap } from '../library/containers';
import { JavaException, JavaObject } from '../objects';
import { argument, callByName } from './by-name';

/** For each hash code, one object of each set of equal ones. */
export type Representatives = Map<number, WeakRef<JvmObject>[]>;

export class JvmObject extends JavaObject {
  /** Keeps the object alive whose id is its key. */
  private representative: JvmObject | undefined;

  constructor(
    readonly id: number,
    readonly javaClass: JavaClass,
    private readonly representatives: Representatives,
  ) {
    super();
  }

  get [OWN_CLASS](): JavaClass {
    return this.javaClass;
  }

  call<T = unknown>(name: string, ...values: unknown[]): T {
    const args = values.map((value) => argument(value));
    return callByName(this.javaClass, name, this, args) as T;
  }

  /** A copy of a collection or a map as one of ours, to be read. Anything else is given as it is. */
  content(): JavaObject {
    if (this.javaClass.isA('java.util.Collection')) {
      return new JavaList([...this]);
    }
    if (!this.javaClass.isA('java.util.Map')) {
      return this;
    }
    const map = new JavaMap('insertion');
    for (const entry of this.call<Iterable<JvmObject>>('entrySet')) {
      map.put(entry.call('getKey'), entry.call('getValue'));
    }
    return map;
  }

  override hashCode(): number {
    return this.call('hashCode');
  }

  override key(): string {
    if (this.javaClass.isA('java.util.List')) {
      return new JavaList([...this]).key();
    }
    const hash = this.hashCode();
    const alike = this.representatives.get(hash) ?? [];
    this.representative = alike
      .map((known) => known.deref())
      .find((other) => other && (other === this || this.call('equals', other)));
    if (!this.representative) {
      this.representatives.set(hash, [...alike, new WeakRef(this)]);
    }
    return `JVM ${(this.representative ?? this).id}`;
  }

  override compareTo(other: unknown): number {
    return this.javaClass.isA('Comparable')
      ? this.call('compareTo', other)
      : super.compareTo(other);
  }

  override toString(): string {
    return String(this.call('toString'));
  }

  *[Symbol.iterator](): Generator<unknown> {
    for (const items = this.call<JvmObject>('iterator'); items.call('hasNext');) {
      yield items.call('next');
    }
  }
}

export class JvmException extends JavaException {
  constructor(
    readonly remote: JvmObject,
    detail: string | null,
  ) {
    super(remote.javaClass.name, detail);
  }

  get [OWN_CLASS](): JavaClass {
    return this.remote.javaClass;
  }
}

/** Objects of ours that have moved to the JVM, each with what it has become there. */
export const moved = new WeakMap<object, JvmObject>();

/** The object in the JVM that a value is, if it is one. */
export function remoteOf(value: unknown): JvmObject | undefined {
  if (value instanceof JvmObject) {
    return value;
  }
  return value instanceof JvmException ? value.remote : moved.get(value as object);
}
