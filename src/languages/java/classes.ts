/**
 * The Java classes that scripts can reach. Members are declared by Java signature, which serves
 * JavaScript and compiled Java alike.
 */
import { type Flag, FLAGS, guarded } from './effects';
import type { Parameters } from './signature';

/** A primitive, the `name` of a class, or one of those with `[]`. */
export type JavaType = string;
export type Implementation = (...args: unknown[]) => unknown;

export interface Method {
  readonly owner: JavaClass;
  readonly name: string;
  readonly returns: JavaType;
  /** With `variadic`, the last one is an array. */
  readonly parameters: readonly JavaType[];
  readonly variadic: boolean;
  readonly isStatic: boolean;
  /** It is a generator, which yields what it waits for: milliseconds, or in a Java step rows. */
  readonly waits: boolean;
  readonly flags: readonly Flag[];
  /** An instance method gets its object first. */
  readonly run: Implementation;
}

export interface Constant {
  readonly type: JavaType;
  readonly value: unknown;
}

interface Declaration<T, M extends string, S extends string, C extends string> {
  /** How signatures name it, where that is not the last part of its full name. */
  readonly name?: string;
  /** Other full names that mean this class. */
  readonly aliases?: readonly string[];
  readonly extends?: readonly JavaType[];
  /**
   * Tells its instances. A class is declared after those that it extends, so the last match is the
   * closest.
   */
  readonly is?: (value: unknown) => value is T;
  /** For `Long` and its like, whose methods get the bare value. */
  readonly primitive?: JavaType;
  /**
   * Its members neither read nor change anything but their arguments, so that other threads may run
   * them.
   */
  readonly pure?: boolean;
  /** Like `'int indexOf(String,int)'`. Flags come first, as in `'writes boolean delete()'`. */
  readonly methods?: { [K in M]: (self: T, ...args: Parameters<K>) => unknown };
  readonly statics?: { [K in S]: (...args: Parameters<K>) => unknown };
  /** Like `'(String,int)'`. */
  readonly constructors?: { [K in C]: (...args: Parameters<K>) => T };
  /** Like `'int MAX_VALUE'`. */
  readonly constants?: Readonly<Record<string, unknown>>;
}

type AnyDeclaration = Omit<Declaration<unknown, never, never, never>, 'is'> & {
  is?(value: unknown): boolean;
};

export const CONSTRUCTOR = '<new>';
const classes = new Map<string, JavaClass>();
const byFullName = new Map<string, JavaClass>();
/** Classes that are defined when code first names them. */
const deferred = new Map<string, () => JavaClass>();
const closestFirst: JavaClass[] = [];

/** An object that tells its class has it under this key. */
export const OWN_CLASS = Symbol('own class');

/** The classes in the JVM. Their names have a dot, as only those of plugins have otherwise. */
interface OuterClasses {
  find(type: JavaType): JavaClass | undefined;
  /** Whether the real class that one of ours stands for is of that type. */
  isBelow(ours: JavaClass, type: JavaType): boolean;
}

let outer: OuterClasses | undefined;

export function setOuterClasses(given: OuterClasses): void {
  outer = given;
}

