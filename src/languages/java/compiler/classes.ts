/**
 * A class becomes a function that makes an object and adds its members, so that inner classes reach
 * the outer ones by closure.
 */
import { CONSTRUCTOR, findType, type JavaType } from '../classes';
import { type Code, convert, primitiveOf, supertypesOf, zeroOf } from './conversions';
import { typed } from './expressions';
import type { Callable, Frame, Scope, UserClass } from './scope';
import { declarators, statement } from './statements';
import type { Syntax } from './syntax';

const INTERFACES = ['Comparator', 'Comparable', 'Object'];
const IMMUTABLE = ['String', 'BigDecimal', 'BigInteger', 'Pattern'];
/** The methods that the library calls on an object, with their names there. */
const CALLED_BACK = /^(toString|compare|compareTo)$/;

const isStatic = (member: Syntax): boolean =>
  member.find('Modifiers')?.find('static') !== undefined;
const isConstant = (member: Syntax, type: JavaType): boolean =>
  member.find('Modifiers')?.find('final') !== undefined &&
  (primitiveOf(type) !== undefined || IMMUTABLE.includes(type));
const frameOf = (returns: JavaType = 'void', mayWait = false): Frame => ({
  returns,
  mayWait,
  temporaries: [],
});
const withTemporaries = ({ temporaries }: Frame, code: string): string =>
  (temporaries.length > 0 ? `var ${temporaries.join(', ')}; ` : '') + code;

function parametersOf(member: Syntax, scope: Scope): { name: string; type: JavaType }[] {
  return (member.find('FormalParameters')?.parts ?? []).map((parameter) => {
    const [type, name] = parameter.parts.filter(({ kind }) => kind !== 'Modifiers');
    return {
      name: name.text,
      type:
        scope.typeOf(type, parameter.all('Dimension')) +
        (parameter.kind === 'SpreadParameter' ? '[]' : ''),
    };
  });
}

/** The names of the methods that wait, because they call one that does. */
export function waitingMethods(trees: readonly Syntax[], builtIn: readonly string[]): Set<string> {
  const methods = trees
    .flatMap((tree) => tree.walk())
    .filter(({ kind }) => kind === 'MethodDeclaration');
  const callers = methods.map((method) => ({
    name: method.find('Definition')?.text ?? '',
    calls: method.walk().flatMap(({ kind, text }) => (kind === 'MethodName' ? [text] : [])),
  }));
  const waiting = new Set(builtIn);
  for (const called of waiting) {
    for (const { name, calls } of callers) {
      if (calls.includes(called) && !CALLED_BACK.test(name)) {
        waiting.add(name);
      }
    }
  }
  return waiting;
}

export class ClassCompiler {
  readonly declared: UserClass;
  private readonly nested: ClassCompiler[] = [];
  private readonly functions = new Map<
    Syntax,
    { readonly key: string; readonly callable: Callable }
  >();

  /** Makes the class and those within it known by name. */
  constructor(
    name: string,
    private readonly body: Syntax,
    outer: Scope,
    { base, interfaces = [] }: { base?: JavaType; interfaces?: JavaType[] } = {},
  ) {
    const scope = outer.inner();
    const id = outer.unit.nextId();
    const type = `${id}.${name}:${[...interfaces, ...(base ? supertypesOf(base) : [])].join()}`;
    this.declared = scope.owner = { type, id, base, scope, fields: new Map(), methods: new Map() };
    outer.unit.classes.set(type, this.declared);
    if (name) {
      outer.types.set(name, type);
    }
    for (const inner of body.all('ClassDeclaration')) {
      const parent = inner.find('Superclass');
      if (parent) {
        parent.refuse(`a class that ${parent.text}`);
      }
      const implemented = inner.find('SuperInterfaces')?.find('InterfaceTypeList')?.parts ?? [];
      const known = implemented
        .filter(({ text }) => !/(Serializable|Cloneable)$/.test(text))
        .map((node) => implementable(scope.typeOf(node), node));
      this.nested.push(
        new ClassCompiler(inner.all('Definition')[0].text, inner.all('ClassBody')[0], scope, {
          interfaces: known,
        }),
      );
    }
  }

  /** Makes the members known, once all classes are. */
  declareMembers(): void {
    const { id, methods, scope } = this.declared;
    for (const member of this.body.parts) {
      scope.unit.missing.past(() => this.declare(member));
    }
    if (!methods.has(CONSTRUCTOR)) {
      this.addMethod(CONSTRUCTOR, { ...this.creator, parameters: [], call: () => `$new${id}()` });
    }
    for (const inner of this.nested) {
      inner.declareMembers();
    }
  }

  /** What all its constructors have in common. */
  private get creator(): Omit<Callable, 'parameters' | 'call'> {
    const { type } = this.declared;
    return { ownerType: type, returns: type, isStatic: true, waits: false, variadic: false };
  }

  private addMethod(name: string, callable: Callable): void {
    const { methods } = this.declared;
    methods.set(name, [...(methods.get(name) ?? []), callable]);
  }

