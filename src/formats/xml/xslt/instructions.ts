/** Compiles the content of a template. */
import { DataError, KettleError, UnsupportedError } from '../../../core/errors';
import { isDeclaration, localName } from '../reader';
import type { TreeNode } from '../tree';
import { uriOf } from '../xpath/name-tests';
import { booleanOf, type Evaluate, stringOf } from '../xpath/values';
import { fullName, isText, required, words, XSL, xslName } from './documents';
import { compileNumber } from './numbering';
import {
  addAttribute,
  addCopy,
  addDeepCopy,
  addElement,
  addNode,
  addText,
  addUnescaped,
  newDocument,
} from './result';
import type { Scope, TextOf } from './scope';
import { sortedSelection } from './sorting';
import { type Arguments, type Instruction, NO_ARGUMENTS } from './state';

type Compile = (element: TreeNode, scope: Scope) => Instruction;

const NOTHING: Instruction = () => undefined;

function inTurn(parts: readonly Instruction[]): Instruction {
  if (parts.length === 1) {
    return parts[0];
  }
  return (out, node, position, size) => {
    for (const part of parts) {
      part(out, node, position, size);
    }
  };
}

export function compileBody(parent: TreeNode, outer: Scope): Instruction {
  let scope = outer;
  const parts = parent.children.map((child): Instruction => {
    const kind = xslName(child);
    if (kind !== 'variable' && kind !== 'param') {
      return compileNode(child, scope);
    }
    const name = fullName(required(child, 'name'), child);
    const valueOf = compileValue(child, scope);
    const { whole, locals } = scope;
    scope = scope.with(name);
    return (_out, node, position, size) => {
      const given = kind === 'param' ? whole.state.given.get(name) : undefined;
      whole.state.locals[locals.length] = given ?? valueOf(node, position, size);
    };
  });
  return inTurn(parts);
}

/** Of a variable or a parameter. */
export function compileValue(element: TreeNode, scope: Scope): Evaluate {
  const select = element.attribute('select');
  if (select !== undefined || element.children.length === 0) {
    return scope.expression(select ?? "''", element);
  }
  const body = compileBody(element, scope);
  return (node, position, size) => {
    const fragment = newDocument();
    body(fragment, node, position, size);
    return [fragment];
  };
}

function contentText(element: TreeNode, scope: Scope): TextOf {
  const valueOf = compileValue(element, scope);
  return (node, position, size) => stringOf(valueOf(node, position, size));
}

function argumentsOf(
  element: TreeNode,
  scope: Scope,
): (...context: Parameters<Evaluate>) => Arguments {
  const all = element.children
    .filter((child) => xslName(child) === 'with-param')
    .map(
      (child) => [fullName(required(child, 'name'), child), compileValue(child, scope)] as const,
    );
  if (all.length === 0) {
    return () => NO_ARGUMENTS;
  }
  return (...context) => new Map(all.map(([name, valueOf]) => [name, valueOf(...context)]));
}

/** A setting of XSLT's, which has that prefix on a literal element and none on one of its own. */
function xslAttribute(element: TreeNode, name: string): string | undefined {
  return xslName(element)
    ? element.attribute(name)
    : element.attributes.find((one) => one.uri === XSL && localName(one.name) === name)?.value;
}

export function attributeSets(element: TreeNode, { whole }: Scope): Instruction {
  const names = words(xslAttribute(element, 'use-attribute-sets'));
  return inTurn(names.map((name) => whole.attributeSet(fullName(name, element))));
}

/** The namespaces that a setting lists by their prefixes, here or further up. */
function listedNamespaces(element: TreeNode | undefined, setting: string): (string | undefined)[] {
  if (!element) {
    return [];
  }
  const prefixes = words(xslAttribute(element, setting));
  const own = prefixes.map((prefix) => element.namespaces.get(prefix.replace('#default', '')));
  return [...own, ...listedNamespaces(element.parent, setting)];
}

function compileLiteral(element: TreeNode, scope: Scope): Instruction {
  const { whole } = scope;
  const excluded = [
    XSL,
    ...listedNamespaces(element, 'exclude-result-prefixes'),
    ...listedNamespaces(element, 'extension-element-prefixes'),
  ];
  const namespaces = [...element.namespaces]
    .filter(([, uri]) => !excluded.includes(uri))
    .map(([prefix, uri]) => [prefix, whole.aliasOf(uri)] as const);
  // Kettle's processor writes them from the last to the first.
  const attributes = element.attributes
    .filter(({ name, uri }) => !isDeclaration(name) && uri !== XSL)
    .reverse()
    .map(({ name, uri, value }): Instruction => {
      const textOf = scope.valueTemplate(value, element);
      const resultUri = whole.aliasOf(uri);
      return (out, node, at, size) => addAttribute(out, name, resultUri, textOf(node, at, size));
    });
  const content = inTurn([
    attributeSets(element, scope),
    ...attributes,
    compileBody(element, scope),
  ]);
  const uri = whole.aliasOf(element.uri);
  return (out, node, position, size) =>
    content(addElement(out, element.name, uri, namespaces), node, position, size);
}

