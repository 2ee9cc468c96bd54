import { isOuterType } from '../classes';
import { convert, primitiveOf, zeroOf } from './conversions';
import { expression, invoke, storedAs, typed } from './expressions';
import { member } from './members';
import type { Scope } from './scope';
import type { Syntax } from './syntax';

const isCode = ({ kind }: Syntax): boolean =>
  !/^(;|:|if|else|for|while|do|return|throw|synchronized|switch|Modifiers)$/.test(kind);

/** The declared names with their types and initial values, for local variables and fields. */
export function declarators(
  node: Syntax,
  scope: Scope,
): { name: string; type: string; value: Syntax | undefined }[] {
  const [type] = node.parts.filter(isCode);
  return node.all('VariableDeclarator').map((declarator) => ({
    name: declarator.parts[0].text,
    type: scope.typeOf(type, declarator.all('Dimension')),
    value: declarator.find('AssignOp') && declarator.parts.at(-1),
  }));
}

function declaration(node: Syntax, scope: Scope): string {
  const variables = declarators(node, scope).map(
    ({ name, type, value }) =>
      `${scope.declare(name, type)} = ${value ? typed(value, type, scope) : zeroOf(type)}`,
  );
  return `let ${variables.join(', ')}`;
}

function loopBody(node: Syntax, scope: Scope): string {
  return `{ $turn(); ${statement(node, scope.inner())} }`;
}

function forLoop(node: Syntax, scope: Scope): string {
  const sections: string[][] = [[]];
  for (const part of node.parts[1].parts) {
    const section = sections[sections.length - 1];
    if (part.kind === 'LocalVariableDeclaration') {
      section.push(declaration(part, scope));
      sections.push([]);
    } else if (part.kind === ';') {
      sections.push([]);
    } else {
      const isTest = sections.length === 2;
      section.push(isTest ? typed(part, 'boolean', scope) : expression(part, scope).js);
    }
  }
  const head = sections.map((section) => section.join(', ')).join('; ');
  return `for (${head}) ${loopBody(node.parts[2], scope)}`;
}

/** Each item is loaded at its turn, as the loop's body may have had the JVM change it. */
function arrayLoop(js: string, item: string, scope: Scope): string {
  const array = scope.temporary();
  const at = scope.temporary();
  const next = `${at} < ${array}.length && (${item} = $r.load(${array}, ${at}), true)`;
  return `${array} = $r.present(${js}), ${at} = 0; ${next}; ${at}++`;
}

function forEach(node: Syntax, scope: Scope): string {
  const [typeNode, name, source] = node.parts[1].parts.filter(isCode);
  const items = expression(source, scope);
  const type = scope.typeOf(typeNode);
  const item = scope.temporary();
  const element = items.type.endsWith('[]') ? items.type.slice(0, -2) : undefined;
  const head = element
    ? arrayLoop(items.js, item, scope)
    : `${item} of $r.items(${convert(items, 'Collection', source)})`;
  const loaded = convert(
    { js: item, type: storedAs(element ?? 'Object') },
    element ?? 'Object',
    node,
  );
  const variable = scope.declare(name.text, type);
  const value = convert({ js: loaded, type: element ?? 'Object' }, type, node);
  const body = loopBody(node.parts[2], scope);
  return `for (${head}) { let ${variable} = ${value}; ${body} }`;
}

function switchStatement(node: Syntax, scope: Scope): string {
  const subject = expression(node.parts[1], scope);
  const type = primitiveOf(subject.type) ? 'int' : subject.type;
  const cases = node.parts[2].parts.map((part) => {
    if (part.kind !== 'SwitchLabel') {
      return part.kind === ':' ? '' : statement(part, scope);
    }
    if (part.find('default')) {
      return 'default:';
    }
    const [, label] = part.parts;
    const constant = isOuterType(type) ? member(scope, type, '', label.text) : undefined;
    return `case ${constant?.js ?? typed(label, type, scope)}:`;
  });
  // A variable that one case declares belongs to all, which `let` would not allow before its line
  // has run.
  const hoisted = cases.map((code) => code.replace(/^(\$at = \d+; )let /, '$1var '));
  return `switch ($r.present(${convert(subject, type, node)})) { ${hoisted.join('\n')} }`;
}

function guarded(resources: readonly Syntax[], block: Syntax, scope: Scope): string {
  if (resources.length === 0) {
    return statement(block, scope);
  }
  const [typeNode, name, , value] = resources[0].parts.filter(isCode);
  const type = scope.typeOf(typeNode);
  const opened = typed(value, type, scope);
  const variable = scope.declare(name.text, type);
  const close = scope.methodsOf(type, 'close').find(({ parameters }) => parameters.length === 0);
  return `{
    let ${variable} = ${opened};
    try ${guarded(resources.slice(1), block, scope)}
    finally { if (${variable} !== null) ${close?.call(variable, []) ?? ''}; }
  }`;
}

