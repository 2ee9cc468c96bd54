/**
 * Rewrites what only Rhino reads (`for each`, guarded `catch`, E4X) as standard JavaScript on the
 * same lines.
 */
import type * as Acorn from 'acorn';
import { Edits } from './edits';
import { acorn, parserClass, type ParserClass } from './internals';

type Node = Acorn.Node;

const NAME = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$]*`;
const XML_STEP = new RegExp(
  String.raw`\.(\.?)\s*(@?)(?:(${NAME}|\*)::)?(${NAME}|\*|(?<=@|::)(?=\[))`,
  'uy',
);
const XML_PART = /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<\?[^]*?\?>|<\/|\/>|[<>{]|[^<>{/"']+|[^]/y;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function parserFor(edits: Edits): ParserClass {
  const { tokTypes: tokens } = acorn();
  return class extends parserClass() {
    private filters = 0;

    override getTokenFromCode(code: number): void {
      const attribute =
        code === 64 && matchAt(new RegExp(`@(${NAME}|\\*)`, 'uy'), this.input, this.pos);
      if (!attribute) {
        return super.getTokenFromCode(code);
      }
      this.pos += attribute[0].length;
      this.finishToken(tokens.name, attribute[0]);
    }

    /** Rhino has no strict mode. */
    override strictDirective(): boolean {
      return false;
    }

    override parseStatement(context: unknown, topLevel: boolean, ...rest: unknown[]): Node {
      const { start } = this;
      const setting =
        this.type === tokens._default &&
        matchAt(/default\s+xml\s+namespace\s*=/y, this.input, start);
      if (!setting) {
        if (this.type === tokens.string && this.value === 'use strict') {
          edits.replace(start, this.end, '"use\\x20strict"');
        }
        // A script runs once for each row, in one scope.
        if (topLevel && matchAt(/let\s+[\w$]/y, this.input, start)) {
          edits.replace(start, start + 3, 'var');
        }
        return super.parseStatement(context, topLevel, ...rest);
      }
      edits.replace(start, start + setting[0].length, 'XML.defaultNamespace =');
      this.skipTo(start + setting[0].length);
      this.parseExpression();
      this.semicolon();
      return this.finishNode(this.startNodeAt(start), 'EmptyStatement');
    }

    /** Rhino's `const` belongs to its function, as a `var` does. */
    override parseVar(node: Node, isFor: boolean, kind: string, ...rest: unknown[]): Node {
      if (kind === 'const') {
        edits.replace(node.start, node.start + 5, 'var');
      }
      return super.parseVar(node, isFor, kind === 'const' ? 'var' : kind, ...rest);
    }

    override parseForStatement(node: Node): Acorn.ForInStatement {
      const isEach = matchAt(/for(\s|\/\*[^]*?\*\/|\/\/.*)+each\b/y, this.input, this.start);
      if (!isEach) {
        return super.parseForStatement(node);
      }
      this.next();
      edits.replace(this.start, this.end, '');
      const loop = super.parseForStatement(node);
      if (loop.type !== 'ForInStatement') {
        this.raise(node.start, '"for each" needs "in"');
      }
      edits.replace(loop.left.end, loop.right.start, ' of ');
      edits.wrap(loop.right, '$rt.each((', '))');
      return loop;
    }

    /** Each clause with a condition becomes an `if` whose `else` throws on to the next. */
    override parseTryStatement(node: Node): Node {
      const { start } = this;
      if (!/catch\s*\(\s*[\w$]+\s+if\b/.test(this.input.slice(start))) {
        return super.parseTryStatement(node);
      }
      this.next();
      this.parseBlock();
      const first = this.start;
      let closing = '';
      for (let guarded = false; this.type === tokens._catch;) {
        const head = this.start;
        this.next();
        this.expect(tokens.parenL);
        const { name } = this.parseIdent();
        const opening = head === first ? 'catch ($error) {' : ' else';
        if (head !== first && !guarded) {
          this.raise(head, 'a "catch" without a condition must be the last');
        }
        guarded = this.eat(tokens._if);
        edits.replace(
          head,
          this.lastTokEnd,
          `${opening} try { throw $error } catch (${name}) { if (${guarded ? '' : 'true'}`,
        );
        if (guarded) {
          this.parseExpression();
        }
        this.expect(tokens.parenR);
        this.parseBlock();
        closing += '}';
      }
      if (closing) {
        edits.wrap({ start: first, end: this.lastTokEnd }, '', ` else throw $error; ${closing}}`);
      }
      if (this.eat(tokens._finally)) {
        this.parseBlock();
      } else if (!closing) {
        this.raise(start, 'Missing catch or finally clause');
      }
      return this.finishNode(node, 'TryStatement');
    }

    /** `function (x) x * 2` */
    override parseFunctionBody(node: Node, isArrow: boolean, ...rest: unknown[]): void {
      if (isArrow || this.type === tokens.braceL) {
        return super.parseFunctionBody(node, isArrow, ...rest);
      }
      super.parseFunctionBody(node, true, ...rest);
      edits.wrap((node as Acorn.Function).body, '{ return (', '); }');
    }

    override parseSubscript(base: Node, start: number, ...rest: unknown[]): Node {
      if (this.type !== tokens.dot) {
        return super.parseSubscript(base, start, ...rest);
      }
      const dot = this.start;
      if (matchAt(/\.\s*\(/y, this.input, dot)) {
        return this.parseXmlFilter(start);
      }
      const [whole, deep, at, space, name] = matchAt(XML_STEP, this.input, dot) ?? [];
      if (!whole || !(deep || at || space || name === '*')) {
        return super.parseSubscript(base, start, ...rest);
      }
      const [open, close] = deep ? ['.descendants(', ')'] : ['[', ']'];
      const prefix =
        space && space !== '*' ? `"${at}{" + ${space} + "}` : `"${at}${space ? '{*}' : ''}`;
      edits.replace(
        dot,
        dot + whole.length,
        name ? `${open}${prefix}${name}"${close}` : `${open}${prefix}" + `,
      );
      this.skipTo(dot + whole.length);
      if (!name) {
        edits.wrap(this.parseExprAtom(), '', close);
      }
      return this.finishNode(
        Object.assign(this.startNodeAt(start), { property: {} }),
        'MemberExpression',
      );
    }

    override parseExprAtom(...rest: unknown[]): Node {
      if (this.type === tokens.relational && this.value === '<') {
        return this.parseXmlLiteral();
      }
      if (this.type === tokens.name && this.input[this.start] === '@') {
        if (this.filters === 0) {
          this.raise(this.start, 'Unexpected character "@"');
        }
        edits.replace(this.start, this.end, `$node["${String(this.value)}"]`);
      }
      return super.parseExprAtom(...rest);
    }

    private skipTo(at: number): void {
      this.pos = this.end = at;
      // What follows is read as it would be after a name, so a slash divides.
      this.type = tokens.name;
      this.exprAllowed = false;
      this.next();
    }

    private parseXmlFilter(start: number): Node {
      edits.replace(this.start, this.end, '.$filter');
      this.next();
      this.filters++;
      const condition = this.parseExprAtom();
      this.filters--;
      edits.wrap(condition, '(function ($node, $names) { with ($names) return ', '; })');
      return this.finishNode(this.startNodeAt(start), 'CallExpression');
    }

    /** Becomes the concatenation of its text and its `{expressions}`. */
    private parseXmlLiteral(): Node {
      const { start, input } = this;
      let at = start;
      let textFrom = start;
      let depth = 0;
      let tag = '';
      let quote = '';
      const flush = (to: number, before: string, after: string): void => {
        const isFirst = textFrom === start;
        const text = input.slice(textFrom + (isFirst ? 0 : 1), to - before.length);
        const opening = isFirst ? 'XML.$literal(' : ')) + ';
        edits.replace(textFrom, to, opening + JSON.stringify(text) + after);
      };
      do {
        const [part] =
          matchAt(XML_PART, input, at) ?? this.raise(start, 'an XML literal is not closed');
        if (tag && (part === quote || (!quote && /^["']$/.test(part)))) {
          quote = quote ? '' : part;
        } else if (!quote && (part === '<' || part === '</')) {
          tag = part;
        } else if (!quote && tag && (part === '>' || part === '/>')) {
          if (tag === '</') {
            depth--;
          } else if (part === '>') {
            depth++;
          }
          tag = '';
        } else if (!quote && part === '{') {
          const inTag = /=\s*$/.test(input.slice(textFrom, at)) ? 'attribute' : 'name';
          const kind = tag ? inTag : 'content';
          flush(at + 1, '{', ` + XML.$${kind}((`);
          this.skipTo(at);
          this.next();
          this.parseExpression();
          if (this.type !== tokens.braceR) {
            this.raise(this.start, 'Unexpected token');
          }
          textFrom = at = this.start;
        }
        at += part.length;
      } while (depth > 0 || tag);
      flush(at, '', ')');
      this.skipTo(at);
      return this.finishNode(this.startNodeAt(start), 'CallExpression');
    }
  };
}

export const SYNTAX: Acorn.Options = {
  ecmaVersion: 2020,
  preserveParens: true,
  allowReserved: true,
};

/** Throws acorn's SyntaxError, whose `loc` gives the line. */
export function standardize(source: string): string {
  const edits = new Edits(source);
  new (parserFor(edits))(SYNTAX, source).parse();
  return edits.toString();
}
