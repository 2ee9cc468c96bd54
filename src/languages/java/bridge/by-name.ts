/** Calls a method of a class in the JVM by its name, with the overload that Java would pick. */
import { classOf, CONSTRUCTOR, type JavaClass, type JavaType } from '../classes';
import { isPrimitive, primitiveOf } from '../compiler/conversions';
import { bestFit } from '../compiler/overloads';
import { Boxed, BOXES, type BoxKind, toText } from '../objects';
import { refuse } from '../refusals';

export interface Argument {
  readonly type: JavaType;
  readonly value: unknown;
}

const isBare = (value: unknown): value is number | bigint =>
  typeof value === 'number' || typeof value === 'bigint';

/** An object goes by its own class, where it has one. A bare number is an int unless declared. */
export function argument(value: unknown, declared?: JavaType): Argument {
  if (value instanceof Int8Array) {
    return { value, type: 'byte[]' };
  }
  if (value === null || Array.isArray(value)) {
    return { value, type: declared ?? 'Object' };
  }
  if (isBare(value)) {
    return { value, type: declared ?? 'int' };
  }
  return { value, type: declared === 'boolean' ? declared : classOf(value).name };
}

/** A value as the library holds it for a declared type. */
export function heldAs(value: unknown, type: JavaType): unknown {
  if (value instanceof Boxed && primitiveOf(type)) {
    return value.value;
  }
  // The library's String also stands for CharSequence.
  return type === 'String' && value !== null ? toText(value) : value;
}

/** `self` is undefined for a static method or a constructor. */
export function callByName(
  javaClass: JavaClass,
  name: string,
  self: unknown,
  args: readonly Argument[],
): unknown {
  const fit = bestFit(javaClass.methods.get(name) ?? [], args);
  if (!fit) {
    const member = name === CONSTRUCTOR ? 'constructor' : `method ${name}`;
    const types = args.map(({ type }) => type).join(', ');
    return refuse(`the ${member}(${types}) of ${javaClass.fullName}`);
  }
  const values = args.map(({ type, value }, at) =>
    isBare(value) && !isPrimitive(fit.types[at])
      ? new Boxed((BOXES[type] ?? type) as BoxKind, value)
      : value,
  );
  const { callable: method } = fit;
  if (fit.spreads) {
    values.push(values.splice(method.parameters.length - 1));
  }
  return method.isStatic ? method.run(...values) : method.run(self, ...values);
}

export function create(javaClass: JavaClass, ...values: unknown[]): unknown {
  const args = values.map((value) => argument(value));
  return callByName(javaClass, CONSTRUCTOR, undefined, args);
}
