/** Finds the fields and imports that a name stands for. */
import { findClass, findType, type JavaType } from '../classes';
import { type Code, displayed } from './conversions';
import type { Callable, Scope } from './scope';
import type { Syntax } from './syntax';

/**
 * What can be assigned to. `prepare` evaluates its parts once, for an operation that both reads and
 * writes it.
 */
export interface Place extends Code {
  readonly prepare?: string;
  set?(js: string): string;
}

export const variable = (code: Code): Place => ({ ...code, set: (js) => `(${code.js} = ${js})` });
export const nameOf = (type: JavaType): string => findType(type)?.fullName ?? displayed(type);

export function member(
  scope: Scope,
  type: JavaType,
  self: string,
  name: string,
): Place | undefined {
  const own = scope.unit.classes.get(type);
  const field = own?.fields.get(name);
  if (own && field) {
    return variable({
      js: `${field.isStatic ? `$class${own.id}` : self}._${name}`,
      type: field.type,
    });
  }
  if (type.endsWith('[]')) {
    return name === 'length' ? { js: `${self}.length`, type: 'int' } : undefined;
  }
  const constant = findType(own?.base ?? type)?.constants.get(name);
  if (constant) {
    return { js: scope.unit.constant(constant.value), type: constant.type };
  }
  // The library declares a field as the methods `$name()` and `$name(value)`.
  const [getter, setter] = scope.methodsOf(type, `$${name}`) as (Callable | undefined)[];
  return (
    getter && {
      js: getter.call(self, []),
      type: getter.returns,
      set: setter && ((js) => setter.call(self, [js])),
    }
  );
}

export function importedStatics(scope: Scope, name: string): JavaType[] {
  const { unit } = scope;
  return unit
    .candidates(name)
    .map((path) => path.slice(0, -name.length - 1))
    .flatMap((owner) => findClass(owner)?.name ?? unit.findJvmType([owner]) ?? []);
}

/**
 * A name that means nothing: a class that we lack if it looks like one, and otherwise a mistake.
 */
export function unknown(node: Syntax, path: string, scope: Scope, isOwner: boolean): never {
  const [full] = scope.unit.candidates(path);
  const lacked =
    /^([a-z]\w*\.){2,}[A-Z]\w*/.exec(full)?.[0] ??
    (isOwner && scope.unit.knowsAllNames && /^[A-Z]\w*[a-z]/.test(full) ? full : undefined);
  return lacked
    ? scope.unit.refuseClass(lacked, node)
    : node.fail(`there is no field or variable "${path.split('.')[0]}"`);
}
