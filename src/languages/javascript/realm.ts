/**
 * The global scope of one step's or entry's scripts. It keeps them from each other, but is no
 * sandbox.
 */
import type * as Vm from 'node:vm';
import { DataError, isRefusal, KettleError, messageOf } from '../../core/errors';
import { requirePackage } from '../../core/require-package';
import type { Activity } from '../../core/run/activity';
import { loopGuard, mayBlock } from '../../core/run/busy';
import { enterCode } from '../java/effects';
import { cached } from '../java/objects';
import { mayRunLong, namesIn, onlyCalledIn, wordsIn, writtenNames } from './analysis';
import { e4xGlobals, xmlEquals } from './e4x';
import { countLines } from './edits';
import { importers } from './importers';
import { inheritFrom, javaPackage, looselyEqual, PACKAGE_ROOTS } from './java-objects';
import { callOf, memberName, Script, ScriptSyntaxError, type Source } from './parse';
import { rewrite } from './rewrite';
import { listsKeys } from './rewrite-keys';
import { StandardObjects } from './standard';
import { Errors } from './standard/errors';
import type { Global } from './standard/global';
import { forgetKey, inOrder, listed, noteKey } from './standard/key-order';
import { withSource } from './standard/regexps';

const FILE = 'kettle-script';

function* each(items: unknown): Generator<unknown> {
  for (const key in listed(items) as object) {
    yield (items as Record<string, unknown>)[key];
  }
}

const ARITHMETIC = /^[\d\s.+*/%()-]*$/;

/** Texts for `eval` are mostly sums or JSON that differ from row to row. They need no rewriting. */
function isData(text: string): boolean {
  if (ARITHMETIC.test(text)) {
    return true;
  }
  try {
    JSON.parse(text.replace(/^\(([^]*)\)$/, '$1'));
    return !/"\d+"\s*:/.test(text);
  } catch {
    return false;
  }
}

const isOverflow = (error: unknown): boolean =>
  (Object(error) as Partial<Error>).message === 'Maximum call stack size exceeded';

export class Realm {
  /** Its global variables. */
  readonly globals: Record<string, unknown> = {};
  /** Whether its scripts can see the order of keys, and so must keep it. */
  listsKeys = false;
  private readonly vm = requirePackage<typeof Vm>('node:vm');
  /** Each script has its own range of the lines of the compiled code. */
  private readonly ranges: { readonly label: string; readonly offset: number }[] = [];
  private readonly global: Global;
  private readonly prototypes: Parameters<typeof inheritFrom>[0];
  private readonly standard: StandardObjects;
  private readonly errors: Errors;
  /** The names of the members that its scripts call. */
  private readonly methodNames = new Set<string | undefined>();
  /** The global names that its scripts read and never set. */
  private readonly unsetNames = new Set<string>();
  private nextLine = 0;
  private lastThrown: { readonly value: unknown; readonly line: number } | undefined;
  private refusal: unknown;

  constructor(private readonly activity: Activity) {
    const { globals } = this;
    // The trace tells the line of the script.
    DataError.isTraced = true;
    this.vm.createContext(globals);
    const global = this.vm.runInContext('this', globals) as Global;
    this.standard = new StandardObjects(globals, global, () => this.listsKeys);
    this.global = global;
    this.prototypes = { string: global.String.prototype, array: global.Array.prototype };
    this.errors = new Errors(global, (name) => this.methodNames.has(name));
    Object.assign(
      globals,
      { $rt: this.runtime(), Packages: javaPackage('') },
      Object.fromEntries(PACKAGE_ROOTS.map((name) => [name, javaPackage(name)])),
      importers(globals, this.unsetNames),
      e4xGlobals(),
    );
  }

  /** Call it before a script runs. */
  enter(): void {
    enterCode(this.activity.run);
    inheritFrom(this.prototypes);
  }

  /** Whether it has a global of that name, the standard ones included. */
  has(name: string): boolean {
    return name in this.global;
  }

  /** Takes note of scripts, before any of them is rewritten. */
  admit(scripts: readonly Script[]): void {
    mayBlock(scripts.some(mayRunLong));
    this.standard.prepareFor(wordsIn(scripts), onlyCalledIn(scripts));
    const written = writtenNames(scripts);
    namesIn(scripts).forEach((name) => written.has(name) || this.unsetNames.add(name));
    for (const script of scripts) {
      this.listsKeys ||= listsKeys(script);
      for (const node of script.nodes) {
        if (node.type === 'MemberExpression' && callOf(script, node)) {
          this.methodNames.add(memberName(node));
        }
      }
    }
  }

  /** Sets aside the lines for a script, and gives the line before its first. */
  place({ label, text }: Source): number {
    const offset = this.nextLine;
    this.ranges.push({ label, offset });
    this.nextLine += countLines(text) + 1;
    return offset;
  }

