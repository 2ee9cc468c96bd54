import { CONSTRUCTOR, type JavaType } from '../classes';
import { Named } from '../objects';
import {
  binary,
  type Code,
  commonType,
  convert,
  displayed,
  isPrimitive,
  literal,
  primitiveOf,
  unary,
  zeroOf,
} from './conversions';
import { importedStatics, member, nameOf, type Place, unknown, variable } from './members';
import { bestFit } from './overloads';
import type { Callable, Scope } from './scope';
import type { Syntax } from './syntax';

/** The part of a dotted name that has been read: a value, a class, or so far only a package. */
type Meaning = Place | { readonly typeName: JavaType } | { readonly path: string };

const CONSTRUCTS: Readonly<Record<string, string | undefined>> = {
  LambdaExpression: 'a lambda',
  MethodReference: 'a method reference',
};

function classInJvm(path: string, { unit }: Scope): Meaning {
  const typeName = unit.findJvmOwner(path);
  return typeName ? { typeName } : { path };
}

function meaningOf(node: Syntax, scope: Scope): Meaning {
  if (node.kind === 'Identifier') {
    for (const { variables, owner } of scope.chain) {
      const local = variables.get(node.text);
      const found = local
        ? variable(local)
        : owner && member(scope, owner.type, `$this${owner.id}`, node.text);
      if (found) {
        return found;
      }
    }
    const typeName = scope.findType(node.text);
    const imported = typeName
      ? undefined
      : importedStatics(scope, node.text).find((type) => member(scope, type, '', node.text));
    return (
      (imported && member(scope, imported, '', node.text)) ||
      (typeName ? { typeName } : classInJvm(node.text, scope))
    );
  }
  if (node.kind !== 'FieldAccess') {
    return placeOf(node, scope);
  }
  const owner = meaningOf(node.parts[0], scope);
  const name = node.parts[node.parts.length - 1].text;
  if ('js' in owner) {
    return (
      member(scope, owner.type, `$r.present(${owner.js})`, name) ??
      node.refuse(`the Java field ${name} of ${nameOf(owner.type)}`)
    );
  }
  const path = node.text.replace(/\s/g, '');
  const typeName = scope.findType(path);
  if (typeName || 'path' in owner) {
    return typeName ? { typeName } : classInJvm(path, scope);
  }
  const outer = name === 'this' ? scope.unit.classes.get(owner.typeName) : undefined;
  if (outer) {
    return { js: `$this${outer.id}`, type: outer.type };
  }
  const field = member(scope, owner.typeName, '', name);
  if (field) {
    return field;
  }
  const nested = classInJvm(path, scope);
  return 'typeName' in nested
    ? nested
    : node.refuse(`the Java member ${nameOf(owner.typeName)}.${name}`);
}

function placeOf(node: Syntax, scope: Scope, twice = false): Place {
  if (node.kind === 'ParenthesizedExpression') {
    return placeOf(node.parts[0], scope, twice);
  }
  if (node.kind === 'Identifier' || node.kind === 'FieldAccess') {
    const meaning = meaningOf(node, scope);
    if ('js' in meaning) {
      return meaning;
    }
    return 'path' in meaning
      ? unknown(node, meaning.path, scope, false)
      : node.fail(`${node.text} is a class, not a value`);
  }
  if (node.kind !== 'ArrayAccess') {
    return expression(node, scope);
  }
  const array = expression(node.parts[0], scope);
  if (!array.type.endsWith('[]')) {
    node.fail(`${node.parts[0].text} is not an array`);
  }
  const given = [array.js, typed(node.parts[1], 'int', scope)];
  const parts = twice ? given.map(() => scope.temporary()) : given;
  const type = array.type.slice(0, -2);
  const held = storedAs(type);
  return {
    type,
    prepare: twice ? `${parts[0]} = ${given[0]}, ${parts[1]} = ${given[1]}, ` : '',
    js: convert({ js: `$r.load(${parts.join(', ')})`, type: held }, type, node),
    set: (js) =>
      convert(
        { js: `$r.store(${parts.join(', ')}, ${convert({ js, type }, held, node)})`, type: held },
        type,
        node,
      ),
  };
}

