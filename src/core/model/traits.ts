import type { GuardKind } from '../guards/kinds';

/**
 * The facts that a step or entry type states about itself. -preview, Single threader, the cluster
 * and -resume read only these. A type that calls a transformation or job states its own part, and
 * what it calls is judged when that is built.
 */
export interface Traits {
  /**
   * What it does outside the run. `free-sql` is a query of the user's own, which counts as writing
   * unless it runs in a read-only transaction. `error-files` reads, and notes its faults in files
   * that a read-only run leaves out.
   */
  readonly effects: 'none' | 'reads' | 'free-sql' | 'error-files' | 'writes';
  /**
   * How long it keeps what it has seen.
   * - `none`: not from one row to the next.
   * - `batch`: until its input ends, or a batch of Single threader does. It then gives all that it
   *   holds, and is prepared anew.
   * - `run`: for the whole run, so starting it a second time would change the result.
   */
  readonly state: 'none' | 'batch' | 'run';
  /** `with-run` if it shares counters, variables, other steps or the result with its run. */
  readonly placement: 'anywhere' | 'with-run';
  /**
   * It runs code, a program or SQL that may open any file, by ways that the engine does not see.
   */
  readonly runsCode?: boolean;
  /** The classes of the JVM that its code names. */
  readonly jvmClasses?: readonly string[];
  /** It looks at the files or figures that the call before this one has left. */
  readonly readsPreviousResult?: boolean;
  /** The variables that its code sets by name. */
  readonly setsVariables?: readonly string[];
  /** It sets variables whose names are not in the definition. */
  readonly setsUnnamedVariables?: boolean;
  /** The properties file whose entries it sets as variables. */
  readonly loadsVariablesFrom?: string;
  /** It writes, and hands on the rows that it gets as they are, so a trial can leave it out. */
  readonly passesRows?: boolean;
  /**
   * The order of its rows, where that is not the order of its input: one that Kettle leaves
   * `undefined`, or one by these fields.
   */
  readonly order?: 'undefined' | { readonly by: readonly string[] };
  /** Its fields that tell of the moment, the machine or chance, so that no two runs need agree. */
  readonly volatileFields?: readonly string[];
  /** It fails on purpose, to tell of a failure before it. */
  readonly reportsFailure?: boolean;
}

export interface Foresight {
  readonly kind: GuardKind;
  readonly message: string;
}

/** What every step and entry type says about itself, given its options. */
export interface TypeFacts<Options> {
  /** As Spoon shows it. */
  readonly title: string;
  /** One sentence for the reference page. */
  readonly summary: string;
  readonly traits: Traits | TraitsByOptions<Options>;
  /** For -check: where its options show that a guard may fail the run, or a mend will change it. */
  foresee?(options: Options): readonly Foresight[];
}

/** Declared as a method, so that a type with its own options still fits a registry. */
type TraitsByOptions<Options> = { of(options: Options): Traits }['of'];

export function traitsOf<Options>({ traits }: TypeFacts<Options>, options: Options): Traits {
  return typeof traits === 'function' ? traits(options) : traits;
}

export function mayWrite({ effects }: Traits): boolean {
  return effects !== 'none' && effects !== 'reads';
}

export function opensAnyFile({ effects, runsCode = false }: Traits): boolean {
  return effects === 'free-sql' || (runsCode && effects !== 'none');
}

export function orderOfQuery(sql: string): Traits['order'] {
  return /\border\s+by\b/i.test(sql) ? undefined : 'undefined';
}
