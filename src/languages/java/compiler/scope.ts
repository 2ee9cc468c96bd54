/** What names mean at a place in Java source. */
import { forwarding } from '../bridge/forward';
import '../bridge/gateways';
import { JvmClass } from '../bridge/jvm-class';
import { classRefusal, findJvmClass } from '../bridge/lookup';
import { findClass, findType, type JavaType, type Method } from '../classes';
import { type Call, callOf, hasFlag } from '../effects';
import '../library';
import { MissingClasses } from '../missing-classes';
import { type Code, isUserType } from './conversions';
import { RUNTIME } from './runtime';
import { CompileError, type Syntax } from './syntax';

export interface Callable extends Pick<
  Method,
  'parameters' | 'variadic' | 'returns' | 'isStatic' | 'waits'
> {
  /** The type of the object that it is called on. */
  readonly ownerType: JavaType;
  call(self: string, args: string[], subject?: string): string;
}

export interface UserClass {
  readonly type: JavaType;
  /**
   * In the compiled code, `$this<id>` is the instance, `$class<id>` has the static members, and
   * `$new<id>` makes an instance.
   */
  readonly id: number;
  /** The library class whose members it inherits, from the object `$base`. */
  readonly base?: JavaType;
  readonly fields: Map<string, { readonly type: JavaType; readonly isStatic: boolean }>;
  readonly methods: Map<string, Callable[]>;
  /** Where its members are declared. */
  readonly scope: Scope;
}

/** A method of the library among a unit's constants, with its class as the code names it. */
class Linked {
  constructor(
    readonly method: Method,
    readonly className: string | undefined,
  ) {}
}

/** All that is compiled together. */
export class Unit {
  readonly classes = new Map<JavaType, UserClass>();
  /** The names of the methods that wait. */
  waiting: ReadonlySet<string> = new Set();
  /** It uses nothing that keeps other threads from running it. */
  isPure = true;
  /** It has static fields that may change. */
  sharesState = false;
  /** Its calls of the library. */
  readonly calls: Call[] = [];
  /** False while the fields of an expression are not known yet. */
  knowsAllNames = true;
  /** The places that `$at` can stand for. */
  readonly places: string[] = [''];
  /** What needs one is passed over, so the names that it declares are unknown later. */
  readonly missing = new MissingClasses((error) => error instanceof CompileError);
  private readonly constants: unknown[] = [];
  private readonly imports: string[];
  private count = 0;

  constructor(
    /** The grammar is recursive: an expression can hold a class, which holds expressions. */
    readonly anonymousClass: (type: JavaType, body: Syntax, scope: Scope) => Code,
    packages: readonly string[] = [],
  ) {
    this.imports = ['java.lang', ...packages].map((name) => `${name}.*`);
  }

  nextId(): number {
    return ++this.count;
  }

  /** The name under which compiled code has a value. */
  constant(value: unknown): string {
    const at = this.constants.findIndex((known) => Object.is(known, value));
    return `$k${at < 0 ? this.constants.push(value) - 1 : at}`;
  }

  /** The name under which compiled code has a method of the library. */
  method(method: Method, className?: string): string {
    const isSame = (known: unknown): boolean =>
      known instanceof Linked && known.method === method && known.className === className;
    return this.constant(this.constants.find(isSame) ?? new Linked(method, className));
  }

  /** The first of those classes that the JVM has. Ask only for what we lack. */
  findJvmType(fullNames: readonly string[]): JavaType | undefined {
    for (const fullName of fullNames) {
      const found = findJvmClass(fullName);
      if (found) {
        this.calls.push(found.use);
        return found.name;
      }
    }
    return undefined;
  }

  /** As `findJvmType`, for a name that may as well be a field's, such as `Package` or `Record`. */
  findJvmOwner(name: string): JavaType | undefined {
    const isFieldLike = (full: string): boolean =>
      !this.knowsAllNames && full === `java.lang.${name}` && name !== 'Runtime';
    return this.findJvmType(this.candidates(name).filter((full) => !isFieldLike(full)));
  }

  /** Refuses a class that neither we nor the JVM have. */
  refuseClass(name: string, node: Syntax): never {
    const candidates = this.candidates(name);
    throw classRefusal(
      candidates[0],
      node.place,
      name.includes('.') ? [candidates[0]] : candidates,
    );
  }

  /** An import of what we lack is no fault until it is used. */
  addImports(program: Syntax): void {
    this.imports.unshift(
      ...program
        .all('ImportDeclaration')
        .map(({ text }) => text.replace(/^import\s+(static\s)?|[\s;]/g, '')),
    );
  }

