/**
 * XSLT 1.0 with the values of Xalan, which is Kettle's factory JAXP. The libraries that there are
 * write numbers otherwise, or take a node for no number.
 */
import { KettleError } from '../../../core/errors';
import type { TreeNode } from '../tree';
import { AXES } from '../xpath/axes';
import type { XPathFunction } from '../xpath/functions';
import { nameTest } from '../xpath/name-tests';
import type { Evaluate, XPathValue } from '../xpath/values';
import type { Declaration } from './declarations';
import { fullName, isBlank, isText, normalize, readDocument, required, words } from './documents';
import { findFunction, type Lookups, textsOf } from './functions';
import { attributeSets, compileBody, compileValue } from './instructions';
import { addText, newDocument } from './result';
import { Scope, type Whole } from './scope';
import { type Arguments, type Instruction, NO_ARGUMENTS, type Rule, State } from './state';

interface Key {
  readonly name: string;
  readonly matches: (node: TreeNode) => boolean;
  readonly use: Evaluate;
}

const nameOf = ({ element }: Declaration): string =>
  fullName(element.attribute('name') ?? '', element);

function mentions(node: TreeNode, text: string): boolean {
  return [...node.attributes, ...node.children].some(
    (part) => part.value.includes(text) || mentions(part, text),
  );
}

export class Processor implements Whole, Lookups {
  state = new State(newDocument(), NO_ARGUMENTS);
  readonly testsForFunctions: boolean;
  private readonly scope = new Scope(this);
  private readonly bodies = new Map<Declaration, Instruction>();
  private readonly globals = new Map<Declaration, Evaluate>();
  /** The best first. */
  private readonly rules: Rule[];
  private readonly keys: Key[];
  private readonly stripsIn: (element: TreeNode) => boolean;

  constructor(
    private readonly declarations: readonly Declaration[],
    readonly message: (text: string) => void,
  ) {
    const { scope } = this;
    this.testsForFunctions = declarations.some(({ element }) =>
      mentions(element, 'function-available'),
    );
    for (const one of this.all('variable', 'param')) {
      this.globals.set(one, compileValue(one.element, scope));
    }
    for (const one of this.all('template', 'literal', 'attribute-set')) {
      const sets = attributeSets(one.element, scope);
      const body = compileBody(one.element, scope);
      const withSets: Instruction = (...context) => {
        sets(...context);
        body(...context);
      };
      this.bodies.set(one, one.kind === 'attribute-set' ? withSets : body);
    }
    this.rules = this.all('template', 'literal')
      .flatMap((one) => this.rulesOf(one))
      .reverse()
      .sort((a, b) => b.rank - a.rank || b.priority - a.priority);
    this.keys = this.all('key').map((one) => ({
      name: nameOf(one),
      matches: scope.matcher(required(one.element, 'match'), one.element),
      use: scope.expression(required(one.element, 'use'), one.element),
    }));
    this.stripsIn = this.compileStripping();
  }

  transform(source: TreeNode, parameters: Arguments): TreeNode {
    this.state = new State(this.stripped(source), parameters);
    const result = newDocument();
    this.apply(result, [source], '', NO_ARGUMENTS);
    return result;
  }

  apply(out: TreeNode, nodes: readonly TreeNode[], mode: string, given: Arguments): void {
    nodes.forEach((node, at) => {
      const rule = this.rules.find((one) => one.mode === mode && one.matches(node));
      this.follow(rule, mode, given, [out, node, at + 1, nodes.length]);
    });
  }

  readonly applyImports: Instruction = (...context) => {
    const { rank = 0, importsFrom = 0, mode = '' } = this.state.rule ?? {};
    const rule = this.rules.find(
      (one) =>
        one.rank < rank && one.rank >= importsFrom && one.mode === mode && one.matches(context[1]),
    );
    this.follow(rule, mode, NO_ARGUMENTS, context);
  };

  named(name: string): Instruction {
    const template = this.required('template', name).at(-1) as Declaration;
    return (out, node, at, size) => this.bodies.get(template)?.(out, node, at, size);
  }

  attributeSet(name: string): Instruction {
    const parts = this.required('attribute-set', name);
    return (...context) =>
      this.state.call(NO_ARGUMENTS, undefined, () =>
        parts.forEach((part) => this.bodies.get(part)?.(...context)),
      );
  }

