/** Our methods know only our objects. A call that involves one in the JVM is made there. */
import type { Implementation, Method } from '../classes';
import { Calendar } from '../library/calendar';
import { Collection, JavaList, JavaMap } from '../library/containers';
import { refuse } from '../refusals';
import { touch } from '../touch';
import { argument, callByName, heldAs } from './by-name';
import { JvmClass } from './jvm-class';
import { realClass } from './lookup';
import { itemsOf } from './moves';
import { JvmException, remoteOf } from './remote-objects';

/** Whether our method would look inside an object of the JVM. */
function looksInside({ name, parameters }: Method, self: unknown, args: unknown[]): boolean {
  const comparesContent =
    /^(equals|before|after|compareTo)$/.test(name) &&
    [Collection, JavaMap, Calendar].some((kind) => self instanceof kind);
  return args.some(
    (value, at) =>
      remoteOf(value) &&
      !(value instanceof JvmException) &&
      (parameters[at] !== 'Object' || comparesContent),
  );
}

/** For a class of ours whose real one is not at hand, such as one of Kettle's. */
function readable(value: unknown, { name, owner }: Method): unknown {
  const remote = remoteOf(value);
  if (!remote || remote !== value) {
    return value;
  }
  return remote.javaClass.isA('Collection')
    ? new JavaList(itemsOf(remote))
    : refuse(`passing a ${remote.javaClass.fullName} to ${name} of ${owner.fullName}`);
}

function runHere(run: Implementation, values: unknown[]): unknown {
  values.forEach(touch);
  try {
    return run(...values);
  } finally {
    // It may have written after a call of the JVM, as a sort does that compares there.
    values.forEach(touch);
  }
}

/** `className` is the class as the code names it, of those that the method's own stands for. */
export function forwarding(method: Method, className = method.owner.fullName): Implementation {
  const { name, isStatic, parameters, returns, run } = method;
  if (method.owner instanceof JvmClass || method.waits) {
    return run;
  }
  return (...values) => {
    const self = isStatic ? undefined : values[0];
    const args = isStatic ? values : values.slice(1);
    const remote = remoteOf(self);
    if (!remote && !looksInside(method, self, args)) {
      return runHere(run, values);
    }
    const real = remote?.javaClass ?? realClass(className);
    if (!real) {
      return runHere(
        run,
        values.map((value) => readable(value, method)),
      );
    }
    const typed = args.map((value, at) => argument(value, parameters[at]));
    return heldAs(callByName(real, name, self, typed), returns);
  };
}
