/** Finds, without running scripts, the built-in functions and Java methods that they may call. */
import type { AnyNode } from 'acorn';
import { isRefusal } from '../../core/errors';
import type { Traits } from '../../core/model/traits';
import { JvmClass } from '../java/bridge/jvm-class';
import { classNamed, type JavaClass, type JavaType } from '../java/classes';
import { type Call, type Flag, traitsOfCalls, UNKNOWN_CALL } from '../java/effects';
import { MissingClasses } from '../java/missing-classes';
import { constructorCalls, type Mention, reachableCalls } from '../java/reach';
import { Inference, isImport, isPackage } from './java-use';
import {
  callOf,
  literalText,
  memberName,
  type Script,
  ScriptSyntaxError,
  unbracketed,
} from './parse';

/** What the scripts find in their global scope. */
export interface Surroundings {
  /** The names that hold Java objects, with their classes. */
  readonly objects: Readonly<Record<string, JavaType>>;
  readonly functions?: ReadonlyMap<string, { readonly flag?: Flag }>;
}

/** The tab that each call of LoadScriptFromTab names; undefined where that is computed. */
export function loadedTabs(script: Script): (string | undefined)[] {
  return [...script.uses.values()]
    .filter(({ node, role }) => node.name === 'LoadScriptFromTab' && role === 'read')
    .flatMap(({ node }) => callOf(script, node)?.arguments.map(literalText) ?? [undefined]);
}

class CallFinder {
  private readonly calls: Call[] = [];
  private readonly mentions: Mention[] = [];
  private readonly classes = new Set<JavaClass>();
  private readonly inference: Inference;
  /** The scripts have functions or variables of their own by these names. */
  private readonly declared: ReadonlySet<string>;
  private readonly holdsScope: boolean;
  private readonly hasWith: boolean;

  constructor(
    private readonly scripts: readonly Script[],
    private readonly surroundings: Surroundings,
  ) {
    this.inference = new Inference(scripts, surroundings.objects);
    this.declared = new Set(
      scripts.flatMap(({ tree }) =>
        tree.body.flatMap((node) => (node.type === 'FunctionDeclaration' ? [node.id.name] : [])),
      ),
    );
    const nodes = scripts.flatMap((script) => script.nodes);
    this.holdsScope = nodes.some(({ type }) => type === 'ThisExpression');
    this.hasWith = nodes.some(({ type }) => type === 'WithStatement');
  }

  find(): Call[] {
    const missing = new MissingClasses();
    for (const script of this.scripts) {
      if (loadedTabs(script).includes(undefined)) {
        this.calls.push(UNKNOWN_CALL);
      }
      for (const node of script.nodes) {
        missing.past(() => {
          this.noteJava(script, node);
          this.noteName(script, node);
        });
      }
    }
    missing.refuseAny();
    const given = Object.values(this.surroundings.objects).map(classNamed);
    return [...this.calls, ...reachableCalls([...given, ...this.classes], this.mentions)];
  }

  /** A class or package that the node stands for. */
  private noteJava(script: Script, node: AnyNode): void {
    const known = this.inference.of(script, node);
    if (!known || !('path' in known) || node.type === 'ParenthesizedExpression') {
      return;
    }
    const call = callOf(script, node);
    const isHandedOn = !call && !this.isFollowed(script, node);
    if (known.javaClass instanceof JvmClass) {
      this.calls.push(known.javaClass.use);
    } else if (known.javaClass) {
      this.classes.add(known.javaClass);
      if (call || isHandedOn) {
        this.calls.push(...constructorCalls(known.javaClass, call?.arguments.length));
      }
    } else if (isHandedOn && isPackage(known.path)) {
      this.calls.push(UNKNOWN_CALL);
    }
  }

  /** Whether the inference sees all that is done with the node's value. */
  private isFollowed(script: Script, node: AnyNode): boolean {
    const parent = script.parentOf(node);
    switch (parent?.type) {
      case 'MemberExpression':
      case 'BinaryExpression':
      case 'UnaryExpression':
        return true;
      case 'VariableDeclarator':
        return this.inference.of(script, parent.id) !== undefined;
      case 'AssignmentExpression':
        return this.inference.of(script, parent.left) !== undefined;
      default:
        return isImport(parent);
    }
  }

  /** A function or method that the node names. */
  private noteName(script: Script, node: AnyNode): void {
    const call = callOf(script, node);
    const subject = literalText(call?.arguments[0]);
    const use = script.uses.get(node);
    if (use?.role === 'read') {
      this.noteFunction(use.node.name, call !== undefined, subject);
      if (this.hasWith) {
        this.mentions.push({ name: use.node.name, subject });
      }
    }
    if (node.type !== 'MemberExpression') {
      return;
    }
    const name = memberName(node);
    if (name !== undefined) {
      const getter = `get${name.charAt(0).toUpperCase()}${name.slice(1)}`;
      this.mentions.push({ name, subject }, { name: getter });
      // `this` may be the global scope, whose members the functions are.
      if (this.holdsScope) {
        this.noteFunction(name, call !== undefined, subject);
      }
      return;
    }
    const known = this.inference.of(script, node.object);
    const isJava = known && ('instance' in known || known.javaClass || isPackage(known.path));
    const isScope =
      unbracketed(node.object).type === 'ThisExpression' && !script.functionAround(node);
    if (isJava || isScope || (call && this.holdsScope)) {
      this.calls.push(UNKNOWN_CALL);
    } else if (call) {
      this.mentions.push({});
    }
  }

  private noteFunction(name: string, isCalled: boolean, subject: string | undefined): void {
    if (this.declared.has(name)) {
      return;
    }
    if (name === 'eval' || name === 'LoadScriptFile' || (name === 'Function' && isCalled)) {
      this.calls.push(UNKNOWN_CALL);
    }
    const flag = this.surroundings.functions?.get(name)?.flag;
    if (flag) {
      this.calls.push({ name, flags: [flag], subject });
    }
  }
}

/** Throws a refusal if they name Java that we lack. */
export function callsOfScripts(scripts: readonly Script[], surroundings: Surroundings): Call[] {
  return new CallFinder(scripts, surroundings).find();
}

/** Scripts that are refused or do not compile call nothing. Any other error is thrown on. */
export function traitsOfFaulty(error: unknown): Traits {
  if (isRefusal(error) || error instanceof ScriptSyntaxError) {
    return traitsOfCalls([], 'run');
  }
  throw error;
}