  global(name: string): (() => XPathValue) | undefined {
    const declared = this.all('variable', 'param').findLast((one) => nameOf(one) === name);
    if (!declared) {
      return undefined;
    }
    const evaluate = (): XPathValue => {
      const { state } = this;
      const given = declared.kind === 'param' ? state.parameters.get(name) : undefined;
      const valueOf = this.globals.get(declared) as Evaluate;
      return given ?? state.call(NO_ARGUMENTS, undefined, () => valueOf(state.source, 1, 1));
    };
    return () => this.state.once('globals', declared, evaluate);
  }

  findFunction(name: string, element: TreeNode): XPathFunction | undefined {
    return findFunction(name, element, this);
  }

  aliasOf(uri: string): string {
    const namespaceOf = ({ element }: Declaration, name: string): string =>
      element.namespaces.get(required(element, name).replace('#default', '')) ?? '';
    const alias = this.all('namespace-alias').findLast(
      (one) => namespaceOf(one, 'stylesheet-prefix') === uri,
    );
    return alias && uri ? namespaceOf(alias, 'result-prefix') : uri;
  }

  decimalFormat(name: string): TreeNode | undefined {
    return this.all('decimal-format').findLast((one) => nameOf(one) === name)?.element;
  }

  keyIndex(name: string, root: TreeNode): ReadonlyMap<string, TreeNode[]> {
    return this.state.once(`key ${name}`, root, () =>
      this.state.call(NO_ARGUMENTS, undefined, () => this.buildIndex(name, root)),
    );
  }

  document(name: string, from: TreeNode): TreeNode {
    const { root } = from;
    const { base } =
      this.declarations.findLast(({ element }) => element.root === root) ??
      this.declarations[this.declarations.length - 1];
    const url = new URL(name, base);
    return name
      ? this.state.once('documents', url.href, () => this.stripped(readDocument(url)))
      : root;
  }

  private all(...kinds: string[]): Declaration[] {
    return this.declarations.filter(({ kind }) => kinds.includes(kind));
  }

  private required(kind: string, name: string): Declaration[] {
    const found = this.all(kind).filter((one) => nameOf(one) === name);
    if (found.length === 0) {
      throw new KettleError(`there is no ${kind} named ${name}`);
    }
    return found;
  }

  private rulesOf(template: Declaration): Rule[] {
    const { kind, element, rank, importsFrom } = template;
    const pattern = kind === 'literal' ? '/' : element.attribute('match');
    const patterns = pattern === undefined ? [] : this.scope.patterns(pattern, element);
    return patterns.map(({ matches, priority }) => ({
      rank,
      importsFrom,
      matches,
      priority: Number(element.attribute('priority') ?? priority),
      mode: fullName(element.attribute('mode') ?? '', element),
      body: this.bodies.get(template) as Instruction,
    }));
  }

  private follow(
    rule: Rule | undefined,
    mode: string,
    given: Arguments,
    context: Parameters<Instruction>,
  ): void {
    const [out, node] = context;
    if (rule) {
      this.state.call(given, rule, () => rule.body(...context));
    } else if (isText(node) || node.kind === 'attribute') {
      addText(out, node.value);
    } else {
      this.apply(out, node.children, mode, NO_ARGUMENTS);
    }
  }

  private buildIndex(name: string, root: TreeNode): Map<string, TreeNode[]> {
    this.required('key', name);
    const keys = this.keys.filter((key) => key.name === name);
    const index = new Map<string, TreeNode[]>();
    const nodes: TreeNode[] = [];
    AXES.get('descendant-or-self')?.(root, () => true, nodes);
    for (const node of nodes.flatMap((one) => [one, ...one.attributes])) {
      const texts = keys.flatMap(({ matches, use }) =>
        matches(node) ? textsOf(use(node, 1, 1)) : [],
      );
      for (const text of new Set(texts)) {
        const group = index.get(text) ?? [];
        group.push(node);
        index.set(text, group);
      }
    }
    return index;
  }

  private compileStripping(): (element: TreeNode) => boolean {
    const rules = this.all('strip-space', 'preserve-space').flatMap(({ kind, element, rank }) =>
      words(required(element, 'elements')).map((name) => ({
        rank,
        precision: Number(name !== '*') + Number(!name.endsWith('*')),
        strips: kind === 'strip-space',
        matches: name === '*' ? () => true : nameTest(name, 'element', element.namespaces),
      })),
    );
    rules.sort((a, b) => a.rank - b.rank || a.precision - b.precision);
    return (element) => rules.findLast(({ matches }) => matches(element))?.strips ?? false;
  }

  private stripped(document: TreeNode): TreeNode {
    return normalize(
      document,
      (node) => isText(node) && this.stripsIn(node.parent ?? node) && isBlank(node.value),
    );
  }
}