  /** The full names that a name may stand for. */
  candidates(name: string): string[] {
    const [first] = name.split('.');
    const named = this.imports.find((imported) => imported.endsWith(`.${first}`));
    if (named) {
      return [named + name.slice(first.length)];
    }
    return [
      name,
      ...this.imports
        .filter((imported) => imported.endsWith('*'))
        .map((imported) => imported.replace('*', name)),
    ];
  }

  /** Runs the compiled code, which must only define things, and gives what it returns. */
  link<T>(code: string, given: Readonly<Record<string, unknown>> = {}): T {
    this.missing.refuseAny();
    const names = ['$r', ...this.constants.map((_, at) => `$k${at}`), ...Object.keys(given)];
    const usesJvm = hasFlag(this.calls, 'jvm');
    const constants = this.constants.map((value) => {
      if (!(value instanceof Linked)) {
        return value;
      }
      return usesJvm ? forwarding(value.method, value.className) : value.method.run;
    });
    return new Function(...names, code)(RUNTIME, ...constants, ...Object.values(given)) as T;
  }
}

/** The function that is being compiled. */
export interface Frame {
  readonly returns: JavaType;
  readonly mayWait: boolean;
  readonly temporaries: string[];
}

export class Scope {
  readonly variables = new Map<string, Code>();
  readonly types = new Map<string, JavaType>();
  /** The class whose members it adds. */
  owner: UserClass | undefined;

  constructor(
    readonly unit: Unit,
    readonly frame: Frame,
    readonly outer?: Scope,
  ) {}

  /** From the innermost. */
  get chain(): Scope[] {
    return [this, ...(this.outer?.chain ?? [])];
  }

  inner(frame = this.frame): Scope {
    return new Scope(this.unit, frame, this);
  }

  declare(name: string, type: JavaType): string {
    const js = `_${name}_${this.unit.nextId()}`;
    this.variables.set(name, { js, type });
    return js;
  }

  temporary(): string {
    return this.frame.temporaries[this.frame.temporaries.push(`$t${this.unit.nextId()}`) - 1];
  }

  findType(name: string): JavaType | undefined {
    const [first, ...rest] = name.split('.');
    const own = this.chain.find(({ types }) => types.has(first))?.types.get(first);
    if (own) {
      return rest.length === 0 ? own : this.unit.classes.get(own)?.scope.types.get(rest.join('.'));
    }
    return this.unit.candidates(name).map(findClass).find(Boolean)?.name;
  }

  /** `dimensions` are the brackets after a variable's name. */
  typeOf(node: Syntax, dimensions: readonly Syntax[] = []): JavaType {
    if (dimensions.length > 0) {
      return this.typeOf(node) + '[]'.repeat(dimensions.length);
    }
    if (node.kind === 'PrimitiveType' || node.kind === 'void') {
      return node.text;
    }
    if (node.kind === 'GenericType' || node.kind === 'ArrayType') {
      return this.typeOf(node.parts[0], node.all('Dimension'));
    }
    const name = node.text.replace(/\s/g, '');
    // As in Janino, type variables stand for Object.
    return (
      this.findType(name) ??
      (/^[A-Z]$/.test(name) ? 'Object' : undefined) ??
      this.unit.findJvmType(this.unit.candidates(name)) ??
      this.unit.refuseClass(name, node)
    );
  }

  /** `written` is the class as the code names it, as one of ours may stand for several. */
  methodsOf(type: JavaType, name: string, written?: string): Callable[] {
    const className =
      written && this.unit.candidates(written.replace(/<[^]*|\s/g, '')).find(findClass);
    const own = isUserType(type) ? this.unit.classes.get(type) : undefined;
    const inherited =
      findType(own?.base ?? (own || type.endsWith('[]') ? 'Object' : type))?.methods.get(name) ??
      [];
    const callables = inherited.map((method): Callable => ({
      ...method,
      ownerType: own?.base ? type : method.owner.name,
      call: (self, args, subject) => {
        this.unit.calls.push(
          method.owner instanceof JvmClass
            ? { name, flags: method.flags }
            : callOf(method, subject),
        );
        const readsClock =
          /^(random|now)$/.test(method.name) ||
          (method.returns === 'Date' && method.isStatic && args.length === 0);
        this.unit.isPure &&= (method.owner.declared.pure ?? false) && !readsClock;
        const receiver = own?.base ? '$base' : self;
        const values = method.isStatic ? args : [receiver, ...args];
        return `${this.unit.method(method, className)}(${values.join(', ')})`;
      },
    }));
    return [...(own?.methods.get(name) ?? []), ...callables];
  }
}
