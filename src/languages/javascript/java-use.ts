/** Finds, without running a script, the Java classes and members that it names and that we lack. */
import type { AnyNode, CallExpression, NewExpression } from 'acorn';
import { JvmClass } from '../java/bridge/jvm-class';
import { classRefusal, findJvmClass } from '../java/bridge/lookup';
import {
  allClasses,
  CONSTRUCTOR,
  findClass,
  findType,
  isOuterType,
  type JavaClass,
  type JavaType,
} from '../java/classes';
import { lacking, realMember, refusalAt } from '../java/refusals';
import '../java/library';
import { writtenNames } from './analysis';
import { importedPaths } from './importers';
import { PACKAGE_ROOTS } from './java-objects';
import { memberName, type Script, unbracketed } from './parse';
import { GLOBAL_NAMES } from './standard/members';

/** A package or class by its `path`, or an object. */
type Known =
  | { readonly path: string; readonly javaClass?: JavaClass }
  | { readonly instance: JavaClass }
  | undefined;

const hasClassesIn = (path: string): boolean =>
  allClasses().some(({ fullName }) => fullName.startsWith(`${path}.`));
const isClassName = (name: string): boolean => /^[A-Z]/.test(name.slice(name.lastIndexOf('.') + 1));

export function isImport(node: AnyNode | undefined): node is CallExpression | NewExpression {
  return (
    (node?.type === 'CallExpression' || node?.type === 'NewExpression') &&
    node.callee.type === 'Identifier' &&
    /^(import(Package|Class)|JavaImporter)$/.test(node.callee.name)
  );
}

/** Whether it leads to classes of ours. A name such as `org` alone may as well be a field. */
export function isPackage(path: string): boolean {
  return path === '' || (!/^(org|com|net|edu)$/.test(path) && hasClassesIn(path));
}

function assignedBy(node: AnyNode | undefined): AnyNode | null | undefined {
  if (node?.type === 'VariableDeclarator') {
    return node.init;
  }
  return node?.type === 'AssignmentExpression' ? node.right : undefined;
}

/** Throws a refusal where it meets what we lack. */
export class Inference {
  private readonly written: Set<string>;
  /** What the global variables that are set just once are set to. */
  private readonly values = new Map<string, [Script, AnyNode] | undefined>();
  private readonly imports: string[] = [];
  private readonly open = new Set<AnyNode>();

  constructor(
    scripts: readonly Script[],
    private readonly given: Readonly<Record<string, JavaType>>,
  ) {
    this.written = writtenNames(scripts);
    for (const script of scripts) {
      for (const { node, role } of script.uses.values()) {
        const parent = script.parentOf(node);
        if (isImport(parent) && parent.callee === node) {
          this.imports.push(
            ...parent.arguments.map(({ start, end }) =>
              script.text.slice(start, end).replace(/^Packages\.|\s/g, ''),
            ),
          );
        }
        if (role !== 'write' && role !== 'update') {
          continue;
        }
        const value = role === 'write' ? assignedBy(parent) : undefined;
        this.values.set(
          node.name,
          value && !this.values.has(node.name) ? [script, value] : undefined,
        );
      }
    }
  }

  of(script: Script, node: AnyNode): Known {
    if (this.open.has(node)) {
      return undefined;
    }
    this.open.add(node);
    try {
      return this.infer(script, unbracketed(node));
    } finally {
      this.open.delete(node);
    }
  }

  private infer(script: Script, node: AnyNode): Known {
    const refuse = (what: string): never => {
      throw refusalAt(script.placeOf(node), lacking(what));
    };
    if (node.type === 'Identifier') {
      return script.uses.has(node) ? this.global(script, node, refuse) : undefined;
    }
    const name = memberName(node);
    if (name && node.type === 'MemberExpression') {
      const owner = this.of(script, node.object);
      if (!owner || 'instance' in owner) {
        return undefined;
      }
      const path = owner.path ? `${owner.path}.${name}` : name;
      const isMember = [name, `$${name}`].some((key) => owner.javaClass?.methods.has(key));
      const javaClass = findClass(path) ?? (isMember ? undefined : findJvmClass(path));
      if (javaClass) {
        return { path, javaClass };
      }
      if (owner.javaClass) {
        return isMember || owner.javaClass.constants.has(name)
          ? undefined
          : refuse(`the Java member ${path}`);
      }
      // `org.Name` may be a field and its member, but `org.pentaho.Name` is a class.
      if (isClassName(path) && !hasClassesIn(path) && owner.path.includes('.')) {
        throw classRefusal(path, script.placeOf(node));
      }
      return { path };
    }
    if (node.type !== 'CallExpression' && node.type !== 'NewExpression') {
      return undefined;
    }
    const callee = unbracketed(node.callee);
    const target = this.of(script, callee);
    if (target && 'path' in target) {
      if (target.javaClass) {
        return target.javaClass.methods.has(CONSTRUCTOR)
          ? { instance: target.javaClass }
          : refuse(`new ${target.path}`);
      }
      if (/^(Packages|javax?)\./.test(script.text.slice(callee.start, callee.end))) {
        throw classRefusal(target.path.replace(/(?<=\.[A-Z]\w*)\..*/, ''), script.placeOf(node));
      }
      return undefined;
    }
    const called = memberName(callee);
    const owner =
      called && callee.type === 'MemberExpression' ? this.of(script, callee.object) : undefined;
    const javaClass = owner && ('instance' in owner ? owner.instance : owner.javaClass);
    // What the JVM gives has all the members of its real class.
    if (!called || !javaClass || javaClass instanceof JvmClass) {
      return undefined;
    }
    const returns = new Set(javaClass.methods.get(called)?.map((method) => method.returns));
    if (returns.size > 0) {
      return returns.size === 1 ? instanceOf([...returns][0]) : undefined;
    }
    const isPossible = allClasses().some(
      (other) => other.isA(javaClass.name) && other.methods.has(called),
    );
    // A call of what Java lacks too fails when it runs, and the script may catch that.
    return isPossible || !realMember(javaClass, called)
      ? undefined
      : refuse(`the Java method ${called} of ${javaClass.fullName}`);
  }

  private global(
    script: Script,
    node: AnyNode & { name: string },
    refuse: (what: string) => never,
  ): Known {
    const { name } = node;
    const value = this.values.get(name);
    if (this.written.has(name)) {
      return value && this.of(...value);
    }
    if (Object.hasOwn(this.given, name)) {
      return instanceOf(this.given[name]);
    }
    if (name === 'Packages' || PACKAGE_ROOTS.includes(name)) {
      return { path: name === 'Packages' ? '' : name };
    }
    if (name === 'JavaAdapter') {
      refuse('JavaAdapter');
    }
    if (this.imports.length === 0 || GLOBAL_NAMES.has(name)) {
      return undefined;
    }
    const paths = importedPaths(this.imports, name);
    const path = paths.find(findClass) ?? paths.find(findJvmClass);
    if (path) {
      return { path, javaClass: findClass(path) ?? findJvmClass(path) };
    }
    const parent = script.parentOf(node);
    if (parent?.type === 'NewExpression' && parent.callee === node) {
      const shown = `${name} (from ${this.imports.join(', ')})`;
      throw classRefusal(shown, script.placeOf(node), paths);
    }
    return undefined;
  }
}

function instanceOf(type: JavaType): Known {
  const instance = type === 'Object' || isOuterType(type) ? undefined : findType(type);
  return instance && { instance };
}
