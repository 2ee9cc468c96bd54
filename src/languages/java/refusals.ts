/** Tells what we lack from what Java lacks too. Only the latter is an error that code may catch. */
import { type ErrorDetails, UnsupportedError } from '../../core/errors';
import { CONSTRUCTOR, type JavaClass } from './classes';
import RECORDED from './data/members.json' with { type: 'json' };

/**
 * By class: `name` for a field, and `name:13` for a method with one overload of one parameter and
 * one of three. `+` stands for a variable number, and `^name` for the members of a superclass.
 * scripts/JavaMembers.java has recorded them.
 */
const MEMBERS: Readonly<Record<string, string | undefined>> = RECORDED;

/** For a message: what to do about a class or member that we lack. */
export function lacking(what: string): string {
  return `${what} is not supported; docs/scripting.md lists the Java classes that are`;
}

export function refuse(what: string): never {
  throw new UnsupportedError(lacking(what));
}

/** A refusal with its place in the user's code, such as `script line 3`. */
export function refusalAt(
  place: string,
  reason: string,
  details: ErrorDetails = {},
): UnsupportedError {
  return new UnsupportedError(`${place}: ${reason}`, { ...details, reason });
}

function entriesIn(className: string): string[] {
  const entries = MEMBERS[className]?.split(' ') ?? [];
  return entries.flatMap((entry) =>
    entry.startsWith('^')
      ? entriesIn(entry.slice(1)).filter((inherited) => !inherited.startsWith(CONSTRUCTOR))
      : entry,
  );
}

function entriesOf({ fullName, declared }: JavaClass): string[] {
  return [fullName, ...(declared.aliases ?? [])].flatMap(entriesIn);
}

const known = new Map<JavaClass, ReadonlyMap<string, string>>();

/** The members of the real classes that it stands for, each with its overloads. */
function realMembers(javaClass: JavaClass): ReadonlyMap<string, string> {
  const found = known.get(javaClass);
  if (found) {
    return found;
  }
  const members = new Map<string, string>();
  for (const ancestor of javaClass.ancestors) {
    for (const entry of entriesOf(ancestor)) {
      const [name, overloads = ''] = entry.split(':');
      const isInherited = name !== CONSTRUCTOR || ancestor === javaClass;
      if (isInherited && overloads.length >= (members.get(name)?.length ?? 0)) {
        members.set(name, overloads);
      }
    }
  }
  known.set(javaClass, members);
  return members;
}

/** What the name is in the real class, whether or not we have it. */
export function realMember(javaClass: JavaClass, name: string): 'method' | 'field' | undefined {
  const overloads = realMembers(javaClass).get(name);
  if (overloads === undefined) {
    return undefined;
  }
  return overloads ? 'method' : 'field';
}

/** Whether the real class has more ways to take that many arguments than ours. */
export function lacksOverload(javaClass: JavaClass, name: string, count: number): boolean {
  const real = [...(realMembers(javaClass).get(name) ?? '')].filter(
    (sign) => sign === '+' || parseInt(sign, 36) === count,
  );
  const ours = (javaClass.methods.get(name) ?? []).filter(
    ({ parameters, variadic }) => variadic || parameters.length === count,
  );
  return real.length > ours.length;
}