/** A `Long[]` is also an `Object[]`, so it holds boxes. */
export function storedAs(element: JavaType): JavaType {
  return primitiveOf(element) && !isPrimitive(element) ? 'Object' : element;
}

function arrayOf(items: readonly string[], element: JavaType): string {
  return element === 'byte' ? `Int8Array.of(${items.join(', ')})` : `[${items.join(', ')}]`;
}

/** An expression or array initializer, converted to a type. */
export function typed(node: Syntax, type: JavaType, scope: Scope): string {
  if (node.kind !== 'ArrayInitializer') {
    return convert(expression(node, scope), type, node);
  }
  const element = type.endsWith('[]')
    ? type.slice(0, -2)
    : node.fail(`${displayed(type)} is not an array`);
  return arrayOf(
    node.parts.map((item) =>
      convert({ js: typed(item, element, scope), type: element }, storedAs(element), item),
    ),
    element,
  );
}

/** Picks the overload, and gives the call. `what` names the method for a refusal. */
export function invoke(
  overloads: readonly Callable[],
  self: Code | undefined,
  node: Syntax,
  scope: Scope,
  what: string,
): Code {
  const args = (node.find('ArgumentList')?.parts ?? []).map((argument) =>
    expression(argument, scope),
  );
  const best = bestFit(overloads, args);
  if (!best) {
    return node.refuse(`${what}(${args.map(({ type }) => displayed(type)).join(', ')})`);
  }
  const { callable, types, spreads } = best;
  const values = args.map((argument, at) => convert(argument, types[at], node));
  if (spreads) {
    values.push(arrayOf(values.splice(callable.parameters.length - 1), ''));
  }
  if (!callable.isStatic && !self) {
    node.fail(`${what} needs an object`);
  }
  if (callable.waits && !scope.frame.mayWait) {
    node.refuse(
      `waiting for rows or time in a constructor, an initializer or a comparison (${what})`,
    );
  }
  const js = callable.call(
    self && !callable.isStatic
      ? convert({ ...self, js: `$r.present(${self.js})` }, callable.ownerType, node)
      : '',
    values,
    node.subject,
  );
  return { js: callable.waits ? `(yield* ${js})` : js, type: callable.returns };
}

function methodCall(node: Syntax, scope: Scope): Code {
  const name = node.find('MethodName')?.text ?? '';
  const [target] = node.parts;
  const owners = scope.chain.flatMap(({ owner }) => owner ?? []);
  if (target.kind === 'super') {
    const { base = 'Object', id } = owners[0] ?? node.fail('there is no superclass');
    return invoke(
      scope.methodsOf(base, name),
      { js: base === 'Object' ? `$this${id}` : '$base', type: base },
      node,
      scope,
      `the Java method super.${name}`,
    );
  }
  if (target.kind === 'MethodName') {
    const called = name === '$this' ? '<init>' : name;
    const owner = owners.find(({ type }) => scope.methodsOf(type, called).length > 0);
    if (owner) {
      return invoke(
        scope.methodsOf(owner.type, called),
        { js: `$this${owner.id}`, type: owner.type },
        node,
        scope,
        `the Java method ${name}`,
      );
    }
    return invoke(
      importedStatics(scope, name).flatMap((type) => scope.methodsOf(type, name)),
      undefined,
      node,
      scope,
      `the Java method ${name}`,
    );
  }
  const meaning = meaningOf(target, scope);
  if ('path' in meaning) {
    return unknown(node, meaning.path, scope, true);
  }
  const [type, self] = 'js' in meaning ? [meaning.type, meaning] : [meaning.typeName, undefined];
  if (isPrimitive(type)) {
    node.fail(`${type} has no methods`);
  }
  if (self && type.endsWith('[]') && name === 'clone') {
    return { js: `${self.js}.slice()`, type };
  }
  return invoke(
    scope.methodsOf(type, name, self ? undefined : target.text),
    self,
    node,
    scope,
    `the Java method ${nameOf(type)}.${name}`,
  );
}

