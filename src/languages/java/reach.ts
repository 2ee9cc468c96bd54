/** What code may call, where the types of its values are not known. */
import {
  allClasses,
  CONSTRUCTOR,
  findType,
  isOuterType,
  type JavaClass,
  type Method,
} from './classes';
import { type Call, callOf } from './effects';

/** A method that is named in the code. Without a name, it may be any. */
export interface Mention {
  readonly name?: string;
  readonly subject?: string;
}

/** Their methods say nothing about what else the object is. */
const GENERAL = ['Object', 'Comparable'];

function methodsNamed({ methods }: JavaClass, name: string | undefined): readonly Method[] {
  if (name !== undefined) {
    return methods.get(name) ?? [];
  }
  // One that needs the JVM refuses by itself in a read-only run.
  return [...methods.values()]
    .flat()
    .filter(({ name, flags }) => name !== CONSTRUCTOR && !flags.includes('jvm'));
}

/**
 * An object comes from a class that the code has at hand, or from a method of such an object. So a
 * method counts if the code names it and can come by its class.
 */
export function reachableCalls(atHand: Iterable<JavaClass>, mentions: readonly Mention[]): Call[] {
  const classes = new Set(atHand);
  const calls: Call[] = [];
  for (const javaClass of classes) {
    for (const { name, subject } of mentions) {
      for (const method of methodsNamed(javaClass, name)) {
        const type = method.returns.replaceAll('[]', '');
        calls.push(callOf(method, subject));
        const result = isOuterType(type) ? undefined : findType(type);
        if (result && !classes.has(result) && !GENERAL.includes(type)) {
          allClasses().forEach((kind) => kind.isA(type) && classes.add(kind));
        }
      }
    }
  }
  return calls;
}

/** The constructors that take that many arguments, or all. */
export function constructorCalls({ methods }: JavaClass, count?: number): Call[] {
  return (methods.get(CONSTRUCTOR) ?? []).filter(
    ({ parameters, variadic }) => count === undefined || variadic || parameters.length === count,
  );
}
