/** Java source as a plain tree. */
import type * as Lezer from '@lezer/java';
import { KettleError } from '../../../core/errors';
import { requirePackage } from '../../../core/require-package';
import { lacking, refusalAt } from '../refusals';

type LezerNode = ReturnType<typeof Lezer.parser.parse>['topNode'];

/** Java that does not compile. */
export class CompileError extends KettleError {}

const NOISE = /^(\w*Comment|\w*Annotation|TypeArguments|TypeParameters|Throws|[,.(){}[\]])$/;

export class Syntax {
  readonly kind: string;
  readonly text: string;
  /** Without comments, brackets, commas, annotations and type arguments. */
  readonly parts: readonly Syntax[];
  private readonly from: number;

  constructor(
    node: LezerNode,
    private readonly source: string,
    private readonly label: string,
  ) {
    const parts: Syntax[] = [];
    for (let child = node.firstChild; child; child = child.nextSibling) {
      if (!NOISE.test(child.name)) {
        parts.push(new Syntax(child, source, label));
      }
    }
    this.kind = node.name;
    this.text = source.slice(node.from, node.to);
    this.parts = parts;
    this.from = node.from;
  }

  get place(): string {
    return `${this.label} line ${this.source.slice(0, this.from).split('\n').length}`;
  }

  /** The first argument of a call, if it is a text without escapes. */
  get subject(): string | undefined {
    const first = this.find('ArgumentList')?.parts.at(0);
    const isPlain = first?.kind === 'StringLiteral' && !first.text.includes('\\');
    return isPlain ? first.text.slice(1, -1) : undefined;
  }

  find(kind: string): Syntax | undefined {
    return this.parts.find((part) => part.kind === kind);
  }

  all(kind: string): Syntax[] {
    return this.parts.filter((part) => part.kind === kind);
  }

  /** Itself and all below it. */
  walk(): Syntax[] {
    return [this, ...this.parts.flatMap((part) => part.walk())];
  }

  fail(reason: string): never {
    throw new CompileError(`${this.place}: ${reason}`, { reason });
  }

  refuse(what: string): never {
    throw refusalAt(this.place, lacking(what));
  }
}

/**
 * The grammar stumbles over `List<List<T>>` and `this(…)`, so these are respelled where it does.
 */
function repaired(source: string, at: number): string | undefined {
  const brackets = />{2,}/.exec(source.slice(Math.max(0, at - 2), at + 3));
  const from = Math.max(0, at - 2) + (brackets?.index ?? 0);
  if (brackets) {
    return (
      source.slice(0, from) + [...brackets[0]].join(' ') + source.slice(from + brackets[0].length)
    );
  }
  return /\bthis\s*$/.test(source.slice(0, at))
    ? source.slice(0, at).replace(/this(\s*)$/, '$$this$1') + source.slice(at)
    : undefined;
}

/**
 * The grammar may take `(a.b) + 1` for a cast. This gives the name, which more brackets will set
 * right.
 */
function misreadSum(node: LezerNode, source: string): LezerNode | undefined {
  const name = node.name === 'CastExpression' ? node.firstChild?.nextSibling : undefined;
  if (name?.name.endsWith('TypeName') && /^[-+]/.test(source.charAt(node.lastChild?.from ?? 0))) {
    return name;
  }
  for (let child = node.firstChild; child; child = child.nextSibling) {
    const found = misreadSum(child, source);
    if (found) {
      return found;
    }
  }
  return undefined;
}

/** Parses some imports followed by `before`, the rest of the text and `after`. */
export function parseJava(text: string, label: string, before: string, after: string): Syntax {
  const { parser } = requirePackage<typeof Lezer>('@lezer/java');
  const [head] = /^(?:\s|\/\/.*\r?\n|\/\*[^]*?\*\/|import\s[^;]*;|;)*/.exec(text) ?? [''];
  for (let source: string | undefined = `${head}${before}${text.slice(head.length)}\n${after}`; ;) {
    const tree = parser.parse(source);
    let fault: number | undefined;
    tree.iterate({ enter: (node) => void (fault ??= node.type.isError ? node.from : undefined) });
    const sum: LezerNode | undefined =
      fault === undefined ? misreadSum(tree.topNode, source) : undefined;
    if (sum) {
      const name: string = source.slice(sum.from, sum.to);
      source = `${source.slice(0, sum.from)}(${name})${source.slice(sum.to)}`;
      continue;
    }
    if (fault === undefined) {
      return new Syntax(tree.topNode, source, label);
    }
    const line = Math.min(
      source.slice(0, fault).split('\n').length,
      text.trimEnd().split('\n').length,
    );
    source = repaired(source, fault);
    if (source === undefined) {
      const shown = JSON.stringify(text.split('\n')[line - 1].trim());
      throw new CompileError(`${label} line ${line}: syntax error in ${shown}`, { subject: shown });
    }
  }
}
