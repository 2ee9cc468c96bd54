/** What a script's `catch` is given: errors with Rhino's names and texts. */
import { KettleError, messageOf } from '../../../core/errors';
import { classNamed } from '../../java/classes';
import { asException } from '../../java/objects';
import { thrownByJava, toScript } from '../java-objects';
import { define, type Global } from './global';

type Kind = new (message: string) => Error;

function errorKind(global: Global, name: string): Kind {
  const { Error: Base } = global;
  function create(message?: string): Error {
    return Object.setPrototypeOf(new Base(message), create.prototype as object) as Error;
  }
  create.prototype = Object.create(Base.prototype) as object;
  define(create.prototype, { name, constructor: create });
  define(global, { [name]: create });
  return create as unknown as Kind;
}

/** V8's commonest messages in Rhino's words. It does not say whether a member was to be called. */
function reworded(message: string, isCalled: (name: string) => boolean): string {
  const [, nothing, member] =
    /^Cannot read properties of (null|undefined) \(reading '(.*)'\)$/.exec(message) ?? [];
  if (nothing) {
    return isCalled(member)
      ? `Cannot call method "${member}" of ${nothing}`
      : `Cannot read property "${member}" from ${nothing}`;
  }
  return message.replace(/^(\S+) is not defined$/, '"$1" is not defined.');
}

export class Errors {
  private readonly internal: Kind;
  private readonly java: Kind;
  /** What scripts have seen or thrown themselves, each with the failure that it stands for. */
  private readonly origins = new WeakMap<object, unknown>();

  constructor(
    private readonly global: Global,
    private readonly isCalled: (name: string) => boolean,
  ) {
    this.internal = errorKind(global, 'InternalError');
    this.java = errorKind(global, 'JavaException');
    define(global.Error.prototype, {
      fileName: '',
      lineNumber: 0,
      toString(this: Error): string {
        return `${this.name}: ${this.message}`;
      },
    });
  }

  /** A value of the script's own `throw` reaches `catch` as it is. */
  noteOwn(value: unknown): void {
    if (Object(value) === value && !this.origins.has(value as object)) {
      this.origins.set(value as object, value);
    }
  }

  originOf(thrown: unknown): unknown {
    return this.origins.get(thrown as object) ?? thrown;
  }

  /** `line` is asked only if the script wants to know, as reading a stack is slow. */
  forScript(thrown: unknown, line: () => number | undefined): unknown {
    if (Object(thrown) !== thrown || this.origins.has(thrown as object)) {
      return thrown;
    }
    const error = this.converted(thrown as Error);
    Object.defineProperties(error, {
      fileName: { value: 'script', writable: true, configurable: true },
      lineNumber: { get: () => line() ?? 0, configurable: true },
    });
    this.origins.set(error, thrown);
    return error;
  }

  private converted(thrown: Error): Error {
    if (thrownByJava.has(thrown)) {
      const exception = asException(thrown);
      const error = new this.java(`${classNamed(exception.type).fullName}: ${exception.detail}`);
      return Object.assign(error, { javaException: toScript(exception) });
    }
    const isOfEngine =
      !(thrown instanceof KettleError) && /^(Type|Reference|Range|Syntax)Error$/.test(thrown.name);
    return isOfEngine
      ? new this.global[thrown.name as 'TypeError'](reworded(thrown.message, this.isCalled))
      : new this.internal(messageOf(thrown));
  }
}
