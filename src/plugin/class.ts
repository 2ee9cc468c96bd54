import type { Parameters } from '../languages/java/signature';

/** A Java class for scripts. Each member is named by its signature, as `String pad(String,int)`. */
export interface ClassDeclaration<
  T = unknown,
  M extends string = never,
  S extends string = never,
  C extends string = never,
> {
  /** What its members do outside the run. With `none`, they must keep nothing between rows either. */
  readonly effects: 'none' | 'reads' | 'writes';
  /** Like `'(String,int)'`. Each gives the state of the new object. */
  readonly constructors?: { [K in C]: (...args: Parameters<K>) => T };
  /** Each gets the object's state first. */
  readonly methods?: { [K in M]: (self: NoInfer<T>, ...args: Parameters<K>) => unknown };
  readonly statics?: { [K in S]: (...args: Parameters<K>) => unknown };
  /** Like `'int MAX_LENGTH'`. */
  readonly constants?: Readonly<Record<string, string | number | boolean>>;
}

export function defineClass<
  T,
  M extends string = never,
  S extends string = never,
  C extends string = never,
>(declared: ClassDeclaration<T, M, S, C>): ClassDeclaration {
  return declared as ClassDeclaration;
}