function tryStatement(node: Syntax, scope: Scope): string {
  const body = guarded(
    node.find('ResourceSpecification')?.all('Resource') ?? [],
    node.all('Block')[0],
    scope.inner(),
  );
  const clauses = node.all('CatchClause').map(({ parts: [, parameter, block] }) => {
    const types = parameter
      .all('CatchType')
      .flatMap(({ parts }) => parts.map((part) => scope.typeOf(part)));
    const inner = scope.inner();
    const variable = inner.declare(
      parameter.all('Definition')[0].text,
      types.length === 1 ? types[0] : 'Exception',
    );
    const test = types.map((type) => `$r.isInstance($error, '${type}')`).join(' || ');
    return `if (${test}) { let ${variable} = $error; ${statement(block, inner)} } else `;
  });
  const handled = `try ${body} catch ($thrown) {
    const $error = $r.exception($thrown);
    ${clauses.join('')}throw $error;
  }`;
  const last = node.find('FinallyClause')?.find('Block');
  if (!last) {
    return handled;
  }
  // It is left out after a refusal, which its `return` or `throw` would discard.
  return `{
    let $refused = false;
    try { ${handled} }
    catch ($thrown) { $refused = $r.isRefusal($thrown); throw $thrown; }
    finally { if (!$refused) { const $before = $at; ${statement(last, scope)} $at = $before; } }
  }`;
}

function otherConstructor(node: Syntax, scope: Scope): string {
  const { id, type } =
    scope.chain.find(({ owner }) => owner)?.owner ?? node.fail('there is no "this" here');
  return invoke(scope.methodsOf(type, '<init>'), { js: `$this${id}`, type }, node, scope, 'this')
    .js;
}

function bare(node: Syntax, scope: Scope): string {
  const [first, second, third] = node.parts.filter(isCode) as [Syntax, Syntax, Syntax | undefined];
  switch (node.kind) {
    case ';':
    case 'AssertStatement':
      return ';';
    case 'Block':
    case 'ConstructorBody': {
      const inner = scope.inner();
      return `{ ${node.parts.map((part) => statement(part, inner)).join('\n')} }`;
    }
    case 'ExplicitConstructorInvocation':
      if (first.kind === 'this') {
        return `${otherConstructor(node, scope)};`;
      }
      return node.find('ArgumentList')?.parts.length
        ? node.refuse('a constructor that calls super with arguments')
        : ';';
    case 'LocalVariableDeclaration':
      return `${declaration(node, scope)};`;
    case 'ExpressionStatement':
      return `${expression(first, scope).js};`;
    case 'IfStatement': {
      const [, , then, , otherwise] = node.parts as (Syntax | undefined)[];
      const test = typed(first, 'boolean', scope);
      const branch = (part?: Syntax): string => `{ ${part ? statement(part, scope.inner()) : ''} }`;
      return `if (${test}) ${branch(then)} else ${branch(otherwise)}`;
    }
    case 'WhileStatement':
      return `while (${typed(first, 'boolean', scope)}) ${loopBody(node.parts[2], scope)}`;
    case 'DoStatement': {
      const body = loopBody(node.parts[1], scope);
      return `do ${body} while (${typed(node.parts[3], 'boolean', scope)});`;
    }
    case 'ForStatement':
      return forLoop(node, scope.inner());
    case 'EnhancedForStatement':
      return forEach(node, scope.inner());
    case 'SwitchStatement':
      return switchStatement(node, scope.inner());
    case 'TryStatement':
    case 'TryWithResourcesStatement':
      return tryStatement(node, scope);
    case 'SynchronizedStatement':
      return bare(second, scope);
    case 'LabeledStatement':
      return `_${first.text}: ${bare(third ?? second, scope)}`;
    case 'BreakStatement':
    case 'ContinueStatement':
      return `${first.text}${second ? ` _${second.text}` : ''};`;
    case 'ReturnStatement':
      return `return ${first ? typed(first, scope.frame.returns, scope) : ''};`;
    case 'ThrowStatement':
      return `throw ${typed(first, 'Throwable', scope)};`;
    default:
      return node.refuse(
        `the Java construct "${node.text.split(/[{\n]/)[0].trim()}" within a method`,
      );
  }
}

/** `$at` tells an error its line. */
export function statement(node: Syntax, scope: Scope): string {
  const isBlock = node.kind === 'Block' || node.kind === 'ConstructorBody';
  const mark = isBlock ? '' : `$at = ${scope.unit.places.push(node.place) - 1}; `;
  return mark + (scope.unit.missing.past(() => bare(node, scope)) ?? '');
}