  private declare(member: Syntax): void {
    const { id, type, fields, scope } = this.declared;
    if (member.kind === 'FieldDeclaration') {
      for (const field of declarators(member, scope)) {
        fields.set(field.name, { type: field.type, isStatic: isStatic(member) });
        scope.unit.sharesState ||= isStatic(member) && !isConstant(member, field.type);
      }
    } else if (
      !/^(Method|Constructor|Class)Declaration$|^(StaticInitializer|Block|;)$/.test(member.kind)
    ) {
      member.refuse(`the Java construct "${member.text.split(/[{\n]/)[0].trim()}"`);
    }
    if (member.kind !== 'MethodDeclaration' && member.kind !== 'ConstructorDeclaration') {
      return;
    }
    const at = member.parts.findIndex(({ kind }) => kind === 'Definition');
    const name = member.kind === 'MethodDeclaration' ? member.parts[at].text : '<init>';
    const key = `${member.parts[at].text}$${scope.unit.nextId()}`;
    const callable: Callable = {
      ownerType: type,
      parameters: parametersOf(member, scope).map((parameter) => parameter.type),
      variadic: member.find('FormalParameters')?.find('SpreadParameter') !== undefined,
      returns: name === '<init>' ? 'void' : scope.typeOf(member.parts[at - 1]),
      isStatic: isStatic(member),
      waits: scope.unit.waiting.has(name),
      call: (self, args) => `${isStatic(member) ? `$class${id}` : self}.${key}(${args.join(', ')})`,
    };
    this.functions.set(member, { key, callable });
    this.addMethod(name, callable);
    if (name === '<init>') {
      this.addMethod(CONSTRUCTOR, {
        ...callable,
        ...this.creator,
        variadic: callable.variadic,
        call: (_, args) => `$new${id}(${[`'${key}'`, ...args].join(', ')})`,
      });
    }
  }

  /**
   * Declares `$class<id>` and `$new<id>`. Static initializers go to `$statics`, to be run when the
   * first copy starts.
   */
  compile(): string {
    const { id, type, base } = this.declared;
    const isShared = (member: Syntax): boolean =>
      isStatic(member) || member.kind === 'StaticInitializer';
    const shared = this.body.parts.filter(isShared);
    const own = this.body.parts.filter((member) => !isShared(member));
    const inner = (wanted: boolean): string =>
      this.nested
        .filter((_, at) => isStatic(this.body.all('ClassDeclaration')[at]) === wanted)
        .map((nested) => nested.compile())
        .join('\n');
    const statics = this.members(shared, `$class${id}`);
    const instance = this.members(own, `$this${id}`);
    return `const $class${id} = {}; ${inner(true)} ${statics.definitions}
      $statics.push(() => { ${statics.initializers} });
      function $new${id}($key, ...$args) {
        const $this${id} = new $r.UserObject(${JSON.stringify(supertypesOf(type))});
        ${base ? 'const $base = $copy;' : ''}
        ${inner(false)} ${instance.definitions} $initialize(); ${instance.initializers}
        if ($key) $this${id}[$key](...$args);
        return $this${id};
      }`;
  }

  private members(
    members: readonly Syntax[],
    holder: string,
  ): { definitions: string; initializers: string } {
    const frame = frameOf();
    const scope = this.declared.scope.inner(frame);
    const definitions: string[] = [];
    const initializers: string[] = [];
    for (const member of members) {
      if (this.functions.has(member)) {
        definitions.push(this.method(member, holder));
      } else if (member.kind === 'Block' || member.kind === 'StaticInitializer') {
        initializers.push(statement(member.find('static') ? member.parts[1] : member, scope));
      }
      if (member.kind !== 'FieldDeclaration') {
        continue;
      }
      const { missing } = scope.unit;
      for (const { name, type, value } of missing.past(() => declarators(member, scope)) ?? []) {
        definitions.push(`${holder}._${name} = ${zeroOf(type)};`);
        if (value) {
          const at = scope.unit.places.push(member.place) - 1;
          const js = missing.past(() => typed(value, type, scope));
          initializers.push(`$at = ${at}; ${holder}._${name} = ${js};`);
        }
      }
    }
    return {
      definitions: definitions.join('\n'),
      initializers: withTemporaries(frame, initializers.join('\n')),
    };
  }

  private method(member: Syntax, holder: string): string {
    const { key, callable } = this.functions.get(member) ?? member.fail('not a method');
    const frame = frameOf(callable.returns, callable.waits);
    const scope = this.declared.scope.inner(frame);
    const names = parametersOf(member, scope).map(({ name, type }) => scope.declare(name, type));
    const body = statement(
      member.find('Block') ??
        member.find('ConstructorBody') ??
        member.refuse('a method without a body'),
      scope,
    );
    const head = `function${callable.waits ? '*' : ''} (${names.join(', ')})`;
    const code = `${holder}.${key} = ${head} { ${withTemporaries(frame, body)} };`;
    const [name] = key.split('$');
    if (
      !CALLED_BACK.test(name) ||
      callable.parameters.length !== ['toString', 'compareTo', 'compare'].indexOf(name)
    ) {
      return code;
    }
    const args = callable.parameters.map((type, at) =>
      convert({ js: names[at], type: 'Object' }, type, member),
    );
    return `${code} ${holder}.${name} = (${names.join(', ')}) => ${callable.call(holder, args)};`;
  }
}

function implementable(type: JavaType, node: Syntax): JavaType {
  return INTERFACES.includes(type)
    ? type
    : node.refuse(`a class that extends or implements ${findType(type)?.fullName ?? node.text}`);
}

export function anonymousClass(type: JavaType, body: Syntax, scope: Scope): Code {
  const compiler = new ClassCompiler('', body, scope, { interfaces: [implementable(type, body)] });
  compiler.declareMembers();
  return {
    js: `(() => { ${compiler.compile()} return $new${compiler.declared.id}(); })()`,
    type: compiler.declared.type,
  };
}