/** The user's own classes have a colon too. */
export function isOuterType(type: JavaType): boolean {
  return type.includes('.') && !/[:[]/.test(type) && !classes.has(type);
}

export class JavaClass {
  readonly name: string;
  private table: Map<string, Method[]> | undefined;
  private lineage: readonly JavaClass[] | undefined;

  constructor(
    readonly fullName: string,
    readonly declared: AnyDeclaration,
  ) {
    this.name = declared.name ?? fullName.slice(fullName.lastIndexOf('.') + 1);
  }

  /** Itself first and `Object` last. */
  get ancestors(): readonly JavaClass[] {
    if (this.lineage) {
      return this.lineage;
    }
    const above = (this.declared.extends ?? []).flatMap((name) => classNamed(name).ancestors);
    const object = classNamed('Object');
    return (this.lineage = [
      ...new Set([this, ...above].filter((found) => found !== object)),
      object,
    ]);
  }

  /** By name, with those that it inherits. */
  get methods(): ReadonlyMap<string, readonly Method[]> {
    if (this.table) {
      return this.table;
    }
    const all = this.ancestors.flatMap((owner) => [
      ...owner.read(owner.declared.methods, false),
      ...owner.read(owner.declared.statics, true),
    ]);
    this.table = new Map();
    for (const method of [...this.read(this.declared.constructors, true), ...all]) {
      const overloads = this.table.get(method.name) ?? [];
      if (!overloads.some(({ parameters }) => parameters.join() === method.parameters.join())) {
        overloads.push(method);
      }
      this.table.set(method.name, overloads);
    }
    return this.table;
  }

  get constants(): Map<string, Constant> {
    const declared = this.ancestors
      .flatMap(({ declared }) => Object.entries(declared.constants ?? {}))
      .reverse();
    return new Map(
      declared.map(([key, value]) => [key.split(' ')[1], { type: key.split(' ')[0], value }]),
    );
  }

  isA(name: JavaType): boolean {
    return this.depthBelow(name) >= 0;
  }

  /** How far up the type is among its ancestors; -1 if it is none. */
  depthBelow(type: JavaType): number {
    const { ancestors } = this;
    const depth = ancestors.findIndex(({ name }) => name === type);
    const isOuter = depth < 0 && isOuterType(type) && !isOuterType(this.name);
    // Such a type is closer than Object.
    return isOuter && outer?.isBelow(this, type) ? ancestors.length - 1.5 : depth;
  }

  private read(members: object = {}, isStatic: boolean): Method[] {
    return Object.entries(members as Record<string, Implementation>).map(([signature, run]) => {
      const [head, list] = signature.slice(0, -1).split('(');
      const words = head.split(' ').filter(Boolean);
      const flags = FLAGS.filter((flag) => words.includes(flag));
      const [returns = this.name, name = CONSTRUCTOR] = words.slice(flags.length);
      const shown = name === CONSTRUCTOR ? `new ${this.name}` : `${this.name}.${name}`;
      const parameters = list ? list.replace('...', '[]').split(',') : [];
      const waits = run.constructor.name === 'GeneratorFunction';
      return {
        owner: this,
        name,
        returns,
        parameters,
        variadic: list.endsWith('...'),
        isStatic,
        waits,
        flags,
        run: guarded({ name: shown, flags }, run),
      };
    });
  }
}

export function defineClass<
  T,
  M extends string = never,
  S extends string = never,
  C extends string = never,
>(fullName: string, declaration: Declaration<T, M, S, C>): JavaClass {
  const defined = new JavaClass(fullName, declaration);
  classes.set(defined.name, defined);
  for (const name of [fullName, ...(declaration.aliases ?? [])]) {
    byFullName.set(name, defined);
  }
  if (declaration.is) {
    closestFirst.unshift(defined);
  }
  return defined;
}

/** For members whose code lies above the library. Call it before the class is used. */
export function addMembers(
  fullName: string,
  members: { methods?: object; statics?: object },
): void {
  const declared = byFullName.get(fullName)?.declared ?? {};
  Object.assign(declared, {
    methods: { ...declared.methods, ...members.methods },
    statics: { ...declared.statics, ...members.statics },
  });
}

/** The property makes TypeScript work out `T` before it looks at the methods. */
type Test<T> = ((value: unknown) => value is T) & { readonly holds?: T };

/** An `is` for instances of a class of ours. */
export function instancesOf<T>(type: abstract new (...args: never[]) => T): Test<T> {
  return (value): value is T => value instanceof type;
}

/**
 * An `is` that only states what the methods get, for an abstract class. No Java value is undefined.
 */
export function holding<T>(): Test<T> {
  return (value): value is T => value === undefined;
}

export function classNamed(name: JavaType): JavaClass {
  const found = findType(name);
  if (!found) {
    throw new Error(`the Java library lacks ${name}`);
  }
  return found;
}

export function findType(name: JavaType): JavaClass | undefined {
  return classes.get(name) ?? (isOuterType(name) ? outer?.find(name) : undefined);
}

export function deferClass(fullName: string, define: () => JavaClass): void {
  deferred.set(fullName, define);
}

export function findClass(fullName: string): JavaClass | undefined {
  return byFullName.get(fullName) ?? deferred.get(fullName)?.();
}

export function allClasses(): JavaClass[] {
  return [...classes.values()];
}

/**
 * The classes met so far for each of our constructors. Where there are several, as for boxes, none
 * extends another.
 */
const met = new Map<unknown, JavaClass[]>();

export function classOf(value: unknown): JavaClass {
  const maker = value?.constructor;
  const fits = ({ declared }: JavaClass): unknown => declared.is?.(value);
  const known = met.get(maker)?.find(fits);
  const given = known ?? (value as { [OWN_CLASS]?: JavaClass } | null)?.[OWN_CLASS];
  const found = given ?? closestFirst.find(fits);
  if (found && !given) {
    met.set(maker, [...(met.get(maker) ?? []), found]);
  }
  return found ?? classNamed('Object');
}

export function simpleNames(): string[] {
  return [...byFullName.keys(), ...deferred.keys()].map((name) =>
    name.slice(name.lastIndexOf('.') + 1),
  );
}