/** The name and namespace that xsl:element or xsl:attribute asks for. */
function computedName(
  element: TreeNode,
  scope: Scope,
  defaultUri: string,
): (...context: Parameters<Evaluate>) => [name: string, uri: string] {
  const nameOf = scope.valueTemplate(required(element, 'name'), element);
  const hasNamespace = element.attribute('namespace') !== undefined;
  const namespaceOf = scope.setting(element, 'namespace');
  return (...context) => {
    const name = nameOf(...context);
    const uri = hasNamespace
      ? namespaceOf(...context)
      : uriOf(name, element.namespaces) || defaultUri;
    return [name, uri];
  };
}

function textAdder(element: TreeNode): (out: TreeNode, text: string) => void {
  return element.attribute('disable-output-escaping') === 'yes' ? addUnescaped : addText;
}

function conditional(branches: readonly TreeNode[], scope: Scope): Instruction {
  const compiled = branches.map((branch) => ({
    test: scope.expression(
      xslName(branch) === 'otherwise' ? '1' : required(branch, 'test'),
      branch,
    ),
    body: compileBody(branch, scope),
  }));
  return (out, node, at, size) =>
    compiled.find(({ test }) => booleanOf(test(node, at, size)))?.body(out, node, at, size);
}

export const INSTRUCTIONS = new Map<string, Compile>(
  Object.entries<Compile>({
    'apply-templates'(element, scope) {
      const select = scope.expression(element.attribute('select') ?? 'node()', element);
      const nodesOf = sortedSelection(select, element, scope);
      const mode = fullName(element.attribute('mode') ?? '', element);
      const given = argumentsOf(element, scope);
      return (out, ...context) =>
        scope.whole.apply(out, nodesOf(...context), mode, given(...context));
    },
    'apply-imports': (_element, { whole }) => whole.applyImports,
    'call-template'(element, scope) {
      const { whole } = scope;
      const body = whole.named(fullName(required(element, 'name'), element));
      const given = argumentsOf(element, scope);
      return (out, node, at, size) =>
        whole.state.call(given(node, at, size), whole.state.rule, () => body(out, node, at, size));
    },
    'for-each'(element, scope) {
      const select = scope.expression(required(element, 'select'), element);
      const nodesOf = sortedSelection(select, element, scope);
      const body = compileBody(element, scope);
      return (out, ...context) =>
        nodesOf(...context).forEach((node, at, all) => body(out, node, at + 1, all.length));
    },
    if: (element, scope) => conditional([element], scope),
    choose: (element, scope) => conditional(element.children, scope),
    'value-of'(element, scope) {
      const select = scope.expression(required(element, 'select'), element);
      const add = textAdder(element);
      return (out, node, at, size) => add(out, stringOf(select(node, at, size)));
    },
    text(element) {
      const add = textAdder(element);
      const { text } = element;
      return (out) => add(out, text);
    },
    number: compileNumber,
    element(element, scope) {
      const nameOf = computedName(element, scope, element.namespaces.get('') ?? '');
      const content = inTurn([attributeSets(element, scope), compileBody(element, scope)]);
      return (out, ...context) => content(addElement(out, ...nameOf(...context)), ...context);
    },
    attribute(element, scope) {
      const nameOf = computedName(element, scope, '');
      const textOf = contentText(element, scope);
      return (out, ...context) => addAttribute(out, ...nameOf(...context), textOf(...context));
    },
    comment(element, scope) {
      const textOf = contentText(element, scope);
      return (out, ...context) =>
        addNode(out, 'comment', '', textOf(...context).replace(/-(?=-|$)/g, '- '));
    },
    'processing-instruction'(element, scope) {
      const nameOf = scope.valueTemplate(required(element, 'name'), element);
      const textOf = contentText(element, scope);
      return (out, ...context) =>
        addNode(out, 'instruction', nameOf(...context), textOf(...context).replaceAll('?>', '? >'));
    },
    copy(element, scope) {
      const content = inTurn([attributeSets(element, scope), compileBody(element, scope)]);
      return (out, node, position, size) => {
        const copy = addCopy(out, node);
        if (copy) {
          content(copy, node, position, size);
        }
      };
    },
    'copy-of'(element, scope) {
      const select = scope.expression(required(element, 'select'), element);
      return (out, ...context) => {
        const value = select(...context);
        if (typeof value === 'object') {
          value.forEach((node) => addDeepCopy(out, node));
        } else {
          addText(out, stringOf(value));
        }
      };
    },
    message(element, scope) {
      const textOf = contentText(element, scope);
      return (_out, ...context) => {
        if (element.attribute('terminate') === 'yes') {
          throw new DataError(`it ends with the message: ${textOf(...context)}`);
        }
        scope.whole.message(textOf(...context));
      };
    },
    // The elements around these deal with them.
    sort: () => NOTHING,
    fallback: () => NOTHING,
  }),
);

function compileNode(node: TreeNode, scope: Scope): Instruction {
  if (isText(node)) {
    return (out) => addText(out, node.value);
  }
  const kind = xslName(node);
  const isExtension = listedNamespaces(node, 'extension-element-prefixes').includes(node.uri);
  if (kind === undefined && !isExtension) {
    return compileLiteral(node, scope);
  }
  const compile = INSTRUCTIONS.get(kind ?? '');
  const fallback = node.children.find((child) => xslName(child) === 'fallback');
  if (compile) {
    return compile(node, scope);
  }
  if (fallback) {
    return compileBody(fallback, scope);
  }
  throw isExtension
    ? new UnsupportedError(`the extension element ${node.name} is not supported`)
    : new KettleError(`XSLT 1.0 has no instruction ${node.name}`);
}