  /**
   * Compiles code that starts at a line given by `place`. Calling the result runs it and gives its
   * last value.
   */
  compile(code: string, lineOffset: number): () => unknown {
    const compiled = new this.vm.Script(code, { filename: FILE, lineOffset });
    return () => compiled.runInContext(this.globals, { displayErrors: false }) as unknown;
  }

  /** Compiles a script to run in the global scope. */
  load(script: Script): () => unknown {
    const lineOffset = this.place(script);
    return this.compile(this.rewritten(script, lineOffset), lineOffset);
  }

  evaluate(source: Source): unknown {
    return this.load(new Script(source))();
  }

  /** What a script has thrown, with the script's own line. */
  explain(thrown: unknown): KettleError {
    const error = this.errors.originOf(thrown);
    const { stack, name } = Object(error) as Partial<Error>;
    const place = this.placeOf(error);
    const isPlain = error instanceof KettleError || typeof stack !== 'string';
    const reason = (isPlain ? '' : `${name}: `) + messageOf(error);
    const message = place ? `${place.label} line ${place.line}: ${reason}` : reason;
    return new KettleError(message, { reason, cause: error });
  }

  private rewritten(script: Script, lineOffset?: number): string {
    this.admit([script]);
    const form = { asFunction: false, waiting: new Set<string>(), keepsOrder: this.listsKeys };
    return rewrite(script, { ...form, lineOffset });
  }

  private placeOf(error: unknown): { label: string; line: number } | undefined {
    const frame = new RegExp(`${FILE}:(\\d+)`).exec(String((Object(error) as Error).stack));
    const { lastThrown } = this;
    const line = lastThrown && lastThrown.value === error ? lastThrown.line : Number(frame?.[1]);
    const range = this.ranges.findLast(({ offset }) => offset < line);
    return range && { label: range.label, line: line - range.offset };
  }

  /** The code that runs for a text that a script hands to `eval`. */
  private evaluable(text: string): string {
    try {
      return this.rewritten(new Script({ label: 'eval', text }));
    } catch (error) {
      if (error instanceof ScriptSyntaxError) {
        throw new this.global.SyntaxError(error.details.reason);
      }
      throw error;
    }
  }

  private caught(error: unknown): unknown {
    this.enter();
    if (isOverflow(error)) {
      // Kettle's stack has another size, and no script there can catch its overflow.
      this.refusal = new KettleError('the script calls itself too deeply', { code: 'limit' });
    } else if (isRefusal(error)) {
      this.refusal = error;
    }
    return this.refusal ?? this.errors.forScript(error, () => this.placeOf(error)?.line);
  }

  /** What rewritten scripts call, as `$rt`. */
  private runtime(): object {
    const evaluable = cached((text) => (isData(text) ? text : this.evaluable(text)));
    const code = (text: unknown): unknown => (typeof text === 'string' ? evaluable(text) : text);
    const run = this.global.eval;
    const keying = (tell: typeof noteKey) => (object: unknown, key: unknown) => {
      const name = typeof key === 'number' ? key : String(key);
      tell(object, name);
      runtime.key = name;
      return object;
    };
    const runtime = {
      each,
      listed,
      inOrder,
      withSource,
      code,
      /** The key of the last `setting` or `deleting`, which the code reads at once. */
      key: '' as string | number,
      setting: keying(noteKey),
      deleting: keying(forgetKey),
      RegExp: this.standard.patterns.create,
      Function: function (...parts: unknown[]): unknown {
        const body = parts.length > 0 ? String(parts.pop()) : '';
        return run(String(code(`(function anonymous(${parts.join()}) {\n${body}\n})`)));
      },
      turn: loopGuard(this.activity.run),
      equal: (a: unknown, b: unknown) =>
        typeof a === 'string' && typeof b === 'string'
          ? a === b
          : (xmlEquals(a, b) ?? looselyEqual(a, b)),
      resumed: (value: unknown) => {
        this.enter();
        return value;
      },
      thrown: (line: number | undefined, value: unknown) => {
        this.errors.noteOwn(value);
        this.lastThrown = line ? { value: this.errors.originOf(value), line } : undefined;
        return value;
      },
      // What fails while a script waits has no stack that leads back to it.
      pending: (line: number, work: Promise<unknown>) =>
        work.catch((value: unknown) => {
          const error = this.errors.originOf(value);
          if (!this.placeOf(error)) {
            this.lastThrown = { value: error, line };
          }
          throw value;
        }),
      caught: (error: unknown) => this.caught(error),
      unlessRefused: () => {
        if (this.refusal) {
          throw this.refusal;
        }
      },
    };
    return runtime;
  }
}
