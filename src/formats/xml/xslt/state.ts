/** What the compiled parts of a stylesheet share while it is applied to one document. */
import type { TreeNode } from '../tree';
import type { XPathValue } from '../xpath/values';

/** Adds its result to `out`. The other three are those of XPath's context. */
export type Instruction = (out: TreeNode, node: TreeNode, position: number, size: number) => void;

export type Arguments = ReadonlyMap<string, XPathValue>;

export const NO_ARGUMENTS: Arguments = new Map();

export interface Rule {
  readonly rank: number;
  readonly importsFrom: number;
  readonly priority: number;
  readonly mode: string;
  readonly matches: (node: TreeNode) => boolean;
  readonly body: Instruction;
}

export class State {
  /** The node for `current()`. */
  current: TreeNode;
  /** The local variables of the template in hand, by their numbers. */
  locals: XPathValue[] = [];
  /** What that template was called with. */
  given = NO_ARGUMENTS;
  rule: Rule | undefined;
  private readonly known = new Map<object | string, Map<unknown, unknown>>();

  constructor(
    readonly source: TreeNode,
    readonly parameters: Arguments,
  ) {
    this.current = source;
  }

  /** Works something out once for each `topic` and `key`. */
  once<T>(topic: object | string, key: unknown, make: () => T): T {
    const values = this.known.get(topic) ?? new Map<unknown, unknown>();
    this.known.set(topic, values);
    if (!values.has(key)) {
      values.set(key, make());
    }
    return values.get(key) as T;
  }

  /** Runs some work with variables of its own. */
  call<T>(given: Arguments, rule: Rule | undefined, work: () => T): T {
    const outer = [this.locals, this.given, this.rule, this.current] as const;
    this.locals = [];
    this.given = given;
    this.rule = rule;
    const result = work();
    [this.locals, this.given, this.rule, this.current] = outer;
    return result;
  }
}
