/** A class in the JVM, in the form that our own have, so that both languages can use it. */
import {
  CONSTRUCTOR,
  type Constant,
  findClass,
  JavaClass,
  type JavaType,
  type Method,
} from '../classes';
import { type Call, guarded, JVM_FLAGS } from '../effects';
import { BOXES } from '../objects';
import { heldAs } from './by-name';

/** A field has no parameters, and its flag says that it is final; a method's, that it is variadic. */
export type Member = readonly [
  id: number,
  name: string,
  isStatic: boolean,
  type: string,
  parameters: readonly string[] | null,
  flag: boolean,
];

export interface ClassSource {
  classNamed(name: string): JvmClass;
  membersOf(name: string): readonly Member[];
  /** `self` is undefined for a static member, and `parameters` are named as in Java. */
  call(
    id: number,
    self: unknown,
    values: readonly unknown[],
    parameters: readonly string[],
  ): unknown;
}

const ourClass = (name: string): JavaClass | undefined => findClass(name.replaceAll('$', '.'));
/** A dot tells it from all short names of ours. */
const nameInJvm = (name: string): JavaType => (name.includes('.') ? name : `.${name}`);

/** A class that we have goes by our name for it. */
function typeOf(name: string): JavaType {
  if (name.endsWith('[]')) {
    return `${typeOf(name.slice(0, -2))}[]`;
  }
  if (name === 'void' || Object.hasOwn(BOXES, name)) {
    return name;
  }
  return ourClass(name)?.name ?? nameInJvm(name);
}

/** How many of its parameters our classes only stand in for, as File does for Path. */
function standIns([, , , , parameters]: Member): number {
  return (parameters ?? []).filter((name) => (ourClass(name)?.fullName ?? name) !== name).length;
}

export class JvmClass extends JavaClass {
  private above: readonly JavaClass[] | undefined;
  private members: Map<string, Method[]> | undefined;

  constructor(
    /** Java's names for it and for all that it extends. */
    readonly realNames: readonly string[],
    private readonly source: ClassSource,
  ) {
    super(realNames[0], { name: nameInJvm(realNames[0]) });
  }

  /** What the analysis notes for code that names it. */
  get use(): Call {
    return { name: '', flags: JVM_FLAGS, jvmClass: this.fullName };
  }

  /** With the classes of ours that stand for any of them. */
  override get ancestors(): readonly JavaClass[] {
    if (!this.above) {
      const all = this.realNames.flatMap((name) => {
        // It is no String, although our String stands for that interface.
        const ours = name === 'java.lang.CharSequence' ? undefined : ourClass(name);
        return [this.source.classNamed(name), ...(ours ? [ours] : [])];
      });
      this.above = [...new Set(all)];
    }
    return this.above;
  }

  /** As in the library, a field is the methods `$name()` and `$name(value)`. */
  override get methods(): ReadonlyMap<string, readonly Method[]> {
    if (!this.members) {
      const members = this.source.membersOf(this.fullName);
      const all = members.toSorted((a, b) => standIns(a) - standIns(b));
      this.members = new Map();
      for (const method of all.flatMap((member) => this.methodsFor(member))) {
        this.members.set(method.name, [...(this.members.get(method.name) ?? []), method]);
      }
    }
    return this.members;
  }

  override get constants(): Map<string, Constant> {
    return new Map();
  }

  private methodsFor([id, name, isStatic, type, parameters, flag]: Member): Method[] {
    if (parameters) {
      return [this.method([id, name, isStatic, type, parameters, flag])];
    }
    const ways = flag ? [[]] : [[], [type]];
    return ways.map((given) => this.method([id, `$${name}`, isStatic, type, given, false]));
  }

  private method([id, name, isStatic, type, given, variadic]: Member): Method {
    const parameters = given ?? [];
    const returns = typeOf(type);
    const isConstructor = name === CONSTRUCTOR;
    const shown = isConstructor ? `new ${this.fullName}` : `${this.fullName}.${name}`;
    const run = (...values: unknown[]): unknown => {
      const self = isStatic ? undefined : values.shift();
      return heldAs(this.source.call(id, self, values, parameters), returns);
    };
    return {
      owner: this,
      name,
      returns,
      parameters: parameters.map(typeOf),
      variadic,
      isStatic,
      waits: false,
      flags: JVM_FLAGS,
      run: guarded({ name: shown, flags: JVM_FLAGS }, run),
    };
  }
}
