/** Makes a class of the Java library from a plugin's declaration. */
import { keepingArrays } from '../../languages/java/bridge/kept-arrays';
import {
  deferClass,
  defineClass,
  type Implementation,
  type JavaClass,
} from '../../languages/java/classes';
import { JavaObject } from '../../languages/java/objects';
import type { ClassDeclaration } from '../../plugin';
import { brokenPlugin, checkTraits, loadPlugin } from './load';

/** The types whose values a plugin can hold without knowing our library. */
const PLAIN_TYPE =
  /^((String|BigDecimal|boolean|char|byte|short|int|long|float|double)(\[\]|\.\.\.)?|void)$/;
const SIGNATURE = /^(?:(\S+) (\w+))?\((.*)\)$/;

class PluginObject extends JavaObject {
  constructor(
    readonly className: string,
    readonly state: unknown,
    private readonly print: Implementation | undefined,
  ) {
    super();
  }

  override toString(): string {
    return this.print ? String(this.print(this.state)) : this.className;
  }
}

const stateOf = (value: unknown): unknown => (value instanceof PluginObject ? value.state : value);

function loadPluginClass(fullName: string, file: string): JavaClass {
  const declared = loadPlugin(file) as unknown as ClassDeclaration;
  checkTraits(file, declared, ['effects']);
  const simpleName = fullName.slice(fullName.lastIndexOf('.') + 1);
  const flag = declared.effects === 'none' ? '' : `${declared.effects} `;
  const isPure = declared.effects === 'none' && !declared.constructors;
  const tracked = (run: Implementation): Implementation => (isPure ? run : keepingArrays(run));
  const methods = declared.methods as Record<string, Implementation | undefined> | undefined;
  const toText = methods?.['String toString()'];
  const print = toText && tracked(toText);

  function typeOf(name: string): string {
    if (name !== simpleName && !PLAIN_TYPE.test(name)) {
      throw brokenPlugin(file, `a signature cannot have the type ${name}`);
    }
    // One of ours may have the same simple name.
    return name === simpleName ? fullName : name;
  }

  function adapt([signature, member]: [string, Implementation]): [string, Implementation] {
    const [, returns = simpleName, name, list] = SIGNATURE.exec(signature) ?? [];
    if (list === undefined) {
      throw brokenPlugin(file, `"${signature}" is no signature, such as String pad(String,int)`);
    }
    const head = name ? `${typeOf(returns)} ${name}` : '';
    const parameters = (list.match(/[^,\s]+/g) ?? []).map(typeOf);
    const run = tracked(member);
    return [
      `${flag}${head}(${parameters.join()})`,
      (...args) => {
        const result = run(...args.map(stateOf)) ?? null;
        const isOwn = returns === simpleName && (result !== null || !name);
        return isOwn ? new PluginObject(fullName, result, print) : result;
      },
    ];
  }

  const members = (all: object = {}): object =>
    Object.fromEntries(Object.entries(all as Record<string, Implementation>).map(adapt));
  return defineClass(fullName, {
    name: fullName,
    is: (value): value is PluginObject =>
      value instanceof PluginObject && value.className === fullName,
    pure: isPure,
    constructors: members(declared.constructors),
    methods: members(declared.methods),
    statics: members(declared.statics),
    constants: declared.constants,
  });
}

/** Takes the file of each class by its name. None loads until code names it. */
export function addPluginClasses(files: ReadonlyMap<string, string>): void {
  for (const [name, file] of files) {
    deferClass(name, () => loadPluginClass(name, file));
  }
}
