/** Turns a script into the code that runs, line for line. */
import type { AnyNode, TryStatement } from 'acorn';
import { refusalAt } from '../java/refusals';
import { Edits } from './edits';
import { callOf, type Script, unbracketed } from './parse';
import { keepKeyOrder } from './rewrite-keys';
import { rewriteRegExp } from './rewrite-regexps';

/** The built-in functions that wait for the network. */
const WAITING = ['fireToDB', 'sendMail', 'resolveIP'];

/** The global functions that wait: those built in, and those of the scripts that call one. */
export function waitingNames(scripts: readonly Script[]): Set<string> {
  const declared = scripts.flatMap((script) => script.declared);
  const waiting = new Set(WAITING.filter((name) => !declared.includes(name)));
  const used = new Set<string>();
  for (const name of waiting) {
    for (const script of scripts) {
      for (const { node, role } of script.uses.values()) {
        if (node.name !== name || role !== 'read') {
          continue;
        }
        const parent = script.parentOf(node);
        const around = script.functionAround(node);
        const isCall = parent?.type === 'CallExpression' && parent.callee === node;
        if (
          !isCall ||
          (around &&
            !(around.type === 'FunctionDeclaration' && around.id && script.uses.has(around.id)))
        ) {
          throw refusalAt(
            script.placeOf(node),
            `${name} waits for a server, so it is supported only when called by name, ` +
              'from the script itself or from a function that is declared at its top',
          );
        }
        used.add(name);
        if (around?.id) {
          waiting.add(around.id.name);
          used.add(around.id.name);
        }
      }
    }
  }
  return used;
}

export interface Form {
  /**
   * The code becomes the body of a function, and its global variables must not become that
   * function's own.
   */
  readonly asFunction: boolean;
  readonly waiting: ReadonlySet<string>;
  /** It tells of each key that it sets. */
  readonly keepsOrder: boolean;
  /** The line of the compiled code before its first. A text for `eval` has none. */
  readonly lineOffset: number | undefined;
}

function hoist(script: Script, node: AnyNode, edits: Edits): string {
  const parent = script.parentOf(node);
  if (node.type === 'FunctionDeclaration' && node.id) {
    const { name } = node.id;
    if (parent?.type !== 'Program') {
      edits.wrap(node, `${name} = `, ';');
    } else {
      edits.replace(node.id.start, node.id.end, `$_${name}`);
    }
    return parent?.type === 'Program' ? `${name} = $_${name};` : '';
  }
  if (node.type !== 'VariableDeclaration' || node.kind !== 'var') {
    return '';
  }
  const inLoopHead =
    parent && parent.type.startsWith('For') && (parent as { body?: unknown }).body !== node;
  edits.replace(node.start, node.declarations[0].start, '');
  const { end } = node.declarations[node.declarations.length - 1];
  if (!inLoopHead) {
    edits.wrap({ start: node.start, end }, 'void (', end === node.end ? ');' : ')');
  }
  return '';
}

/** A refusal passes by `catch`, and by `finally`, whose `return` or `throw` would discard it. */
function keepRefusals({ block, handler, finalizer }: TryStatement, edits: Edits): void {
  const noting = ' catch ($thrown) { throw $rt.caught($thrown); } }';
  if (handler) {
    edits.wrap(block, '{ try ', noting);
    edits.wrap(handler.body, '{ $rt.unlessRefused(); ', ' }');
  }
  if (finalizer) {
    edits.wrap(handler?.body ?? block, '{ try ', noting);
    edits.wrap(finalizer, '{ $rt.unlessRefused(); ', ' }');
  }
}

/** Code that a script makes while it runs is rewritten too. */
function rewriteEvaluation(script: Script, node: AnyNode, edits: Edits): void {
  const name = script.uses.get(node)?.node.name;
  const call = name && !script.declared.includes(name) ? callOf(script, node) : undefined;
  if (name === 'eval' && call?.arguments.length) {
    edits.wrap(call.arguments[0], '$rt.code(', ')');
  } else if (name === 'Function' && call) {
    edits.replace(node.start, node.end, '$rt.Function');
  }
}

const isLiteral = (node: AnyNode): boolean => unbracketed(node).type === 'Literal';

export function rewrite(script: Script, form: Form): string {
  const { asFunction, waiting, keepsOrder, lineOffset } = form;
  const lineOf = (node: AnyNode): number | undefined =>
    lineOffset === undefined ? undefined : lineOffset + script.lineOf(node);
  const edits = new Edits(script.text);
  let prologue = '';
  for (const node of script.nodes) {
    if (/^(For(In|Of)?|While|DoWhile)Statement$/.test(node.type)) {
      edits.wrap((node as { body: AnyNode }).body, '{ $rt.turn(); ', ' }');
    } else if (node.type === 'ThrowStatement') {
      edits.wrap(node.argument, ` $rt.thrown(${lineOf(node)}, (`, '))');
    } else if (node.type === 'TryStatement') {
      keepRefusals(node, edits);
    } else if (
      node.type === 'BinaryExpression' &&
      /^[=!]=$/.test(node.operator) &&
      !isLiteral(node.left) &&
      !isLiteral(node.right)
    ) {
      edits.replace(node.left.end, node.right.start, ', ');
      edits.wrap(node, `${node.operator === '!=' ? '!' : ' '}$rt.equal(`, ')');
    } else if (
      node.type === 'CallExpression' &&
      waiting.has(script.uses.get(node.callee)?.node.name ?? '')
    ) {
      // The call in front keeps a line without a semicolon from taking the brackets for its
      // arguments.
      edits.wrap(node, ` $rt.resumed(await $rt.pending(${lineOf(node)}, `, '))');
    } else if (
      node.type === 'FunctionDeclaration' &&
      node.id &&
      script.uses.has(node.id) &&
      waiting.has(node.id.name)
    ) {
      edits.wrap(node, 'async ', '');
    }
    rewriteEvaluation(script, node, edits);
    prologue += rewriteRegExp(script, node, edits, `$regExp${lineOffset ?? ''}_`);
    if (keepsOrder) {
      keepKeyOrder(node, edits);
    }
    if (asFunction && /Declaration$/.test(node.type) && !script.functionAround(node)) {
      prologue += hoist(script, node, edits);
    }
  }
  return prologue + edits.toString();
}
