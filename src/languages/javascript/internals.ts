/** acorn, and the parts of its parser that its declarations leave out. Its version is pinned. */
import type * as Acorn from 'acorn';
import { MissingDependencyError } from '../../core/errors';
import { requirePackage } from '../../core/require-package';

type Node = Acorn.Node;

/** What a plug-in builds on. */
export interface Internals {
  input: string;
  pos: number;
  start: number;
  end: number;
  lastTokEnd: number;
  type: Acorn.TokenType;
  value: unknown;
  exprAllowed: boolean;
  parse(): Acorn.Program;
  next(): void;
  strictDirective(at: number): boolean;
  eat(type: Acorn.TokenType): boolean;
  expect(type: Acorn.TokenType): void;
  semicolon(): void;
  raise(at: number, message: string): never;
  startNodeAt(at: number): Node;
  finishNode(node: Node, type: string): Node;
  finishToken(type: Acorn.TokenType, value: unknown): void;
  getTokenFromCode(code: number): void;
  parseBlock(): Node;
  parseIdent(): Acorn.Identifier;
  parseExpression(): Node;
  parseExprAtom(...rest: unknown[]): Node;
  parseSubscript(base: Node, start: number, ...rest: unknown[]): Node;
  parseStatement(context: unknown, topLevel: boolean, ...rest: unknown[]): Node;
  parseForStatement(node: Node): Acorn.ForInStatement;
  parseTryStatement(node: Node): Node;
  parseVar(node: Node, isFor: boolean, kind: string, ...rest: unknown[]): Node;
  parseFunctionBody(node: Node, isArrow: boolean, ...rest: unknown[]): void;
}

export const acorn = (): typeof Acorn => requirePackage('acorn');

export type ParserClass = new (options: Acorn.Options, input: string) => Internals;

const MEMBERS: readonly (keyof Internals)[] = [
  'input',
  'pos',
  'start',
  'end',
  'lastTokEnd',
  'type',
  'value',
  'exprAllowed',
  'parse',
  'next',
  'strictDirective',
  'eat',
  'expect',
  'semicolon',
  'raise',
  'startNodeAt',
  'finishNode',
  'finishToken',
  'getTokenFromCode',
  'parseBlock',
  'parseIdent',
  'parseExpression',
  'parseExprAtom',
  'parseSubscript',
  'parseStatement',
  'parseForStatement',
  'parseTryStatement',
  'parseVar',
  'parseFunctionBody',
];

let checked: ParserClass | undefined;

/** Fails if a member is gone, as a plug-in that is never called would misread scripts. */
export function parserClass(): ParserClass {
  if (checked) {
    return checked;
  }
  const { Parser, version } = acorn();
  const found = Parser as unknown as ParserClass;
  const sample = new found({ ecmaVersion: 5 }, '');
  const missing = MEMBERS.find((name) => !(name in sample));
  if (missing) {
    throw new MissingDependencyError(
      `acorn ${version} lacks "${missing}"; install the version that package.json names`,
    );
  }
  checked = found;
  return found;
}