function newArray(node: Syntax, scope: Scope): Code {
  const dimensions = node.all('Dimension');
  const initializer = node.find('ArrayInitializer');
  const type = scope.typeOf(node.parts[1], dimensions);
  if (initializer) {
    return { js: typed(initializer, type, scope), type };
  }
  const sizes = dimensions.flatMap(({ parts }) => parts).map((size) => typed(size, 'int', scope));
  const element = type.slice(0, -2 * sizes.length);
  return { js: `$r.newArray('${element}', ${zeroOf(element)}, ${sizes.join(', ')})`, type };
}

function assign(
  node: Syntax,
  target: Syntax,
  scope: Scope,
  value: (before: Code) => string,
  twice: boolean,
): Code {
  const place = placeOf(target, scope, twice);
  if (!place.set) {
    return node.refuse(`assigning to ${target.text}`);
  }
  return { js: `(${place.prepare ?? ''}${place.set(value(place))})`, type: place.type };
}

export function expression(node: Syntax, scope: Scope): Code {
  const [first, second, third] = node.parts;
  switch (node.kind) {
    case 'Identifier':
    case 'FieldAccess':
    case 'ArrayAccess':
    case 'ParenthesizedExpression':
      return placeOf(node, scope);
    case 'this': {
      const { id, type } =
        scope.chain.find(({ owner }) => owner)?.owner ?? node.fail('there is no "this" here');
      return { js: `$this${id}`, type };
    }
    case 'MethodInvocation':
      return methodCall(node, scope);
    case 'BinaryExpression':
      return binary(second.text, expression(first, scope), expression(third, scope), node);
    case 'UnaryExpression':
      return unary(first.text, expression(second, scope), node);
    case 'CastExpression':
      return { js: typed(second, scope.typeOf(first), scope), type: scope.typeOf(first) };
    case 'InstanceofExpression':
      return {
        js: `$r.isInstance(${typed(first, 'Object', scope)}, '${scope.typeOf(third)}')`,
        type: 'boolean',
      };
    case 'TernaryExpression': {
      const branches = [third, node.parts[node.parts.length - 1]].map((branch) =>
        expression(branch, scope),
      );
      const type = commonType(branches[0].type, branches[1].type);
      const test = typed(first, 'boolean', scope);
      const [then, otherwise] = branches.map((branch) => convert(branch, type, node));
      return { js: `(${test} ? ${then} : ${otherwise})`, type };
    }
    case 'AssignmentExpression': {
      const operator = second.text.slice(0, -1);
      const compound = (before: Code): string =>
        convert(binary(operator, before, expression(third, scope), node), before.type, node);
      return assign(
        node,
        first,
        scope,
        operator ? compound : ({ type }) => typed(third, type, scope),
        operator !== '',
      );
    }
    case 'UpdateExpression': {
      const [sign, target] = first.kind === 'UpdateOp' ? [first, second] : [second, first];
      const old = scope.temporary();
      const step = ({ js, type }: Code): string =>
        convert(
          binary(sign.text[0], { js: `(${old} = ${js})`, type }, { js: '1', type: 'int' }, node),
          type,
          node,
        );
      const { js, type } = assign(node, target, scope, step, true);
      return { js: sign === first ? js : `(${js}, ${old})`, type };
    }
    case 'ClassLiteral':
      return {
        js: scope.unit.constant(new Named('Class', nameOf(scope.typeOf(first)))),
        type: 'Class',
      };
    case 'ArrayCreationExpression':
      return newArray(node, scope);
    case 'ObjectCreationExpression': {
      const named = node.parts[node.parts.findIndex(({ kind }) => kind === 'new') + 1];
      const type = scope.typeOf(named);
      const body = node.find('ClassBody');
      return body
        ? scope.unit.anonymousClass(type, body, scope)
        : invoke(
            scope.methodsOf(type, CONSTRUCTOR, named.text),
            undefined,
            node,
            scope,
            `new ${nameOf(type)}`,
          );
    }
    default:
      return (
        literal(node) ?? node.refuse(CONSTRUCTS[node.kind] ?? `the Java construct "${node.text}"`)
      );
  }
}
